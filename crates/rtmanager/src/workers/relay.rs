//! Moves the outbox to Redis, in order and at least once.

use std::sync::Arc;
use std::time::Duration;

use opentelemetry::KeyValue;
use tokio_util::sync::CancellationToken;

use super::logged;
use crate::error::Result;
use crate::operations::Runtimes;

/// For what a failed pass or another process has left.
const INTERVAL: Duration = Duration::from_secs(1);

pub(super) async fn run(runtimes: Arc<Runtimes>, stop: CancellationToken) {
    while !stop.is_cancelled() {
        logged("relay", publish_pending(&runtimes).await);
        let more = tokio::time::timeout(INTERVAL, runtimes.store.committed.notified());
        stop.run_until_cancelled(more).await;
    }
}

pub(crate) async fn publish_pending(runtimes: &Runtimes) -> Result<()> {
    while let Some(batch) = runtimes.store.take_entries().await? {
        // One round trip, since the batch's transaction may stay idle only briefly.
        let mut commands = redis::pipe();
        for entry in &batch.entries {
            commands.add_command(entry.command(&runtimes.settings.streams));
        }
        commands
            .exec_async(&mut runtimes.redis.connection())
            .await?;
        for entry in &batch.entries {
            runtimes
                .metrics
                .published
                .add(1, &[KeyValue::new("type", entry.kind())]);
        }
        runtimes.store.acknowledge(batch).await?;
    }
    Ok(())
}
