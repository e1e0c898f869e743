//! Finds the games whose record and containers disagree.
//!
//! A pass first compares two lists without any lease. An operation may be changing a game just
//! then, so each game that seems to differ is looked at again under its lease. The driver's events
//! merely bring the next pass forward, so a lost event costs time and never a result.

#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::Status;
use gamemaster_service::duty::{Duty, Pass};
use opentelemetry::KeyValue;
use tokio_util::sync::CancellationToken;

use crate::error::Result;
use crate::operations::Runtimes;

/// This pause lets one pass serve a burst of events.
const LEAST_PAUSE: Duration = Duration::from_millis(100);
const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub(super) struct Reconciler {
    runtimes: Arc<Runtimes>,
    stop: CancellationToken,
}

impl Duty for Reconciler {
    const NAME: &str = "reconciler";
    const REST_AFTER_ERROR: Duration = RETRY_PAUSE;
    // A pass that was dropped would leave a game's lease to expire.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        let mut is_settled = true;
        for game in self.games_that_differ().await? {
            if self.stop.is_cancelled() {
                break;
            }
            is_settled &= self.reconcile(&game).await;
        }
        self.count_records().await?;
        let interval = self.runtimes.settings.reconcile_interval;
        Ok(match is_settled {
            true => interval,
            false => interval.min(RETRY_PAUSE),
        })
    }

    async fn woken(&mut self) {
        self.runtimes.driver.changed().await;
        tokio::time::sleep(LEAST_PAUSE).await;
    }
}

impl Reconciler {
    pub(super) fn new(runtimes: &Arc<Runtimes>, stop: &CancellationToken) -> Self {
        Self {
            runtimes: runtimes.clone(),
            stop: stop.clone(),
        }
    }

    async fn games_that_differ(&self) -> Result<BTreeSet<GameId>> {
        let containers = self.runtimes.driver.list(None).await?;
        let alive = containers.iter().filter(|container| container.alive);
        let unhealthy: HashMap<_, _> = alive
            .clone()
            .map(|found| (found.id.as_str(), found.unhealthy))
            .collect();

        let mut games: BTreeSet<_> = alive.map(|container| container.game.clone()).collect();
        for record in self.runtimes.store.live().await? {
            let found = record.running_container().and_then(|id| unhealthy.get(id));
            if found == Some(&record.unhealthy) {
                games.remove(&record.game_id);
            } else {
                games.insert(record.game_id);
            }
        }
        Ok(games)
    }

    /// Says whether the game could be looked at. One game's failure must not end the pass.
    async fn reconcile(&self, game: &GameId) -> bool {
        let outcome = self.runtimes.reconcile(game).await;
        outcome.unwrap_or_else(|error| {
            tracing::warn!(game_id = game.as_str(), %error, "cannot reconcile a game");
            false
        })
    }

    async fn count_records(&self) -> Result<()> {
        let counts = self.runtimes.store.counts().await?;
        for status in Status::ALL {
            let found = counts.iter().find(|(of, _)| of == status);
            let labels = [KeyValue::new("status", status.as_str())];
            let count = found.map_or(0, |&(_, count)| count);
            self.runtimes.metrics.records.record(count, &labels);
        }
        Ok(())
    }
}
