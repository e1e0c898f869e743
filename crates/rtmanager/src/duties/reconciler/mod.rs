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

use futures_util::{StreamExt, stream};
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::Status;
use gamemaster_service::duty::{Duty, Pass};
use opentelemetry::KeyValue;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use crate::error::Result;
use crate::operations::Runtimes;

const CONCURRENCY: usize = 16;
/// The pause after a pass lets the next one serve a burst of events.
const LEAST_PAUSE: Duration = Duration::from_millis(50);
const PAUSE_WHEN_BUSY: Duration = Duration::from_millis(250);
const PAUSE_AFTER_ERROR: Duration = Duration::from_secs(1);

pub(super) struct Reconciler {
    runtimes: Arc<Runtimes>,
    stop: CancellationToken,
    next_pass_from: Instant,
}

impl Duty for Reconciler {
    const NAME: &str = "reconciler";
    const REST_AFTER_ERROR: Duration = PAUSE_AFTER_ERROR;
    // A pass that was dropped would leave a game's lease to expire.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        let began = Instant::now();
        let games = self.games_that_differ().await?;
        // Listing many containers is costly, and must not crowd out the starts that cause events.
        let pause = LEAST_PAUSE.max(began.elapsed());
        let checks: Vec<_> = games.iter().map(|game| self.reconcile(game)).collect();
        let checks = stream::iter(checks).buffer_unordered(CONCURRENCY);
        let retries: Vec<_> = checks.collect().await;
        self.count_records().await?;
        self.next_pass_from = Instant::now() + pause;
        let retry = retries.into_iter().flatten().min();
        let interval = self.runtimes.settings.reconcile_interval;
        Ok(retry.map_or(interval, |retry| retry.max(pause).min(interval)))
    }

    async fn woken(&mut self) {
        self.runtimes.driver.changed().await;
        sleep_until(self.next_pass_from).await;
    }
}

impl Reconciler {
    pub(super) fn new(runtimes: &Arc<Runtimes>, stop: &CancellationToken) -> Self {
        Self {
            runtimes: runtimes.clone(),
            stop: stop.clone(),
            next_pass_from: Instant::now(),
        }
    }

    async fn games_that_differ(&self) -> Result<BTreeSet<GameId>> {
        let containers = self.runtimes.driver.list(None).await?;
        let alive = containers.iter().filter(|container| container.alive);
        let unhealthy: HashMap<_, _> = alive
            .clone()
            .filter(|found| !found.is_ending)
            .map(|found| (found.id.as_str(), found.unhealthy))
            .collect();

        let mut games: BTreeSet<_> = alive.map(|container| container.game.clone()).collect();
        let records = self.runtimes.store.live().await?;
        for record in records {
            let found = record.running_container().and_then(|id| unhealthy.get(id));
            if found == Some(&record.unhealthy) {
                games.remove(&record.game_id);
            } else {
                games.insert(record.game_id);
            }
        }
        Ok(games)
    }

    /// Says how soon to try again, if the game could not be looked at. One game's failure must not
    /// end the pass.
    async fn reconcile(&self, game: &GameId) -> Option<Duration> {
        if self.stop.is_cancelled() {
            return None;
        }
        match self.runtimes.reconcile(game).await {
            Ok(true) => None,
            Ok(false) => Some(PAUSE_WHEN_BUSY),
            Err(error) => {
                tracing::warn!(game_id = game.as_str(), %error, "cannot reconcile a game");
                Some(PAUSE_AFTER_ERROR)
            }
        }
    }

    async fn count_records(&self) -> Result<()> {
        let troubled = self.runtimes.store.count_unhealthy().await?;
        self.runtimes.metrics.unhealthy.record(troubled, &[]);
        let counts = self.runtimes.store.counts().await?;
        for status in Status::ALL {
            let found = counts.iter().find(|(of, _)| of == status.as_str());
            let labels = [KeyValue::new("status", status.as_str())];
            let count = found.map_or(0, |&(_, count)| count);
            self.runtimes.metrics.records.record(count, &labels);
        }
        Ok(())
    }
}
