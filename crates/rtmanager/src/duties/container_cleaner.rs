//! Removes the containers that have been stopped for longer than the retention.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};
use tokio_util::sync::CancellationToken;

use crate::operations::{OnOutage, Request, Runtimes};
use crate::store::{OpSource, Origin};

const ORIGIN: Origin = Origin {
    source: OpSource::AutoTtl,
    reference: None,
    sent_at: None,
    key: None,
};

pub(super) struct ContainerCleaner {
    runtimes: Arc<Runtimes>,
    stop: CancellationToken,
}

impl ContainerCleaner {
    pub(super) fn new(runtimes: &Arc<Runtimes>, stop: &CancellationToken) -> Self {
        Self {
            runtimes: runtimes.clone(),
            stop: stop.clone(),
        }
    }
}

impl Duty for ContainerCleaner {
    const NAME: &str = "container cleaner";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(5);
    // A pass that was dropped would leave a game's lease to expire.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        let runtimes = &self.runtimes;
        let cutoff = runtimes.retention_cutoff();
        for record in runtimes.store.stopped_before(cutoff).await? {
            if self.stop.is_cancelled() {
                break;
            }
            // A game that is busy or fails is left for the next pass.
            runtimes
                .try_perform(&record.game_id, &Request::Cleanup, &ORIGIN, OnOutage::Fail)
                .await;
        }
        Ok(runtimes.settings.cleanup_interval)
    }
}
