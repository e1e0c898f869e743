//! Deletes ended jobs, and published events and notifications, once their retention has passed.
//! Every replica prunes. With nothing to delete, a pass is one look into an index for each kind.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Prunable, Store};
use gamemaster_service::duty::{Duty, Pass};

use crate::settings::Settings;

const BATCH: u64 = 1000;
/// The rest between two batches of a backlog, so that turns keep most of the database.
const SHORTEST_REST: Duration = Duration::from_millis(100);
const LONGEST_REST: Duration = Duration::from_secs(60);
/// The longest that a chart looks back by the second, and by the minute.
const CHARTED_BY_SECOND: Duration = Duration::from_secs(3600);
const CHARTED_BY_MINUTE: Duration = Duration::from_secs(7 * 24 * 3600);

pub(crate) struct Pruner {
    pub(crate) store: Store,
    pub(crate) settings: Arc<Settings>,
}

impl Duty for Pruner {
    const NAME: &str = "pruner";

    async fn pass(&mut self) -> Pass {
        let settings = &self.settings;
        let mut rest = LONGEST_REST;
        for (kind, retention) in [
            (Prunable::Jobs, settings.job_retention),
            (Prunable::FailedJobs, settings.failed_job_retention),
            (Prunable::Events, settings.event_retention),
            (Prunable::Notifications, settings.event_retention),
            (Prunable::Activity, CHARTED_BY_SECOND),
            (Prunable::PastActivity, CHARTED_BY_MINUTE),
        ] {
            let rows: &str = kind.into();
            // A row outlives its retention by a tenth at most.
            rest = rest.min(retention / 10);
            match self.store.prune(kind, retention, BATCH).await {
                Ok(0) => {}
                Ok(count) => {
                    tracing::debug!(rows, count, "pruned");
                    if count >= BATCH {
                        rest = SHORTEST_REST;
                    }
                }
                // Nothing is urgent here, and the other kinds may fare better.
                Err(error) => tracing::warn!(rows, %error, "cannot prune"),
            }
        }
        Ok(rest.max(SHORTEST_REST))
    }
}
