//! One attempt at a job of any kind: claim it, hold its lease, run its workflow, and commit how
//! that ended.

mod claim;
mod claimed;
mod leases;
mod settle;
mod slow_calls;
mod workflow;

use std::{
    convert::Infallible,
    panic::AssertUnwindSafe,
    pin::pin,
    sync::{Arc, Mutex},
};

pub(crate) use claimed::{ClaimedJob, Setback};
use futures_util::FutureExt;
use gamemaster_entities::{ErrorCode, Failure, Offer, Queue};
use gamemaster_service::telemetry::{self, Scope};
pub(crate) use leases::{LeaseKeeper, Leases};
use opentelemetry::{KeyValue, trace::SpanKind};
use slow_calls::SlowCalls;
use tokio::{
    sync::{Semaphore, oneshot},
    time::Instant,
};
pub(crate) use workflow::{Workflow, end};

use crate::{commit::GameWriter, lock, metrics, neighbours::Neighbours, settings::Settings};

/// A place in a worker. Dropping it frees the place.
pub(crate) type Slot = oneshot::Sender<Infallible>;

pub(crate) struct Runner {
    replica: Arc<str>,
    settings: Arc<Settings>,
    writer: Arc<GameWriter>,
    neighbours: Arc<Neighbours>,
    leases: Leases,
    slow_calls: SlowCalls,
    /// The places of scheduled turns that have left their worker, and only wait for their commit.
    settling: Semaphore,
}

impl Runner {
    pub(crate) fn new(
        replica: Arc<str>,
        settings: Arc<Settings>,
        writer: Arc<GameWriter>,
        neighbours: Arc<Neighbours>,
        leases: Leases,
    ) -> Self {
        Self {
            slow_calls: SlowCalls::new(settings.max_slow_calls),
            settling: Semaphore::new(settings.concurrency(Queue::Turns)),
            replica,
            settings,
            writer,
            neighbours,
            leases,
        }
    }

    /// Makes an attempt at the offered job, if it is ready and no other worker has it.
    pub(crate) async fn attempt<W: Workflow>(
        self: Arc<Self>,
        queue: Queue,
        offer: Offer,
        slot: Slot,
    ) {
        let (workflow, claimed) = match self.claim::<W>(queue, &offer).await {
            Ok(Some(claimed)) => claimed,
            Ok(None) => return,
            Err(error) => {
                let game_id = offer.game_id.as_str();
                return tracing::warn!(game_id, job_id = offer.id, %error, "could not claim a job");
            }
        };
        let job = &claimed.job;
        let scope = Scope {
            request_id: job.source_ref.clone(),
            game_id: Some(job.game_id.to_string()),
            user_id: None,
            op_kind: Some(W::KIND.as_str()),
            op_source: Some(job.op_source.as_str()),
        };
        let (parent, work) = (
            job.traceparent.as_deref(),
            self.run(workflow, &claimed, slot),
        );
        scope
            .run(telemetry::in_span("job", SpanKind::Consumer, parent, work))
            .await;
    }

    async fn run<W: Workflow>(&self, workflow: Arc<W>, claimed: &ClaimedJob, slot: Slot) {
        let (job, started) = (&claimed.job, Instant::now());
        if let Some(actor) = &job.actor {
            Scope::set_actor(actor.as_str().into());
        }
        let labels = [
            KeyValue::new("queue", job.queue.as_str()),
            KeyValue::new("kind", W::KIND.as_str()),
        ];
        metrics::JOB_WAIT.record((claimed.claimed_at - job.run_at).as_seconds_f64(), &labels);
        telemetry::span_attribute("job.kind", W::KIND.as_str());
        telemetry::span_attribute("job.id", job.id);

        let slot = Mutex::new(Some(slot));
        let free_slot = || drop(lock(&slot).take());
        let mut work = pin!(async {
            let outcome = AssertUnwindSafe(workflow.run(claimed, &self.neighbours));
            let panicked =
                |_| Setback::Retry(Failure::new(ErrorCode::InternalError, "the job panicked"));
            let outcome = outcome.catch_unwind().await.map_err(panicked).flatten();
            // The next turn can be claimed in the transaction that commits this one.
            let settling = match job.queue {
                Queue::Turns => self.settling.try_acquire().ok(),
                _ => None,
            };
            if settling.is_some() {
                free_slot();
            }
            settle::settle(&workflow, claimed, self.settings.retries, outcome).await;
        });
        let workers = self.settings.concurrency(job.queue);
        tokio::select! {
            biased;
            () = &mut work => {}
            _slow_call = self.slow_calls.admit(workers, &claimed.neighbour_wait) => {
                free_slot();
                work.await;
            }
        }
        metrics::JOB_RUN.record(started.elapsed().as_secs_f64(), &labels);
    }
}
