//! Every workflow, cut off at each of its commits and calls.
//!
//! A step whose commit is undone runs twice. The commits are found by counting, so a new step is
//! covered without a change here. Waits are skipped by backdating; `kills` sits through them.

use super::gate::{Gate, JOB_STEP, Moment};
use crate::support::*;

const PATCHED: &str = "1.4.3";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Workflow {
    Register,
    Tick,
    Force,
    Stop,
    Patch,
    Restart,
}

#[derive(Clone, Copy, Debug)]
enum Interruption {
    KilledBefore,
    KilledAfter,
    /// The replica lives, and has to make the step again.
    Disconnected,
}

impl Workflow {
    /// Sent again, it joins the first job, as for a caller that got no answer.
    fn request(self, game: &Game<'_>) -> Option<Request> {
        let request = match self {
            Self::Register => game.register(),
            Self::Tick => return None,
            Self::Force => game.force(),
            Self::Stop => game.stop(),
            Self::Patch => game.patch(PATCHED),
            Self::Restart => game.restart(),
        };
        let request = request.header("prefer", "respond-async");
        Some(request.header("idempotency-key", "once"))
    }

    async fn prepare<'a>(self, app: &'a TestApp, id: &str) -> Game<'a> {
        match self {
            Self::Register => app.game(id),
            _ => app.running_game(id).await,
        }
    }

    async fn start(self, game: &Game<'_>) {
        match self.request(game) {
            Some(request) => drop(tokio::spawn(request.status_if_answered())),
            None => game.make_due().await,
        }
    }

    /// Its audit rows' `op_kind`, and the `kind` of its job.
    fn kind(self) -> &'static str {
        match self {
            Self::Register => "register_runtime",
            Self::Tick | Self::Force => "turn_generation",
            Self::Stop => "stop",
            Self::Patch => "patch",
            Self::Restart => "restart",
        }
    }

    fn jobs(self, game: &Game<'_>) -> String {
        format!(
            "jobs WHERE game_id = '{}' AND kind = '{}'",
            game.id,
            self.kind()
        )
    }

    fn manager_call(self) -> Option<RuntimeOp> {
        match self {
            Self::Stop => Some(RuntimeOp::Stop),
            Self::Patch => Some(RuntimeOp::Patch),
            Self::Restart => Some(RuntimeOp::Restart),
            _ => None,
        }
    }

    async fn assert_done_once(self, app: &TestApp, game: &Game<'_>) {
        if let Some(request) = self.request(game) {
            request.await.expect(202);
        }
        let ended = format!("{} AND finished_at IS NOT NULL", self.jobs(game));
        app.until_some(&ended).await;

        assert_fields(
            game.jobs(self.kind()).await,
            json!([{"state": "succeeded"}]),
        );
        let mut audit = game.audit().await;
        audit.retain(|row| row["op_kind"] == self.kind());
        assert_eq!(column(&audit, "outcome"), ["success"]);
        let turn = u32::from(self.kind() == "turn_generation");
        assert_eq!(game.engine_tally(), (turn as usize, turn));
        let status = if self == Self::Stop {
            "stopped"
        } else {
            "running"
        };
        let version = if self == Self::Patch {
            PATCHED
        } else {
            VERSION
        };
        assert_fields(
            game.runtime().await,
            json!({"status": status, "current_turn": turn, "current_engine_version": version}),
        );
        assert_eq!(app.runtime_manager.runtime(&game.id).status, status);
        // To stop a container twice is harmless. To replace it twice is not.
        if let Some(op) = self.manager_call().filter(|_| self != Self::Stop) {
            assert_eq!(app.runtime_manager.count(&game.id, op), 1);
        }
    }
}

const EXPIRE_LEASES: &str = "UPDATE jobs SET lease_until = now() WHERE lease_until IS NOT NULL";
/// The time that a neighbour is given for a call which, in truth, it never got.
const EXPIRE_CALLS: &str = "
    UPDATE runtime_records SET call_sent_at = now() - interval '1 day' WHERE call_sent_at IS NOT NULL;
    UPDATE jobs SET progress = progress || jsonb_build_object('ask_again_at', now())
    WHERE progress ? 'ask_again_at'";

