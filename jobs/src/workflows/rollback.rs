//! Takes a game back to a snapshot, or accepts the save that an operator has put in its place.
//!
//! Players are kept from the engine from the job's first claim until its end. The record changes
//! only once the engine has shown the chosen turn and the game's races. If it does not, the save of
//! the present, which the Runtime Manager stored first, is put back.

use std::time::Duration;

use gamemaster_clients::{
    CallError,
    engine::{self, State},
    runtime_manager::{Guards, RestoreRequest},
};
use gamemaster_entities::old_and_new;
use gamemaster_entities::{
    ErrorCode, Failure, Job, JobId, JobKind, LockedGame, Notice, OpKind, SavePoint,
    values::{Reason, RuntimeStatus},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::time::timeout;

use super::{
    cancel, repair,
    replacement::{self, Action, FailedPatch, Progress, Purpose, Replacement},
};
use crate::{
    neighbours::Neighbours,
    rules::{
        conflict, health, rollback, snapshots, timing::hold, turn_call, turn_result::TurnResult,
    },
    runner::{ClaimedJob, Setback, Workflow},
};

/// How long the engine that is about to be replaced gets to say which turn it is at.
const LAST_ASK: Duration = Duration::from_secs(1);
const SAVE_IN_DOUBT: &str = "A rollback has failed, and the save has to be checked";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rollback {
    /// The turn that the engine must show.
    pub(crate) turn: i32,
    pub(crate) reason: Reason,
    /// There is none if the operator has put the save in place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) snapshot: Option<ChosenSnapshot>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ChosenSnapshot {
    pub(crate) id: String,
    #[serde(flatten)]
    pub(crate) point: SavePoint,
}

impl Workflow for Rollback {
    const KIND: JobKind = JobKind::Rollback;
    type Done = TurnResult;

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Rollback]
    }

    fn details(game: &LockedGame, job: &Job) -> Option<Value> {
        let args = &job.args;
        Some(json!({
            "reason": args["reason"],
            "snapshot_id": args["snapshot"]["id"],
            "current_turn": old_and_new(game.before().current_turn, &args["turn"]),
        }))
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        replacement::refusal(game)
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        repair::must_wait(game, job)
    }

    async fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<TurnResult, Setback> {
        let Some(snapshot) = &self.snapshot else {
            let endpoint = &claimed.runtime.engine_endpoint;
            let state = repair::idle_engine(claimed, neighbours, endpoint).await?;
            return self.adopt(state, claimed, neighbours).await;
        };
        let progress = Progress::of(&claimed.job);
        if let Some(failed) = &progress.failed {
            let failure = put_back(claimed, neighbours, &progress, failed).await?;
            return Err(Setback::Fail(failure));
        }
        match self.restore(snapshot, &progress, claimed, neighbours).await {
            Err(Setback::Fail(failure)) if replacement::is_stopped(&failure) => {
                Err(Setback::Fail(failure))
            }
            Err(setback) if claimed.would_fail(&setback) => {
                Err(replacement::give_up(claimed, setback.into_failure()?).await)
            }
            outcome => outcome,
        }
    }

    fn succeed(&self, game: &mut LockedGame, shown: &TurnResult) {
        let from = match &self.snapshot {
            Some(snapshot) => {
                game.edit_recovery(|recovery| recovery.image_is_in_doubt = false);
                snapshot.point.clone()
            }
            None => SavePoint::new(&game.runtime.history(), self.turn, game.now),
        };
        // Even a force that has waited for this job was meant for the game as it was.
        let turn: Option<JobId> = game.live_job(JobKind::TurnGeneration).map(|job| job.id);
        if let Some(id) = turn {
            cancel(game, id, &conflict("the game has been rolled back"));
        }
        rollback::apply(game, from, shown, &self.reason);
    }

    fn abandon(game: &mut LockedGame, job: &Job, _failure: &Failure) {
        replacement::abandon(game, job);
    }

    /// An engine with the wrong save may still show the right turn, so only a hold keeps it from playing.
    fn report(game: &mut LockedGame, job: &Job, failure: &Failure) {
        let is_save_in_doubt = Progress::of(job)
            .failed
            .is_some_and(|failed| !failed.is_undone);
        if let Ok(reason) = SAVE_IN_DOUBT.parse()
            && is_save_in_doubt
            && !game.status().has_ended()
        {
            hold::place(game, &reason, None, &job.origin());
            game.emit_snapshot(Vec::new());
            game.notify(Notice::NeedsAttention {
                failure_reason: format!("a rollback has failed, and the game is held: {failure}"),
            });
        }
    }
}

