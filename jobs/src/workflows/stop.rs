//! Has a game's container stopped, and ends its schedule.

use std::time::Duration;

use gamemaster_clients::{CallError, runtime_manager};
use gamemaster_entities::old_and_new;
use gamemaster_entities::{
    EngineStop, Failure, Job, JobId, JobKind, LockedGame, OpKind,
    values::{RuntimeStatus, StopReason},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{cancel, is_held_up};
use crate::{
    neighbours::Neighbours,
    rules::{not_running, recovery::was_stopped_on_request, turn_call::is_refused_for_good},
    runner::{ClaimedJob, Setback, Workflow},
};

/// An engine gets time to exit, which can be longer than a call may take.
const MAX_WAIT: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stop {
    reason: StopReason,
    #[serde(default, skip_serializing_if = "Cause::is_request")]
    cause: Cause,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Cause {
    #[default]
    Request,
    /// The Runtime Manager was asked directly, and the game follows it.
    Manager,
    /// The retention of a finished game's engine is over.
    Retention,
}

impl Cause {
    fn is_request(&self) -> bool {
        *self == Self::Request
    }
}

impl Stop {
    pub(crate) const FOLLOWING_THE_MANAGER: Self = Self {
        reason: StopReason::AdminRequest,
        cause: Cause::Manager,
    };
    pub(crate) const AFTER_RETENTION: Self = Self {
        reason: StopReason::Finished,
        cause: Cause::Retention,
    };

    pub(crate) fn new(reason: StopReason) -> Self {
        Self {
            reason,
            cause: Cause::Request,
        }
    }
}

impl Workflow for Stop {
    const KIND: JobKind = JobKind::Stop;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Stop]
    }

    fn details(game: &LockedGame, job: &Job) -> Option<Value> {
        let status = old_and_new(game.before().status, game.status());
        Some(json!({"reason": job.args["reason"], "status": status}))
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        (game.status() == RuntimeStatus::Stopped).then(|| not_running(game))
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        // Only a stop may overlap a turn, since a hung turn must not keep a game from being stopped.
        // Neither must a job that waits for an unreadable row.
        let mut started = game
            .live_jobs()
            .filter(|other| other.has_started() && !is_held_up(game, other));
        !job.has_started() && started.any(|other| other.kind() != Some(JobKind::TurnGeneration))
    }

    async fn run(&self, claimed: &ClaimedJob, neighbours: &Neighbours) -> Result<(), Setback> {
        if self.cause == Cause::Manager {
            // A stop at the manager that broke off has left the engine running, and is finished here.
            let record = neighbours.runtime_manager.find(&claimed.job.game_id).await;
            let is_unfinished = |record: runtime_manager::Runtime| {
                record.is_running() && was_stopped_on_request(&claimed.runtime, &record)
            };
            if !record.ok().flatten().is_some_and(is_unfinished) {
                return Ok(());
            }
        }
        claimed.check_lease()?;
        let stopped = neighbours
            .runtime_manager
            .stop(&claimed.job.game_id, self.reason);
        let Err(error) = stopped.await else {
            return Ok(());
        };
        if error.is_shortage() {
            return Err(Setback::WHILE_WE_ARE_SHORT);
        }
        // Somebody else runs the engine of a game that the manager does not know. Its turns end all the same.
        if runtime_manager::error_code(&error) == Some(runtime_manager::ErrorCode::RuntimeNotFound)
        {
            return Ok(());
        }
        let since = claimed.job.attempt_started_at.unwrap_or(claimed.claimed_at);
        let busy = error.is_conflict() || matches!(error, CallError::TimedOut);
        let failure = runtime_manager::failure(&error);
        let may_wait = busy && claimed.claimed_at < since + MAX_WAIT;
        if self.cause == Cause::Manager && !may_wait {
            // The game is meant to be stopped whatever becomes of its container.
            tracing::warn!(
                error = failure.message,
                "could not finish a stop that the Runtime Manager had begun"
            );
            return Ok(());
        }
        Err(if may_wait {
            claimed.look_again(since)
        } else if is_refused_for_good(&error) && !busy {
            Setback::Fail(failure)
        } else {
            Setback::Retry(failure)
        })
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        if game.move_to(RuntimeStatus::Stopped) {
            game.emit_snapshot(Vec::new());
        }
        (
            game.runtime.recovery,
            game.runtime.examine_at,
            game.runtime.restart_at,
        ) = (None, None, None);
        if game.status() == RuntimeStatus::Finished {
            let stop = EngineStop::new(game.now, self.cause == Cause::Retention);
            game.edit_recovery(|recovery| recovery.engine_stop = Some(stop));
        }
        // A turn that a worker holds may still complete, and is left to record that.
        let idle = game.live_jobs().filter(|job| job.lease_until.is_none());
        let reason = not_running(game);
        for id in idle.map(|job| job.id).collect::<Vec<JobId>>() {
            cancel(game, id, &reason);
        }
    }
}
