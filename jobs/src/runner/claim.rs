//! Decides, under the game's lock, whether a delivered job runs now and on this worker.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobState, LockedGame, Offer, Queue, Runtime, StoreError,
};
use tokio::time::Instant;

use super::{
    Runner,
    claimed::ClaimedJob,
    slow_calls::NeighbourWait,
    workflow::{Workflow, end},
};
use crate::{rules::unreadable, signals::POLL};

/// A job that waits for an unreadable row is offered again after this long, to any replica.
const WHILE_UNREADABLE: Duration = Duration::from_secs(5);

impl Runner {
    pub(super) async fn claim<W: Workflow>(
        self: &Arc<Self>,
        queue: Queue,
        offer: &Offer,
    ) -> Result<Option<(Arc<W>, ClaimedJob)>, StoreError> {
        // Our clock is read before the database's. Otherwise our lease could outlast the stored one.
        let asked = Instant::now();
        let (id, runner) = (offer.id, self.clone());
        let claimed = self
            .writer
            .change_even_if_unreadable(queue, &offer.game_id, move |game| {
                game.with_job(id, |game, job| {
                    let (workflow, runtime) = runner.try_claim::<W>(game, job)?;
                    Some((workflow, job.clone(), runtime, game.now))
                })?
            });
        let Some((workflow, job, runtime, claimed_at)) = claimed.await?.flatten() else {
            return Ok(None);
        };
        let claimed = ClaimedJob {
            lease: self.leases.hold(&job, asked + self.settings.lease),
            writer: self.writer.clone(),
            neighbour_wait: NeighbourWait::start(),
            job,
            runtime,
            claimed_at,
        };
        Ok(Some((Arc::new(workflow), claimed)))
    }

    fn try_claim<W: Workflow>(&self, game: &mut LockedGame, job: &mut Job) -> Option<(W, Runtime)> {
        let now = game.now;
        if !job.is_live() || job.kind() != Some(W::KIND) || job.run_at > now || job.is_held(now) {
            return None;
        }
        if game.is_queue_held(job.queue) {
            return None;
        }
        if job.queue == Queue::Turns && game.turns_paused && job.fence == 0 {
            job.postpone(job.run_at);
            return None;
        }
        let readable = job
            .check_readable()
            .and_then(|()| unreadable::check_may_run(game, W::KIND));
        let Ok(workflow) = readable.and_then(|()| W::of(job)) else {
            job.offered_at = Some(now + WHILE_UNREADABLE);
            return None;
        };
        let is_prepared = workflow.prepare(game, job, &self.settings);
        if let Some(reason) = workflow.overtaken(game, job) {
            end::<W>(game, job, JobState::Cancelled, Some(&reason));
            return None;
        }
        if job.lease_until.is_some() {
            // A lost lease spends no attempt, since the job is not to blame for it.
            let lost = Failure::new(
                ErrorCode::ServiceUnavailable,
                "the worker died or lost its lease",
            );
            job.end_attempt(now, Some(&lost));
        }
        if !is_prepared || workflow.must_wait(game, job) {
            job.postpone(now + POLL);
            return None;
        }
        let runtime = game.runtime.clone();
        workflow.begin(game);
        job.engine_version = runtime.current_engine_version.clone();
        job.claim(now, &self.replica, self.settings.lease);
        // If PostgreSQL has lost a claim of ours, its worker may still be at work under this fence.
        while self.leases.has(job) {
            job.fence += 1;
        }
        Some((workflow, runtime))
    }
}
