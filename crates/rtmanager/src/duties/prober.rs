//! Asks every running engine for `/healthz`, and reports once when it has failed several times in
//! a row and once when it answers again. The counts are per container, and in memory only.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use gamemaster_rtmanager_wire::Health;
use gamemaster_service::duty::{Duty, Pass};
use tokio::sync::Semaphore;

use crate::events::Entry;
use crate::health_check::HealthCheck;
use crate::operations::Runtimes;
use crate::store::{Record, Store};

/// A round lasts until its last probe has ended, so engines that hang must not wait for each other.
const CONCURRENCY: usize = 1024;
/// A round's reports share PostgreSQL's pool with the operations.
const REPORTS_AT_ONCE: usize = 4;

pub(super) struct Prober {
    store: Arc<Store>,
    health_check: HealthCheck,
    reports: Semaphore,
    interval: Duration,
    threshold: u32,
    /// The key is a container's id. This is `None` until the first interval has begun.
    counts: Option<HashMap<String, FailureCount>>,
}

#[derive(Clone, Copy, Default)]
struct FailureCount {
    in_a_row: u32,
    published: bool,
}

impl Duty for Prober {
    const NAME: &str = "prober";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(1);

    async fn pass(&mut self) -> Pass {
        let Some(counts) = &self.counts else {
            self.counts = Some(HashMap::new());
            return Ok(self.interval);
        };
        let mut probes = Vec::new();
        for record in self.store.live().await? {
            if let Some(id) = record.running_container().map(str::to_owned) {
                let (prober, count) = (&*self, counts.get(&id).copied().unwrap_or_default());
                probes.push(async move { (id, prober.probe(&record, count).await) });
            }
        }
        let counts = stream::iter(probes).buffer_unordered(CONCURRENCY);
        self.counts = Some(counts.collect().await);
        Ok(self.interval)
    }
}

impl Prober {
    pub(super) fn new(runtimes: &Runtimes) -> Self {
        Self {
            store: runtimes.store.clone(),
            health_check: runtimes.health_check.clone(),
            reports: Semaphore::new(REPORTS_AT_ONCE),
            interval: runtimes.settings.probe_interval,
            threshold: runtimes.settings.probe_threshold.get(),
            counts: None,
        }
    }

    async fn probe(&self, record: &Record, before: FailureCount) -> FailureCount {
        let in_a_row = before.in_a_row.saturating_add(1);
        let (event, after) = match self.health_check.ask(&record.engine_endpoint).await {
            Ok(()) if !before.published => return FailureCount::default(),
            Ok(()) => (
                Health::ProbeRecovered {
                    prior_failure_count: before.in_a_row,
                },
                FailureCount::default(),
            ),
            Err(_) if before.published || in_a_row < self.threshold => {
                return FailureCount { in_a_row, ..before };
            }
            Err(failure) => (
                Health::ProbeFailed {
                    consecutive_failures: in_a_row,
                    last_status: failure.status,
                    last_error: failure.error,
                },
                FailureCount {
                    in_a_row,
                    published: true,
                },
            ),
        };
        let entry = Entry::health(&record.game_id, record.container_id.as_deref(), event);
        let _place = self.reports.acquire().await;
        match self.store.publish_if_running(record, &entry).await {
            Ok(()) => after,
            // The old count makes the next round try again.
            Err(error) => {
                tracing::warn!(%error, "cannot report the result of a probe");
                before
            }
        }
    }
}