impl Rollback {
    async fn restore(
        &self,
        snapshot: &ChosenSnapshot,
        progress: &Progress,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<TurnResult, Setback> {
        let game = &claimed.runtime;
        let mut shown = progress.engine_turn;
        if !progress.has_asked() {
            if !neighbours.drain.wait(&game.game_id).await {
                return Err(Setback::WHILE_REDIS_IS_DOWN);
            }
            // The snapshot of the current save gets the engine's turn. That may differ from our record's,
            // which can be the very reason for the rollback.
            let status = timeout(LAST_ASK, neighbours.engine.status(&game.engine_endpoint));
            shown = status.await.ok().and_then(Result::ok).map(|it| it.turn);
            let note = move |_: &mut LockedGame, job: &mut Job| {
                Progress::edit(job, |progress| progress.engine_turn = shown)
            };
            claimed.record(note).await?;
        }
        let is_well = game.status == RuntimeStatus::Running && shown == Some(game.current_turn);
        let (id, turn) = (
            snapshots::id_for(&claimed.job),
            present_turn(claimed, shown),
        );
        let present = snapshots::request(game, id, turn, is_well);
        let image = Some(game.current_image_ref.to_string());
        let replacement = Replacement {
            action: Action::Restore {
                request: RestoreRequest::new(&snapshot.id, image, Some(present)),
                turn: Some(self.turn),
            },
            guards: Guards::meant_to_run(),
            purpose: Purpose::Rollback,
        };
        let state = replacement.run(claimed, neighbours).await?;
        match self.adopt(state, claimed, neighbours).await {
            // A job that backs off could be cancelled, which would leave the restored save in place.
            Err(Setback::Retry(failure)) => {
                let since = progress.replaced_at.unwrap_or(claimed.claimed_at);
                let may_wait = claimed.claimed_at < since + neighbours.engine_start_timeout;
                Err(match may_wait {
                    true => claimed.look_again(since),
                    false => Setback::Fail(failure),
                })
            }
            outcome => outcome,
        }
    }

    /// Checks the engine's state, and repeats the banishments, which its save may lack.
    async fn adopt(
        &self,
        mut state: State,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<TurnResult, Setback> {
        let (game, engine) = (&claimed.runtime, &neighbours.engine);
        self.check(&state, claimed)?;
        let mut banished = claimed.players().await?;
        banished.retain(|player| {
            let is_listed = |it: &engine::Player| it.race_name == player.race_name.as_str();
            player.banished_at.is_some() && state.players.iter().any(is_listed)
        });
        for player in &banished {
            claimed.check_lease()?;
            let sent = engine.banish(&game.engine_endpoint, &player.race_name);
            sent.await.map_err(|error| repair::setback(&error))?;
        }
        if !banished.is_empty() {
            let status = engine.status(&game.engine_endpoint).await;
            state = status.map_err(|error| repair::setback(&error))?;
        }
        // The mark of a call that has ended with its engine would hold up the next turn.
        if let Ok(mark) = neighbours.call_marks.read(game).await
            && let Some(sent_at) = mark.sent_at(game)
        {
            neighbours.call_marks.close(game, sent_at);
        }
        self.check(&state, claimed)
    }

    fn check(&self, state: &State, claimed: &ClaimedJob) -> Result<TurnResult, Setback> {
        let refuse = |cause: String| Setback::Fail(engine::failure(&CallError::protocol(cause)));
        if state.turn != self.turn {
            return Err(Setback::Fail(health::not_at_turn(state.turn, self.turn)));
        }
        if state.finished {
            return Err(refuse("its game has finished".into()));
        }
        TurnResult::of_our_game(&claimed.runtime, state).map_err(Setback::Fail)
    }
}

fn present_turn(claimed: &ClaimedJob, shown: Option<i32>) -> i32 {
    shown
        .filter(|turn| *turn >= 0)
        .unwrap_or(claimed.runtime.current_turn)
}

/// Leaves the game with the save that it had, and gives the failure with which the job ends.
async fn put_back(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    progress: &Progress,
    failed: &FailedPatch,
) -> Result<Failure, Setback> {
    if failed.is_undone {
        return Ok(failed.and("the game keeps the save that it had"));
    }
    let game = &claimed.runtime;
    let image = Some(game.current_image_ref.to_string());
    let replacement = Replacement {
        action: Action::Restore {
            request: RestoreRequest::new(snapshots::id_for(&claimed.job), image, None),
            turn: progress.engine_turn,
        },
        guards: Guards::meant_to_run(),
        purpose: Purpose::PutBack,
    };
    let state = match replacement.run(claimed, neighbours).await {
        Ok(state) => state,
        Err(setback) => {
            let cause = setback.into_failure()?;
            return Ok(failed.and(&match cause.code {
                ErrorCode::NotFound => "no save had been stored to put back".to_owned(),
                _ => format!("putting its earlier save back gave: {}", cause.message),
            }));
        }
    };
    let is_well = turn_call::is_right_turn(game, state.turn);
    replacement::note_undone(claimed, is_well).await?;
    Ok(failed.and("the game keeps the save that it had"))
}
