//! A job while this worker holds it.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{
    Failure, Job, JobKind, LockedGame, PlayerMapping, Runtime, StoreError, Time,
};
use tokio::time::sleep;

use super::{leases::Lease, slow_calls::NeighbourWait};
use crate::commit::GameWriter;

const WHILE_POSTGRES_IS_DOWN: Duration = Duration::from_millis(250);

/// How an attempt ends when it is not done.
#[derive(Debug)]
pub(crate) enum Setback {
    /// Spends an attempt, and backs off.
    Retry(Failure),
    /// Like `Retry`, and backs off for at least this long.
    RetryAfter(Failure, Duration),
    /// Runs again after this pause, in the same attempt.
    Wait(Duration),
    /// Fails for good.
    Fail(Failure),
    /// Ends as cancelled, since it has turned out to be pointless.
    Cancel(Failure),
}

impl Setback {
    /// A shortage of ours is not the job's fault, so it spends no attempt.
    pub(crate) const WHILE_WE_ARE_SHORT: Self = Self::Wait(Duration::from_millis(500));
    /// Neither is an outage of Redis.
    pub(crate) const WHILE_REDIS_IS_DOWN: Self = Self::Wait(Duration::from_millis(500));

    /// Gives the cause, or the setback itself if it is only a wait.
    pub(crate) fn into_failure(self) -> Result<Failure, Self> {
        match self {
            Self::Retry(failure)
            | Self::RetryAfter(failure, _)
            | Self::Fail(failure)
            | Self::Cancel(failure) => Ok(failure),
            Self::Wait(_) => Err(self),
        }
    }
}

pub(crate) struct ClaimedJob {
    /// The job as it was claimed.
    pub(crate) job: Job,
    /// The game as the claim found it.
    pub(crate) runtime: Runtime,
    /// The database's clock at the claim.
    pub(crate) claimed_at: Time,
    pub(super) writer: Arc<GameWriter>,
    pub(super) lease: Lease,
    pub(super) neighbour_wait: NeighbourWait,
}

impl ClaimedJob {
    /// Must be asked just before any call that changes something at a neighbour. Otherwise a
    /// worker that was frozen could repeat what its successor has done.
    pub(crate) fn check_lease(&self) -> Result<(), Setback> {
        if self.lease.has_lapsed() {
            return Err(Setback::Wait(Duration::ZERO));
        }
        Ok(())
    }

    /// Commits something that must be remembered, whatever becomes of the attempt.
    pub(crate) async fn record<T: Send + 'static>(
        &self,
        change: impl Fn(&mut LockedGame, &mut Job) -> T + Clone + Send + Sync + 'static,
    ) -> Result<T, Setback> {
        let recorded = self.commit(change).await;
        let recorded = recorded.map_err(|error| Setback::Retry(error.into()))?;
        // The job is another worker's now, so this one's outcome will be ignored.
        recorded.ok_or(Setback::Wait(Duration::ZERO))
    }

    /// Like [`GameWriter::record_plain_call`].
    pub(crate) async fn record_plain_call(&self) -> Option<Time> {
        let _storing = self.neighbour_wait.interrupt();
        self.writer.record_plain_call(&self.job).await
    }

    /// The game's players as they are now.
    pub(crate) async fn players(&self) -> Result<Vec<PlayerMapping>, Setback> {
        match self.writer.store.mappings(&self.job.game_id).await {
            Err(StoreError::Unavailable(_)) => Err(Setback::Wait(WHILE_POSTGRES_IS_DOWN)),
            players => players.map_err(|error| Setback::Retry(error.into())),
        }
    }

    /// Whether a setback would end the job as failed.
    pub(crate) fn would_fail(&self, setback: &Setback) -> bool {
        let is_last = self.job.failed_attempts + 1 >= self.job.max_attempts;
        match setback {
            Setback::Retry(_) | Setback::RetryAfter(..) => is_last,
            Setback::Fail(_) => true,
            Setback::Wait(_) | Setback::Cancel(_) => false,
        }
    }

    /// Waits for a neighbour that has been at work since `since`: less eagerly as time passes.
    pub(crate) fn look_again(&self, since: Time) -> Setback {
        let waited = (self.claimed_at - since).to_std().unwrap_or_default();
        Setback::Wait((waited / 4).clamp(Duration::from_millis(100), Duration::from_secs(1)))
    }

    /// Makes a change unless the job has passed to another worker. It sits out a PostgreSQL outage,
    /// since what it has to tell may be known nowhere else. Each cause of a failure is logged once.
    pub(super) async fn commit<T: Send + 'static>(
        &self,
        change: impl Fn(&mut LockedGame, &mut Job) -> T + Clone + Send + Sync + 'static,
    ) -> Result<Option<T>, StoreError> {
        // After PostgreSQL has lost commits, another job can have this one's id and fence, and another
        // replica can have claimed this job under the same fence.
        let (id, held) = (self.job.id, (self.job.fence, self.job.created_at));
        let worker = self.job.worker.clone();
        let is_stop = self.job.kind() == Some(JobKind::Stop);
        let fenced = move |game: &mut LockedGame| {
            game.job(id)
                .filter(|job| (job.fence, job.created_at) == held && job.worker == worker)
                .filter(|job| job.lease_until.is_some())?
                .check_readable()
                .ok()?;
            // Only a stop ends in a game that cannot be read. Other jobs run again once it is mended.
            if !is_stop {
                game.runtime.check_readable().ok()?;
            }
            game.with_job(id, &change)
        };
        let _storing = self.neighbour_wait.interrupt();
        let mut logged = None;
        loop {
            let (queue, game) = (self.job.queue, &self.job.game_id);
            match self
                .writer
                .change_even_if_unreadable(queue, game, fenced.clone())
                .await
            {
                Ok(changed) => return Ok(changed.flatten()),
                Err(StoreError::Unavailable(cause)) => {
                    if logged.as_ref() != Some(&cause) {
                        tracing::warn!(job_id = id, error = cause, "cannot store an outcome yet");
                        logged = Some(cause);
                    }
                    // Jobs that failed in one transaction must not keep meeting in the next.
                    let jitter = rand::random_range(0.5..1.5);
                    sleep(WHILE_POSTGRES_IS_DOWN.mul_f64(jitter)).await;
                }
                Err(error) => {
                    tracing::error!(job_id = id, %error, "could not store an outcome");
                    return Err(error);
                }
            }
        }
    }
}
