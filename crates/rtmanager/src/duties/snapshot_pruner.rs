//! Prunes a game's snapshots after it has got a new one, away from the turn that waits.

use std::sync::Arc;

use futures_util::{StreamExt, stream};
use gamemaster_service::duty::{Duty, Pass};

use crate::operations::Runtimes;

const CONCURRENCY: usize = 4;

pub(super) struct SnapshotPruner(pub(super) Arc<Runtimes>);

impl Duty for SnapshotPruner {
    const NAME: &str = "snapshot pruner";

    /// What a failure or a shutdown leaves is pruned after the game's next turn.
    async fn pass(&mut self) -> Pass {
        let Runtimes {
            snapshots, store, ..
        } = &*self.0;
        let games = stream::iter(snapshots.take_games_to_prune().await);
        let pruned = games.for_each_concurrent(CONCURRENCY, |game| async move {
            if let Err(error) = snapshots.prune(&game, store).await {
                tracing::warn!(game_id = game.as_str(), %error, "cannot prune a game's snapshots");
            }
        });
        pruned.await;
        Ok(self.0.settings.cleanup_interval)
    }

    async fn woken(&mut self) {
        self.0.snapshots.confirmed.notified().await;
    }
}
