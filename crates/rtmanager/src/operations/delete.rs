//! Deleting all that is kept of a game. The record goes last, so a request that was cut off can be repeated.

use gamemaster_rtmanager_wire::{DesiredStatus, Status};

use super::{Operation, Outcome};
use crate::error::{Because, Code, Result};
use crate::store::OpKind;

impl Operation<'_> {
    pub(super) async fn delete_save(&mut self) -> Result<Outcome> {
        let (runtimes, game) = (self.runtimes, self.context.game);
        // A lost database or a failed first start leaves these, and nothing else could delete them.
        if self.record.is_none()
            && runtimes
                .driver
                .list(Some(game))
                .await?
                .iter()
                .all(|it| !it.alive)
        {
            runtimes.snapshots.delete_all(game).await?;
            self.lease.confirm().await?;
            self.remove_ended_containers().await?;
            runtimes.driver.placer().delete(game).await?;
        }
        let record = self.existing()?;
        if record.status == Status::Running || record.desired_status != DesiredStatus::Stopped {
            let message = format!("game {game} is running, or meant to; stop it first");
            return Err(Code::Conflict.because(message));
        }
        // These go first, since their failure promises that the save is unchanged.
        runtimes.snapshots.delete_all(game).await?;
        self.lease.confirm().await?;
        self.remove_ended_containers().await?;
        if record.container_id.is_some() {
            self.save(record.removed(), None, None).await?;
        }

        self.lease.confirm().await?;
        runtimes.driver.placer().delete(game).await?;
        let row = self.context.row(OpKind::DeleteSave, Some(&record));
        let record = self.existing()?;
        runtimes.store.forget(&record, &row).await?;
        runtimes.report(&row);
        Ok(Outcome {
            record,
            replay: false,
        })
    }
}