/// Says whether the workflow has that many commits.
async fn cut_off_commit(
    app: &TestApp,
    workflow: Workflow,
    interruption: Interruption,
    nth: usize,
) -> bool {
    let id = format!("{interruption:?}-{nth}");
    println!("{workflow:?}: {id}");
    let game = workflow.prepare(app, &id).await;
    let moment = match interruption {
        Interruption::KilledAfter => Moment::InCommit,
        _ => Moment::BeforeCommit,
    };
    let step = format!("NEW.game_id = '{id}' AND {JOB_STEP}");
    let gate = Gate::close(app, moment, "jobs", &step, nth).await;
    workflow.start(&game).await;
    let succeeded = format!("{} AND state = 'succeeded'", workflow.jobs(&game));
    until("the commit or the job's end", async || {
        gate.is_reached().await || app.count(&succeeded).await > 0
    })
    .await;
    if !gate.is_reached().await {
        return false;
    }

    if let Interruption::Disconnected = interruption {
        gate.cut_off().await;
    } else {
        app.replica().kill();
        gate.open().await;
        app.sql(EXPIRE_LEASES).await;
        app.sql(EXPIRE_CALLS).await;
        app.add_replica().await;
    }
    workflow.assert_done_once(app, &game).await;
    true
}

/// The neighbour gets on with the call only once the next replica has taken the job over.
async fn cut_off_call(app: &TestApp, workflow: Workflow) {
    let game = workflow.prepare(app, "call").await;
    let manager = &app.runtime_manager;
    if let Some(op) = workflow.manager_call() {
        manager.set_fault(&game.id, op, Fault::Hold, Next(1));
        workflow.start(&game).await;
        in_time("the call", manager.wait_for_calls(&game.id, op, 1)).await;
    } else {
        let op = match workflow {
            Workflow::Register => Op::Init,
            _ => Op::Turn,
        };
        game.fault(op, Fault::Hold, Next(1));
        workflow.start(&game).await;
        game.called(op, 1).await;
    }

    app.replica().kill();
    app.sql(EXPIRE_LEASES).await;
    app.add_replica().await;
    let has_looked = format!(
        "{} AND fence > 1 AND lease_until IS NULL",
        workflow.jobs(&game)
    );
    app.until_some(&has_looked).await;
    game.heal();
    manager.clear_faults(&game.id);

    workflow.assert_done_once(app, &game).await;
}

async fn cut_off_everywhere(workflow: Workflow) {
    let app = TestApp::start().await;
    app.add_version(PATCHED).await.expect(201);
    for interruption in [
        Interruption::KilledBefore,
        Interruption::KilledAfter,
        Interruption::Disconnected,
    ] {
        let mut commits = 0;
        while cut_off_commit(&app, workflow, interruption, commits + 1).await {
            commits += 1;
        }
        assert!(commits >= 3, "a job is at least created, claimed and ended");
    }
    cut_off_call(&app, workflow).await;
}

#[tokio::test]
async fn a_registration_survives_at_every_step() {
    cut_off_everywhere(Workflow::Register).await;
}

#[tokio::test]
async fn a_scheduled_turn_survives_at_every_step() {
    cut_off_everywhere(Workflow::Tick).await;
}

#[tokio::test]
async fn a_forced_turn_survives_at_every_step() {
    cut_off_everywhere(Workflow::Force).await;
}

#[tokio::test]
async fn a_stop_survives_at_every_step() {
    cut_off_everywhere(Workflow::Stop).await;
}

#[tokio::test]
async fn a_patch_survives_at_every_step() {
    cut_off_everywhere(Workflow::Patch).await;
}

#[tokio::test]
async fn a_restart_survives_at_every_step() {
    cut_off_everywhere(Workflow::Restart).await;
}
