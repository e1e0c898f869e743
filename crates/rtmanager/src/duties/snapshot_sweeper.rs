//! Removes what snapshots and restores leave behind when they are cut off, or never confirmed.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};
use tokio_util::sync::CancellationToken;

use crate::operations::Runtimes;

pub(super) struct SnapshotSweeper {
    runtimes: Arc<Runtimes>,
    stop: CancellationToken,
}

impl SnapshotSweeper {
    pub(super) fn new(runtimes: &Arc<Runtimes>, stop: &CancellationToken) -> Self {
        Self {
            runtimes: runtimes.clone(),
            stop: stop.clone(),
        }
    }

    async fn sweep_store(&self) -> Pass {
        let snapshots = &self.runtimes.snapshots;
        for game in snapshots.games().await? {
            if let Err(error) = snapshots.sweep(&game).await {
                tracing::warn!(game_id = game.as_str(), %error, "cannot sweep a game's snapshots");
            }
        }
        Ok(self.runtimes.settings.cleanup_interval)
    }
}

impl Duty for SnapshotSweeper {
    const NAME: &str = "snapshot sweeper";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(60);
    // A pass that was dropped would leave a game's lease to expire.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        for game in self.runtimes.driver.placer().staged_games().await? {
            self.runtimes.clear_staging(&game).await?;
        }
        let swept = self.stop.run_until_cancelled(self.sweep_store()).await;
        swept.unwrap_or(Ok(Duration::ZERO))
    }
}
