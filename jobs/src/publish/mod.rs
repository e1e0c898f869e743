//! Publishes what transactions have left in the outbox tables, at least once.
//!
//! One replica at a time serves a game, under a lease that it takes only when there is work.
//! A row is marked after Redis has it, so a crash repeats entries and never drops one.
//! A replica that was frozen across a loss of Redis's data can disturb no replay: Redis takes no
//! entries that were read before the loss, and PostgreSQL no marks from an earlier lease holder.

mod addressing;
mod alarms;
mod lease;
mod notifier;
mod publisher;
mod relay;

use std::time::Duration;

pub(crate) use notifier::Notifier;
pub(crate) use publisher::OutboxPublisher;
pub(crate) use relay::Relay;

/// While other games wait, one game gets one in this many of the places in a batch.
const SHARES: usize = 10;
/// A batch of this size or more is taken for a storm.
const STORM: usize = 16;
const GATHERING_TIME: Duration = Duration::from_millis(100);

/// Lets a storm's rows pile up after a batch of this `size`, so that fewer statements serve them.
/// A quiet system never waits.
async fn let_rows_gather(size: usize, full: usize) {
    if (STORM..full / 2).contains(&size) {
        tokio::time::sleep(GATHERING_TIME).await;
    }
}
