//! Pushes due jobs to apalis, and pushes again those that Redis or a dead worker has lost.

use std::{
    sync::{Arc, LazyLock},
    time::Duration,
};

use apalis::prelude::TaskBuilder;
use apalis_redis::{Config, queries::push_tasks};
use gamemaster_entities::{DueJobs, Queue, Store};
use gamemaster_service::{
    duty::{Duty, Pass},
    redis::Redis,
};
use redis::{RedisResult, Script};
use tokio::time::Instant;

use super::MAX_BATCH;
use crate::signals::{News, POLL, Signals};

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
    /// When its latest offers count as lost, should they not have reached a worker.
    check_at: Instant,
}

impl Dispatcher {
    pub(crate) fn new(
        queue: Queue,
        store: Store,
        redis: Redis,
        signals: Arc<Signals>,
        lease: Duration,
    ) -> Self {
        let config = super::config(queue);
        Self {
            queue,
            config,
            store,
            redis,
            signals,
            lease,
            check_at: Instant::now(),
        }
    }

    async fn tend(&self) -> RedisResult<usize> {
        TEND.key(self.config.active_jobs_list())
            .key(self.config.scheduled_jobs_set())
            .key(self.config.job_data_hash())
            .key(self.config.workers_set())
            .key("core:apalis:queues:list")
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
        if !offers.is_empty() {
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
        if offers.len() == MAX_BATCH {
            return Ok(Duration::ZERO);
        }
        let until_check = self.check_at.checked_duration_since(Instant::now());
        let rest = until_check.unwrap_or(POLL);
        Ok(next_in.map_or(rest, |next| next.min(rest)))
    }
}
