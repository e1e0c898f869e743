//! Gives a game a new container on the image that it has.

use std::time::Duration;

use gamemaster_clients::runtime_manager::Guards;
use gamemaster_entities::{
    Failure, Job, JobKind, LockedGame, OpKind, Outage, Runtime, values::RuntimeStatus,
};
use serde::{Deserialize, Serialize};
use tokio::time::timeout;

use super::replacement::{self, Action, Purpose, Replacement};
use crate::{
    neighbours::Neighbours,
    rules::{conflict, health::Probe, recovery},
    runner::{ClaimedJob, Setback, Workflow},
};

/// How long an engine that has been silent gets to answer before it is replaced.
const LAST_ASK: Duration = Duration::from_secs(1);

#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Restart {
    /// What recovery has found, including the container to replace. An operator's restart has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) outage: Option<Outage>,
}

impl Restart {
    /// Why the game cannot be restarted, if it cannot. A finished game can be while recovery looks
    /// after its engine, since players still read their reports from it.
    pub(crate) fn refusal(game: &LockedGame) -> Option<Failure> {
        let is_looked_after = game
            .runtime
            .recovery
            .as_ref()
            .is_some_and(|recovery| recovery.engine_stop.is_none_or(|stop| stop.by_retention));
        if game.status() == RuntimeStatus::Finished && is_looked_after {
            return None;
        }
        replacement::refusal(game)
    }

    fn guards(&self, game: &Runtime) -> Guards {
        let stop = game
            .recovery
            .as_ref()
            .and_then(|recovery| recovery.engine_stop);
        match &self.outage {
            Some(outage) => Guards::meant_to_run().container(outage.container_id.as_deref()),
            // It is we who stopped this engine, so it is ours to bring back.
            None if stop.is_some_and(|stop| stop.by_retention) => Guards::default(),
            None => Guards::meant_to_run(),
        }
    }
}

impl Workflow for Restart {
    const KIND: JobKind = JobKind::Restart;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Restart]
    }

    fn overtaken(&self, game: &LockedGame, job: &Job) -> Option<Failure> {
        let is_down = game
            .runtime
            .recovery
            .as_ref()
            .is_some_and(|recovery| recovery.outage.is_some());
        if self.outage.is_some() && !is_down && !job.has_started() {
            return Some(conflict("the engine answers again"));
        }
        Self::refusal(game)
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        if self.outage.is_none() {
            return replacement::must_wait(game, job);
        }
        // A turn that no worker holds stands back until this job has ended.
        !job.has_started()
            && game.live_jobs().any(|other| match other.kind() {
                Some(JobKind::TurnGeneration) => other.is_held(game.now),
                _ => other.has_started(),
            })
    }

    async fn run(&self, claimed: &ClaimedJob, neighbours: &Neighbours) -> Result<(), Setback> {
        let game = &claimed.runtime;
        let is_only_silent = self.outage.as_ref().is_some_and(|outage| !outage.has_ended);
        if is_only_silent && claimed.job.progress.is_none() {
            // Games that were held back while the network was suspected are well once it is mended.
            if !game.image_is_in_doubt() && answers(game, neighbours).await? {
                return Err(Setback::Cancel(conflict("the engine answers again")));
            }
            // A turn may have begun since recovery looked, and a busy engine often answers nothing.
            let has_open_call = neighbours.has_open_call(game, claimed.claimed_at).await;
            if has_open_call.unwrap_or(true) {
                return Err(Setback::Cancel(conflict("a turn call may be at work")));
            }
        }
        let replacement = Replacement {
            // A plain restart would keep the image of a patch that has failed.
            action: match game.image_is_in_doubt() {
                true => Action::patch(&game.current_image_ref),
                false => Action::Restart,
            },
            guards: self.guards(game),
            purpose: match self.outage {
                Some(_) => Purpose::Recovery,
                None => Purpose::Restart,
            },
        };
        replacement.run(claimed, neighbours).await.map(drop)
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        let now = game.now;
        if self.outage.is_none() && game.status() == RuntimeStatus::Finished {
            game.edit_recovery(|recovery| {
                (recovery.kept_since, recovery.engine_stop) = (Some(now), None)
            });
        }
        replacement::succeed(game);
        resume_turn(game);
    }

    fn abandon(game: &mut LockedGame, job: &Job, failure: &Failure) {
        replacement::abandon(game, job);
        if recovery::is_automatic_restart(job) {
            // A job that fails has spent its attempt by now, and one that is cancelled has not.
            if job.failed_attempts == 0 && !replacement::has_replaced(job) {
                recovery::restart_did_nothing(game, job.args["outage"]["container_id"].as_str());
            } else {
                game.edit_recovery(|recovery| recovery.last_failure = Some(failure.to_string()));
            }
            game.examine_now();
        }
    }
}

async fn answers(game: &Runtime, neighbours: &Neighbours) -> Result<bool, Setback> {
    let engine = neighbours.engine.with_place(&game.engine_endpoint).await;
    match timeout(LAST_ASK, engine.try_status(&game.engine_endpoint)).await {
        Ok(Err(error)) if error.is_shortage() => Err(Setback::WHILE_WE_ARE_SHORT),
        Ok(status) => Ok(!matches!(Probe::of(game, status), Probe::Silent(_))),
        Err(_) => Ok(false),
    }
}

/// A turn that has backed off from the dead engine need not sit out the rest of its pause.
fn resume_turn(game: &mut LockedGame) {
    let now = game.now;
    for job in game.jobs.iter_mut().filter(|job| job.is_live()) {
        job.run_at = job.run_at.min(now);
    }
}
