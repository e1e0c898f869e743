//! One worker's turn at a job: claim it, run its workflow, commit how that ended.

mod claim;
mod leases;
mod settle;

use std::{convert::Infallible, panic::AssertUnwindSafe, pin::pin, sync::Arc, time::Duration};

use futures_util::FutureExt;
use gamemaster_entities::{
    ErrorCode, Failure, Job, LockedGame, Offer, Queue, Runtime, StoreError, Time,
};
use gamemaster_service::telemetry::{self, Scope};
use leases::Lease;
pub(crate) use leases::{LeaseKeeper, Leases};
use opentelemetry::{KeyValue, trace::SpanKind};
use tokio::{
    sync::oneshot,
    time::{Instant, sleep},
};

use crate::{
    Context, metrics,
    workflows::{Setback, Workflow, for_kind},
};

/// After this long an attempt gives up its worker slot, so that hung engines cannot fill them.
const SLOW: Duration = Duration::from_secs(1);
/// While many calls hang, a second for each of those queued ahead would add up.
const SLOW_WHILE_MANY_ARE: Duration = Duration::from_millis(100);
const WHILE_POSTGRES_IS_DOWN: Duration = Duration::from_millis(250);

/// A place in a worker. Dropping it frees the place.
pub(crate) type Slot = oneshot::Sender<Infallible>;

/// What a workflow has to work with.
pub(crate) struct Attempt {
    pub(crate) cx: Arc<Context>,
    /// The job as it was claimed.
    pub(crate) job: Job,
    /// The game as the claim found it.
    pub(crate) runtime: Runtime,
    /// The database's clock at the claim.
    pub(crate) claimed_at: Time,
    lease: Lease,
}

impl Attempt {
    /// Ask just before any call that changes something at a neighbour.
    pub(crate) fn check_lease(&self) -> Result<(), Setback> {
        if self.lease.has_lapsed() {
            return Err(Setback::Wait(Duration::ZERO));
        }
        Ok(())
    }

    /// Commits something that must be remembered, whatever becomes of the attempt.
    pub(crate) async fn record(
        &self,
        change: impl Fn(&mut LockedGame, &mut Job) + Clone + Send + Sync + 'static,
    ) -> Result<(), Setback> {
        let recorded = self.commit(change).await;
        let recorded = recorded.map_err(|error| Setback::Retry(error.into()))?;
        // The job is another worker's now, so this one's outcome will be ignored.
        recorded.ok_or(Setback::Wait(Duration::ZERO))
    }

    /// Waits for a neighbour that has been at work since `since`: less eagerly as time passes.
    pub(crate) fn look_again(&self, since: Time) -> Setback {
        let waited = (self.claimed_at - since).to_std().unwrap_or_default();
        Setback::Wait((waited / 4).clamp(Duration::from_millis(100), Duration::from_secs(1)))
    }

    /// Makes a change unless the job has passed to another worker. It sits out a PostgreSQL outage,
    /// since what it has to tell may be known nowhere else.
    async fn commit<T: Send + 'static>(
        &self,
        change: impl Fn(&mut LockedGame, &mut Job) -> T + Clone + Send + Sync + 'static,
    ) -> Result<Option<T>, StoreError> {
        let (id, fence) = (self.job.id, self.job.fence);
        let fenced = move |game: &mut LockedGame| {
            game.job(id)
                .filter(|job| job.fence == fence && job.lease_until.is_some())?;
            game.with_job(id, &change)
        };
        loop {
            match self
                .cx
                .change(self.job.queue, &self.job.game_id, fenced.clone())
                .await
            {
                Err(StoreError::Unavailable(_)) => sleep(WHILE_POSTGRES_IS_DOWN).await,
                result => return result.map(Option::flatten),
            }
        }
    }
}

/// Acts on a delivery.
pub(crate) async fn take(cx: Arc<Context>, queue: Queue, offer: Offer, slot: Slot) {
    for_kind!(offer.kind, W => Box::pin(take_as::<W>(cx, queue, offer, slot)).await);
}

async fn take_as<W: Workflow>(cx: Arc<Context>, queue: Queue, offer: Offer, slot: Slot) {
    let (workflow, attempt) = match claim::claim::<W>(&cx, queue, &offer).await {
        Ok(Some(claimed)) => claimed,
        Ok(None) => return,
        Err(error) => {
            let game_id = offer.game_id.as_str();
            return tracing::warn!(game_id, job_id = offer.id, %error, "could not claim a job");
        }
    };
    let job = &attempt.job;
    let scope = Scope {
        request_id: job.source_ref.clone(),
        game_id: Some(job.game_id.to_string()),
        user_id: None,
        op_kind: Some(W::KIND.as_str()),
        op_source: Some(job.op_source.as_str()),
    };
    let work = run(workflow, &attempt, slot);
    scope
        .run(telemetry::in_span(
            "job",
            SpanKind::Consumer,
            job.traceparent.as_deref(),
            work,
        ))
        .await;
}

fn time_in_slot(cx: &Context, queue: Queue) -> Duration {
    let slow_calls = cx.settings.max_slow_calls - cx.slow_calls.available_permits();
    if slow_calls > cx.settings.concurrency(queue) / 4 {
        SLOW_WHILE_MANY_ARE
    } else {
        SLOW
    }
}

async fn run<W: Workflow>(workflow: Arc<W>, attempt: &Attempt, slot: Slot) {
    let (job, started) = (&attempt.job, Instant::now());
    let labels = [
        KeyValue::new("queue", job.queue.as_str()),
        KeyValue::new("kind", W::KIND.as_str()),
    ];
    metrics::JOB_WAIT.record((attempt.claimed_at - job.run_at).as_seconds_f64(), &labels);
    telemetry::span_attribute("job.kind", W::KIND.as_str());
    telemetry::span_attribute("job.id", job.id);

    let mut work = pin!(async {
        let outcome = AssertUnwindSafe(workflow.run(attempt)).catch_unwind().await;
        let panicked =
            |_| Setback::Retry(Failure::new(ErrorCode::InternalError, "the job panicked"));
        settle::settle(&workflow, attempt, outcome.map_err(panicked).flatten()).await;
    });
    let among_slow_calls = async {
        sleep(time_in_slot(&attempt.cx, job.queue)).await;
        attempt.cx.slow_calls.acquire().await
    };
    tokio::select! {
        biased;
        () = &mut work => {}
        _permit = among_slow_calls => {
            drop(slot);
            work.await;
        }
    }
    metrics::JOB_RUN.record(started.elapsed().as_secs_f64(), &labels);
}
