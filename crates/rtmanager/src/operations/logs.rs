//! Reading what an engine wrote. It takes no lease, so it also works during an operation.

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{EngineExit, ExitCause, Logs};

use super::{Runtimes, not_found};
use crate::clock::now;
use crate::error::Result;
use crate::output::Tail;

impl Runtimes {
    pub(crate) async fn logs(&self, game: &GameId, lines: u32) -> Result<Logs> {
        let record = self.store.record(game).await?;
        let record = record.ok_or_else(|| not_found(game))?;
        let current = match &record.container_id {
            Some(id) => self.driver.output(id, Tail::requested(lines)).await?,
            None => None,
        };
        let last_exit = self.store.last_exit(game).await?;
        // Once the container is gone, its output is known only if it was the last one to die.
        let stored = last_exit
            .as_ref()
            .filter(|exit| exit.ended_at >= record.started_at)
            .map(|exit| exit.output.clone());
        let output = current.or(stored).unwrap_or_default();
        Ok(Logs::new(&output, last_exit, lines))
    }

    /// Describes a container that has ended. Output that cannot be read is left out, because the
    /// end must be recorded all the same.
    pub(super) async fn describe_exit(
        &self,
        id: &str,
        image_ref: &str,
        cause: ExitCause,
        exit_code: Option<i64>,
    ) -> EngineExit {
        let mut exit = EngineExit::new(id, image_ref, cause, now());
        exit.exit_code = exit_code;
        match self.driver.output(id, Tail::STORED).await {
            Ok(output) => exit.output = output.unwrap_or_default(),
            Err(error) => tracing::warn!(%error, "cannot read the output of an engine that ended"),
        }
        exit
    }
}
