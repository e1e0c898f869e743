//! Finds the games whose record and containers disagree.
//!
//! A pass first compares two lists without any lease, which only yields suspects: each is then
//! looked at again under its lease. The driver's events merely bring the next pass forward, so a
//! lost event costs time and never a result.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use opentelemetry::KeyValue;
use strum::VariantArray;
use tokio_util::sync::CancellationToken;

use super::{RETRY_PAUSE, logged, pause};
use crate::error::Result;
use crate::operations::Runtimes;
use crate::store::Status;

/// Lets one pass serve a burst of events.
const LEAST_PAUSE: Duration = Duration::from_millis(100);

pub(super) async fn run(runtimes: Arc<Runtimes>, stop: CancellationToken) {
    let interval = runtimes.settings.reconcile_interval;
    loop {
        let wait = match logged("reconciler", pass(&runtimes, &stop).await) {
            Some(true) => interval,
            _ => interval.min(RETRY_PAUSE),
        };
        let event = tokio::time::timeout(wait, runtimes.driver.changed());
        stop.run_until_cancelled(event).await;
        if !pause(&stop, LEAST_PAUSE).await {
            return;
        }
    }
}

/// Whether every suspect could be looked at.
async fn pass(runtimes: &Runtimes, stop: &CancellationToken) -> Result<bool> {
    let mut settled = true;
    for game in suspects(runtimes).await? {
        if stop.is_cancelled() {
            break;
        }
        settled &= logged("reconciler", runtimes.reconcile(&game).await) == Some(true);
    }
    let counts = runtimes.store.counts().await?;
    for status in Status::VARIANTS {
        let count = counts
            .iter()
            .find(|(of, _)| of == status)
            .map_or(0, |&(_, count)| count);
        runtimes
            .metrics
            .records
            .record(count, &[KeyValue::new("status", status.to_string())]);
    }
    Ok(settled)
}

async fn suspects(runtimes: &Runtimes) -> Result<BTreeSet<GameId>> {
    let containers = runtimes.driver.list(None).await?;
    let alive = containers.iter().filter(|container| container.alive);
    let unhealthy: HashMap<_, _> = alive
        .clone()
        .map(|found| (found.id.as_str(), found.unhealthy))
        .collect();

    let mut suspects: BTreeSet<_> = alive.map(|container| container.game.clone()).collect();
    for record in runtimes.store.live().await? {
        let found = record.running_container().and_then(|id| unhealthy.get(id));
        if found == Some(&record.unhealthy) {
            suspects.remove(&record.game_id);
        } else {
            suspects.insert(record.game_id);
        }
    }
    Ok(suspects)
}
