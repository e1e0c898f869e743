//! Moves the outbox to Redis, in order and at least once.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};
use gamemaster_service::redis::Redis;
use opentelemetry::KeyValue;
use opentelemetry::metrics::Counter;

use crate::error::Result;
use crate::operations::Runtimes;
use crate::settings::Streams;
use crate::store::Store;

/// A commit wakes the relay. It also looks this often, for entries that another process has left.
const INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct Relay {
    store: Arc<Store>,
    redis: Redis,
    streams: Streams,
    published: Counter<u64>,
}

impl Relay {
    pub(crate) fn new(runtimes: &Runtimes) -> Self {
        Self {
            store: runtimes.store.clone(),
            redis: runtimes.redis.clone(),
            streams: runtimes.settings.streams.clone(),
            published: runtimes.metrics.published.clone(),
        }
    }

    pub(crate) async fn publish_pending(&self) -> Result<()> {
        while let Some(batch) = self.store.take_entries().await? {
            // This takes one round trip, since PostgreSQL ends a transaction that idles for long.
            let mut commands = redis::pipe();
            for entry in &batch.entries {
                commands.add_command(entry.command(&self.streams));
            }
            commands.exec_async(&mut self.redis.shared()).await?;
            for entry in &batch.entries {
                self.published
                    .add(1, &[KeyValue::new("type", entry.kind())]);
            }
            self.store.acknowledge(batch).await?;
        }
        Ok(())
    }
}

impl Duty for Relay {
    const NAME: &str = "relay";
    // A pass that was dropped before its acknowledgement would publish its entries twice.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        self.publish_pending().await?;
        Ok(INTERVAL)
    }

    async fn woken(&mut self) {
        self.store.committed.notified().await;
    }
}
