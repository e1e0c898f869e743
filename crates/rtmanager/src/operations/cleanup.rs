//! Removing a stopped container. The state directory is the game itself, and stays.

use gamemaster_rtmanager_wire::Status;

use super::{Operation, Outcome, Runtimes};
use crate::clock::before_now;
use crate::error::{Because, Code, Result};
use crate::store::{OpKind, OpSource};

impl Operation<'_> {
    pub(super) async fn cleanup(&mut self) -> Result<Outcome> {
        let record = self.existing()?;
        if record.status == Status::Running {
            let message = format!("game {} is running; stop it first", record.game_id);
            return Err(Code::Conflict.because(message));
        }
        // The game may have run again since the cleaner listed it.
        let too_young = self.context.origin.source == OpSource::AutoTtl
            && record.last_op_at >= self.runtimes.retention_cutoff();
        let Some(id) = record.container_id.as_deref().filter(|_| !too_young) else {
            return self.nothing_to_do();
        };
        self.runtimes.driver.remove(id).await?;
        self.save(record.removed(), Some(OpKind::CleanupContainer), None)
            .await
    }
}

impl Runtimes {
    pub(crate) fn retention_cutoff(&self) -> gamemaster_entities::Time {
        before_now(self.settings.retention)
    }
}
