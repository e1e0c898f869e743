//! Deletes the rows of the operation log that are older than its retention.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};

use crate::clock::before_now;
use crate::operations::Runtimes;
use crate::store::Store;

/// Small batches keep each statement within the timeout, however much has gathered.
const BATCH_SIZE: u64 = 1000;

pub(super) struct LogPruner {
    store: Arc<Store>,
    retention: Duration,
    interval: Duration,
}

impl LogPruner {
    pub(super) fn new(runtimes: &Runtimes) -> Self {
        Self {
            store: runtimes.store.clone(),
            retention: runtimes.settings.log_retention,
            interval: runtimes.settings.cleanup_interval,
        }
    }
}

impl Duty for LogPruner {
    const NAME: &str = "log pruner";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(5);

    async fn pass(&mut self) -> Pass {
        let cutoff = before_now(self.retention);
        Ok(match self.store.prune_log(cutoff, BATCH_SIZE).await? {
            0 => self.interval,
            _ => Duration::ZERO,
        })
    }
}
