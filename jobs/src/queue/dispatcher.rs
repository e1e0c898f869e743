//! Pushes due jobs to apalis, and pushes again those that Redis or a dead worker has lost.
//!
//! While Redis is at `maxmemory` it takes no push. A delivery is only a hint, so the dispatcher then
//! hands due jobs to its own replica, and turns go on.

use std::{
    sync::{Arc, LazyLock},
    time::Duration,
};

use apalis::prelude::TaskBuilder;
use apalis_redis::{Config, queries::push_tasks};
use futures_util::{StreamExt, stream};
use gamemaster_entities::{DueJobs, Offer, Queue, Store};
use gamemaster_service::{
    duty::{Duty, Pass},
    redis::Redis,
};
use redis::{RedisResult, Script};
use tokio::time::Instant;
use tokio_util::task::TaskTracker;

use super::{MAX_BATCH, Worker, worker};
use crate::{
    runner::Runner,
    signals::{News, POLL, Signals},
};

/// However many jobs are due, Redis holds about this many. The rest wait as rows.
const MAX_BACKLOG: usize = 1500;
const WHILE_FULL: Duration = Duration::from_millis(20);
/// With nothing left in Redis, a job that is unclaimed for this long is not on its way.
const LOST_AFTER: Duration = Duration::from_millis(750);

static TEND: LazyLock<Script> = LazyLock::new(|| Script::new(include_str!("tend.lua")));

pub(crate) struct Dispatcher {
    queue: Queue,
    config: Config,
    store: Store,
    redis: Redis,
    signals: Arc<Signals>,
    lease: Duration,
    runner: Arc<Runner>,
    attempts: TaskTracker,
    concurrency: usize,
    /// When its latest offers count as lost, should they not have reached a worker.
    check_at: Instant,
}

impl Dispatcher {
    /// The dispatcher of the queue that `worker` serves.
    pub(crate) fn new(
        worker: &Worker,
        store: Store,
        signals: Arc<Signals>,
        lease: Duration,
    ) -> Self {
        Self {
            queue: worker.queue,
            config: super::config(worker.queue),
            store,
            redis: worker.redis.clone(),
            signals,
            lease,
            runner: worker.runner.clone(),
            attempts: worker.attempts.clone(),
            concurrency: worker.concurrency,
            check_at: Instant::now(),
        }
    }

    async fn run_here(&self, offers: Vec<Offer>) {
        let run = |offer| {
            worker::handle(
                self.runner.clone(),
                self.attempts.clone(),
                self.queue,
                Some(offer),
            )
        };
        stream::iter(offers)
            .for_each_concurrent(self.concurrency, run)
            .await;
    }

    /// Gives the backlog in Redis, or `None` if that is out of memory.
    async fn tend(&self) -> RedisResult<Option<usize>> {
        TEND.key(self.config.active_jobs_list())
            .key(self.config.scheduled_jobs_set())
            .key(self.config.job_data_hash())
            .key(self.config.workers_set())
            .key("core:apalis:queues:list")
            .key("gamemaster:absent")
            .arg(self.config.job_meta_hash())
            .arg(self.config.inflight_jobs_set())
            .invoke_async(&mut self.redis.shared())
            .await
    }
}

impl Duty for Dispatcher {
    const NAME: &str = "dispatcher";

    async fn woken(&mut self) {
        self.signals.dispatchers[self.queue].notified().await;
    }

    async fn pass(&mut self) -> Pass {
        let queue = self.queue;
        let backlog = self.tend().await?;
        let (is_out_of_memory, backlog) = (backlog.is_none(), backlog.unwrap_or(0));
        if backlog > 0 {
            self.signals.workers[queue].wake();
        }
        if backlog + MAX_BATCH > MAX_BACKLOG {
            return Ok(WHILE_FULL);
        }
        let lost_after = if backlog == 0 { LOST_AFTER } else { self.lease };
        let limit = MAX_BATCH as u64;
        let (offers, next_in) = self
            .store
            .offer_jobs(DueJobs {
                queue,
                limit,
                lost_after,
            })
            .await?;
        let is_full = offers.len() == MAX_BATCH;
        if is_out_of_memory {
            self.run_here(offers).await;
        } else if !offers.is_empty() {
            self.check_at = Instant::now() + LOST_AFTER;
            let mut tasks = Vec::with_capacity(offers.len());
            for offer in &offers {
                tasks.push(TaskBuilder::new(serde_json::to_vec(offer)?).build());
            }
            push_tasks(&mut self.redis.shared(), &self.config, &tasks).await?;
            self.tend().await?;
            self.signals.announce(News {
                queues: vec![queue],
                ..News::default()
            });
        }
        if is_full {
            return Ok(Duration::ZERO);
        }
        let until_check = self.check_at.checked_duration_since(Instant::now());
        let rest = until_check.unwrap_or(POLL);
        Ok(next_in.map_or(rest, |next| next.min(rest)))
    }
}
