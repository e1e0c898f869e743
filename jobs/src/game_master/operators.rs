//! What an operator can do to jobs, queues and schedules.

use gamemaster_clients::runtime_manager::Logs;
use gamemaster_entities::{
    ErrorCode, FailedJobs, Failure, Job, JobId, Origin, Queue, Runtime, RuntimeFilter, Time,
    values::{GameId, Reason, Schedule},
};

use super::GameMaster;
use crate::{
    requests::{Postponed, Retried, ScheduleChange},
    unreadable_rows::UnreadableRow,
};

impl GameMaster {
    /// How many rows this replica has found that it cannot read, and the first `limit` of each table.
    pub fn unreadable_rows(&self, limit: usize) -> (usize, Vec<UnreadableRow>) {
        self.0.unreadable.sample(limit)
    }

    /// The last `lines` lines that the game's engine wrote, and how the last one died.
    pub async fn engine_logs(&self, id: &GameId, lines: u32) -> Result<Logs, Failure> {
        self.0.store.runtime_to_show(id).await?;
        let logs = self.0.runtime_manager.logs(id, lines).await;
        let logs = logs.map_err(|cause| {
            Failure::new(
                ErrorCode::ServiceUnavailable,
                format!("Runtime Manager: {cause}"),
            )
        })?;
        logs.ok_or_else(|| {
            let message = format!(
                "the Runtime Manager has no output of game {id}: it does not run that engine, or is of release 0.1.0"
            );
            Failure::new(ErrorCode::NotFound, message)
        })
    }

    /// Gives a job that failed or was cancelled a new round of attempts. A job that waits out a
    /// back-off runs now instead.
    pub async fn retry_job(&self, id: JobId, origin: &Origin) -> Result<Job, Failure> {
        self.0.requests.retry_job(id, origin).await
    }

    /// Goes from the newest to the oldest, so that of two jobs for one thing the later is retried.
    pub async fn retry_failed(
        &self,
        which: FailedJobs,
        origin: &Origin,
    ) -> Result<Retried, Failure> {
        self.0.requests.retry_failed(which, origin).await
    }

    /// Cancels a job that no worker is at.
    pub async fn cancel_job(&self, id: JobId, origin: &Origin) -> Result<Job, Failure> {
        self.0.requests.cancel_job(id, origin).await
    }

    /// Holds back the first attempts of a queue's jobs on every replica, or lets them go.
    pub async fn set_paused(
        &self,
        queue: Queue,
        paused: bool,
        origin: &Origin,
    ) -> Result<(), Failure> {
        self.0.requests.set_paused(queue, paused, origin).await
    }

    /// Without `next_turn_at` the next turn is the schedule's next tick. A past time means now.
    pub async fn reschedule(
        &self,
        id: &GameId,
        schedule: Option<Schedule>,
        next_turn_at: Option<Time>,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        let change = ScheduleChange {
            schedule,
            next_turn_at,
            early_turns: None,
        };
        self.change_schedule(id, change, origin).await
    }

    /// Like [`Self::reschedule`], and can also turn early turns on or off.
    pub async fn change_schedule(
        &self,
        id: &GameId,
        change: ScheduleChange,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        self.0.requests.reschedule(id, change, origin).await
    }

    /// Starts no scheduled or early turn of the game until `until`, or until it is released.
    pub async fn hold(
        &self,
        id: &GameId,
        reason: &Reason,
        until: Option<Time>,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        self.0.requests.hold(id, reason, until, origin).await
    }

    /// A game that is not held stays as it is.
    pub async fn release(&self, id: &GameId, origin: &Origin) -> Result<Runtime, Failure> {
        self.0.requests.release(id, origin).await
    }

    /// Starts no scheduled or early turn of the games that match before `until`.
    pub async fn postpone(
        &self,
        games: RuntimeFilter,
        until: Time,
        reason: Reason,
        origin: &Origin,
    ) -> Result<Postponed, Failure> {
        let (requests, origin) = (self.0.requests.clone(), origin.clone());
        let work = async move { requests.postpone(games, until, &reason, origin).await };
        self.uncancellable("postpone", work).await
    }
}
