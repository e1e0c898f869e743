//! The apalis worker of one queue.
//!
//! Any trouble with Redis ends an apalis worker and cancels its handlers. So it is started again
//! under a new name, and a handler only holds the slot for an attempt that runs in its own task.

use std::{convert::Infallible, sync::Arc, time::Duration};

use apalis::prelude::{BackendExt, Codec, WorkerBuilder, WorkerBuilderExt};
use apalis_redis::RedisStorage;
use gamemaster_entities::{Offer, Queue};
use tokio::sync::oneshot;

use super::{MAX_BATCH, bell::Line};
use crate::{
    Context,
    attempt::{self, Slot},
    duty::{Duty, Pass},
};

pub(crate) struct Worker {
    queue: Queue,
    starts: u64,
}

impl Worker {
    pub(crate) fn new(queue: Queue) -> Self {
        Self { queue, starts: 0 }
    }

    fn name(&self, cx: &Context) -> String {
        format!("{}-{}", cx.name, self.starts)
    }

    /// Marks the latest worker as long gone, so that the dispatcher clears its keys away.
    async fn retire(&self, cx: &Context) -> Pass {
        let workers = super::config(self.queue).workers_set();
        let mut backdate = redis::cmd("ZADD");
        backdate.arg(workers).arg("XX").arg(0).arg(self.name(cx));
        backdate.exec_async(&mut cx.redis.connection()).await?;
        Ok(Duration::ZERO)
    }
}

impl Duty for Worker {
    const NAME: &str = "worker";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        self.retire(cx).await?;
        self.starts += 1;
        let (queue, bell) = (self.queue, cx.signals.workers[self.queue].clone());
        let concurrency = cx.settings.concurrency(queue);
        let line = Line {
            connection: cx.redis.connection(),
            bell: bell.clone(),
        };
        let backend = RedisStorage::<Option<Offer>, Line>::new(line)
            .with_config(super::config(queue).batch_size(concurrency.min(MAX_BATCH)))
            .with_codec(Lenient)
            .poll_with_stream(bell.stream());
        let context = cx.clone();
        let worker = WorkerBuilder::new(self.name(cx))
            .backend(backend)
            .concurrency(concurrency)
            .build(move |offer: Option<Offer>| handle(context.clone(), queue, offer));
        worker.run().await?;
        Err("the apalis worker stopped".into())
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        self.retire(cx).await
    }
}

async fn handle(cx: Arc<Context>, queue: Queue, offer: Option<Offer>) {
    let Some(offer) = offer else {
        tracing::warn!(queue = queue.as_str(), "passed over an unreadable delivery");
        return;
    };
    let (slot, freed): (Slot, _) = oneshot::channel();
    cx.underway[queue].spawn(attempt::take(cx.clone(), queue, offer, slot));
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
