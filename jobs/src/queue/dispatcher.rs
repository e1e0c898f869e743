//! Pushes due jobs to apalis, and pushes again those that Redis or a dead worker has lost.

use std::{
    sync::{Arc, LazyLock},
    time::Duration,
};

use apalis::prelude::TaskBuilder;
use apalis_redis::{Config, queries::push_tasks};
use gamemaster_entities::{DueJobs, Queue};
use redis::{RedisResult, Script};
use tokio::{sync::Notify, time::Instant};

use super::MAX_BATCH;
use crate::{
    Context,
    duty::{Duty, POLL, Pass},
    signals::News,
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
    /// When its latest offers count as lost, should they not have reached a worker.
    check_at: Instant,
}

impl Dispatcher {
    pub(crate) fn new(queue: Queue) -> Self {
        let config = super::config(queue);
        Self {
            queue,
            config,
            check_at: Instant::now(),
        }
    }

    async fn tend(&self, cx: &Context) -> RedisResult<usize> {
        TEND.key(self.config.active_jobs_list())
            .key(self.config.scheduled_jobs_set())
            .key(self.config.job_data_hash())
            .key(self.config.workers_set())
            .key("core:apalis:queues:list")
            .arg(self.config.job_meta_hash())
            .arg(self.config.inflight_jobs_set())
            .invoke_async(&mut cx.redis.connection())
            .await
    }
}

impl Duty for Dispatcher {
    const NAME: &str = "dispatcher";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.signals.dispatchers[self.queue])
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let queue = self.queue;
        let backlog = self.tend(cx).await?;
        if backlog > 0 {
            cx.signals.workers[queue].ring();
        }
        if backlog + MAX_BATCH > MAX_BACKLOG {
            return Ok(WHILE_FULL);
        }
        let lost_after = if backlog == 0 {
            LOST_AFTER
        } else {
            cx.settings.lease
        };
        let limit = MAX_BATCH as u64;
        let (offers, next_in) = cx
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
            push_tasks(&mut cx.redis.connection(), &self.config, &tasks).await?;
            self.tend(cx).await?;
            cx.announce(News {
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
