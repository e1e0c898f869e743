//! Has a game's container stopped, and ends its schedule.

use std::time::Duration;

use gamemaster_clients::{CallError, runtime_manager};
use gamemaster_entities::{
    Failure, Job, JobId, JobKind, LockedGame, OpKind, Tx,
    values::{GameId, RuntimeStatus, StopReason},
};
use serde::{Deserialize, Serialize};

use super::{Setback, Workflow, cancel, conflict, not_running};
use crate::{Accepted, Caller, GameMaster, attempt::Attempt, intake::Request};

/// An engine gets time to exit, which can be longer than a call may take.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stop {
    reason: StopReason,
}

impl GameMaster {
    pub async fn stop(
        &self,
        id: &GameId,
        reason: StopReason,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.accept(id, &Stop { reason }, caller).await
    }
}

impl Request for Stop {
    type Workflow = Self;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let game = tx.lock_known(id).await?;
        match game.status() {
            RuntimeStatus::Starting => Err(conflict(format!("game {id} is still starting"))),
            RuntimeStatus::Stopped => Ok((game, None)),
            _ => Ok((game, Some(self.clone()))),
        }
    }
}

impl Workflow for Stop {
    const KIND: JobKind = JobKind::Stop;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Stop]
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        (game.status() == RuntimeStatus::Stopped).then(|| not_running(game))
    }

    fn waits_for(other: &Job) -> bool {
        other.has_started() && other.kind() != Some(JobKind::TurnGeneration)
    }

    async fn run(&self, attempt: &Attempt) -> Result<(), Setback> {
        attempt.check_lease()?;
        let stopped = attempt
            .cx
            .runtime_manager
            .stop(&attempt.job.game_id, self.reason);
        let Err(error) = stopped.await else {
            return Ok(());
        };
        let since = attempt.job.attempt_started_at.unwrap_or(attempt.claimed_at);
        let busy = error.is_conflict() || matches!(error, CallError::TimedOut);
        let failure = runtime_manager::failure(&error);
        Err(if busy && attempt.claimed_at < since + PATIENCE {
            attempt.look_again(since)
        } else if error.is_refusal() && !busy {
            Setback::Fail(failure)
        } else {
            Setback::Retry(failure)
        })
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        if game.move_to(RuntimeStatus::Stopped) {
            game.emit_snapshot(Vec::new());
        }
        // A turn that a worker holds may still complete, and is left to record that.
        let idle = game.live_jobs().filter(|job| job.lease_until.is_none());
        let reason = not_running(game);
        for id in idle.map(|job| job.id).collect::<Vec<JobId>>() {
            cancel(game, id, &reason);
        }
    }
}
