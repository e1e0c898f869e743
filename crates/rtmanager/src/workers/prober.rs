//! Asks every running engine for `/healthz`. One failure is no news, and neither is one more after
//! the news is out. The counts are per container and in memory only.

use std::collections::HashMap;
use std::sync::Arc;

use futures_util::{StreamExt, stream};

use super::logged;
use crate::error::Result;
use crate::events::{Entry, Health};
use crate::operations::Runtimes;
use crate::store::Record;

const CONCURRENCY: usize = 16;

#[derive(Clone, Copy, Default)]
struct Streak {
    failures: u32,
    published: bool,
}

pub(super) async fn run(runtimes: Arc<Runtimes>) {
    let mut streaks = HashMap::new();
    loop {
        tokio::time::sleep(runtimes.settings.probe_interval).await;
        if let Some(next) = logged("prober", pass(&runtimes, &streaks).await) {
            streaks = next;
        }
    }
}

async fn pass(
    runtimes: &Runtimes,
    streaks: &HashMap<String, Streak>,
) -> Result<HashMap<String, Streak>> {
    let mut probes = Vec::new();
    for record in runtimes.store.live().await? {
        if let Some(id) = record.running_container().map(str::to_owned) {
            let streak = streaks.get(&id).copied().unwrap_or_default();
            probes.push(async move { (id, probe(runtimes, &record, streak).await) });
        }
    }
    Ok(stream::iter(probes)
        .buffer_unordered(CONCURRENCY)
        .collect()
        .await)
}

async fn probe(runtimes: &Runtimes, record: &Record, before: Streak) -> Streak {
    let failures = before.failures.saturating_add(1);
    let (event, after) = match runtimes.health_check.ask(&record.engine_endpoint).await {
        Ok(()) if !before.published => return Streak::default(),
        Ok(()) => (
            Health::ProbeRecovered {
                prior_failure_count: before.failures,
            },
            Streak::default(),
        ),
        Err(_) if before.published || failures < runtimes.settings.probe_threshold.get() => {
            return Streak { failures, ..before };
        }
        Err(unwell) => (
            Health::ProbeFailed {
                consecutive_failures: failures,
                last_status: unwell.status,
                last_error: unwell.error,
            },
            Streak {
                failures,
                published: true,
            },
        ),
    };
    let entry = Entry::health(record, &event);
    match logged(
        "prober",
        runtimes.store.publish_if_running(record, &entry).await,
    ) {
        Some(()) => after,
        None => before,
    }
}
