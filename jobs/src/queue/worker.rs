//! The apalis worker of one queue.
//!
//! Any error from Redis ends an apalis worker and cancels its handlers. So it is started again
//! under a new name, and a handler only holds the slot for an attempt that runs in its own task.

use std::{convert::Infallible, sync::Arc};

use apalis::prelude::{BackendExt, Codec, WorkerBuilder, WorkerBuilderExt};
use apalis_redis::RedisStorage;
use gamemaster_entities::{Offer, Queue};
use gamemaster_service::{
    duty::{Duty, DutyError, Pass},
    redis::Redis,
};
use tokio::sync::oneshot;
use tokio_util::task::TaskTracker;

use super::{MAX_BATCH, connection::WorkerConnection};
use crate::{
    runner::{Runner, Slot},
    signals::WorkerWakeup,
    workflows,
};

pub(crate) struct Worker {
    pub(crate) replica: Arc<str>,
    pub(crate) queue: Queue,
    pub(crate) concurrency: usize,
    pub(crate) redis: Redis,
    pub(crate) wakeup: Arc<WorkerWakeup>,
    pub(crate) runner: Arc<Runner>,
    /// The attempts that a shutdown waits for.
    pub(crate) attempts: TaskTracker,
    /// How many apalis workers have been started, since each needs a name of its own.
    pub(crate) starts: u64,
}

impl Worker {
    fn name(&self) -> String {
        format!("{}-{}", self.replica, self.starts)
    }

    /// Marks the latest worker as long gone, so that the dispatcher clears its keys away.
    async fn retire(&self) -> Result<(), DutyError> {
        let workers = super::config(self.queue).workers_set();
        let mut backdate = redis::cmd("ZADD");
        backdate.arg(workers).arg("XX").arg(0).arg(self.name());
        backdate.exec_async(&mut self.redis.shared()).await?;
        Ok(())
    }
}

impl Duty for Worker {
    const NAME: &str = "worker";

    async fn pass(&mut self) -> Pass {
        self.retire().await?;
        self.starts += 1;
        let (queue, concurrency) = (self.queue, self.concurrency);
        let connection = WorkerConnection {
            connection: self.redis.shared(),
            wakeup: self.wakeup.clone(),
        };
        let backend = RedisStorage::<Option<Offer>, WorkerConnection>::new(connection)
            .with_config(super::config(queue).batch_size(concurrency.min(MAX_BATCH)))
            .with_codec(Lenient)
            .poll_with_stream(self.wakeup.clone().stream());
        let (runner, attempts) = (self.runner.clone(), self.attempts.clone());
        let worker = WorkerBuilder::new(self.name())
            .backend(backend)
            .concurrency(concurrency)
            .build(move |offer: Option<Offer>| {
                handle(runner.clone(), attempts.clone(), queue, offer)
            });
        worker.run().await?;
        Err("the apalis worker stopped".into())
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        self.retire().await
    }
}

/// Starts an attempt, and returns once that gives up its slot.
pub(super) async fn handle(
    runner: Arc<Runner>,
    attempts: TaskTracker,
    queue: Queue,
    offer: Option<Offer>,
) {
    let Some(offer) = offer else {
        tracing::warn!(queue = queue.as_str(), "passed over an unreadable delivery");
        return;
    };
    let (slot, freed): (Slot, _) = oneshot::channel();
    attempts.spawn(workflows::attempt(runner, queue, offer, slot));
    let _ = freed.await;
}

/// JSON that reads junk, or a kind from a newer release, as nothing.
#[derive(Clone)]
struct Lenient;

impl Codec<Option<Offer>> for Lenient {
    type Error = Infallible;
    type Compact = Vec<u8>;

    fn encode(&self, offer: &Option<Offer>) -> Result<Vec<u8>, Infallible> {
        Ok(serde_json::to_vec(offer).unwrap_or_default())
    }

    fn decode(&self, bytes: &Vec<u8>) -> Result<Option<Offer>, Infallible> {
        Ok(serde_json::from_slice(bytes).ok())
    }
}
