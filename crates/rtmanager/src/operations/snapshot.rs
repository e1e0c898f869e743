//! Taking a snapshot before a turn, and before a patch.

use std::time::Duration;

use gamemaster_rtmanager_wire::{Guards, Snapshot, SnapshotCause, SnapshotRequest, Status};

use super::Operation;
use crate::clock::now;
use crate::error::{Because, Code, Result};
use crate::store::{Change, LogRow, OpKind};

impl Operation<'_> {
    /// Every turn waits for this. So it does not ask the driver, and writes nothing to PostgreSQL.
    pub(super) async fn snapshot_before_turn(
        &self,
        request: &SnapshotRequest,
        guards: &Guards,
        timeout: Duration,
    ) -> Result<Snapshot> {
        self.check(guards)?;
        let record = self.existing()?;
        if record.status != Status::Running || !record.is_readable() {
            let message = format!("no engine of game {} is known to run", record.game_id);
            return Err(Code::Conflict.because(message));
        }
        let taken = self.snapshot(request, SnapshotCause::Turn, timeout).await?;
        taken.ok_or_else(|| Code::SnapshotFailed.because("the game's folder is absent or empty"))
    }

    /// The old engine must have ended. Only a failure of PostgreSQL fails the patch.
    pub(super) async fn snapshot_before_patch(&self, request: &SnapshotRequest) -> Result<()> {
        // The new image may have run since the first try, whether or not that stored anything.
        if self.has_passed(OpKind::PatchSnapshot, &request.id).await? {
            return Ok(());
        }
        let timeout = self.runtimes.settings.snapshots.patch_timeout;
        let taken = self.snapshot(request, SnapshotCause::Patch, timeout).await;
        let mut row = self.step(OpKind::PatchSnapshot, Some(&request.id));
        if let Err(failure) = taken {
            row.error_code = Some(failure.code.as_str());
            row.error_message = Some(failure.message);
        }
        self.log(&row).await
    }

    /// `None` means that the folder is absent or empty.
    pub(super) async fn snapshot(
        &self,
        request: &SnapshotRequest,
        cause: SnapshotCause,
        timeout: Duration,
    ) -> Result<Option<Snapshot>> {
        let mut snapshot = Snapshot::new(request, cause, now());
        snapshot.image_ref = self.existing()?.image_ref;
        let (snapshots, game) = (&self.runtimes.snapshots, self.context.game);
        snapshots.take(game, self.folder(), snapshot, timeout).await
    }

    /// Makes the log row of a step. By its `key`, a repeat of the request knows that it has passed.
    pub(super) fn step(&self, kind: OpKind, key: Option<&str>) -> LogRow {
        let mut row = self.context.row(kind, self.record.as_ref());
        row.origin.key = key.and_then(|key| key.parse().ok());
        row
    }

    pub(super) async fn has_passed(&self, step: OpKind, key: &str) -> Result<bool> {
        let store = &self.runtimes.store;
        store.has_logged(self.context.game, step, key).await
    }

    pub(super) async fn log(&self, row: &LogRow) -> Result<()> {
        let change = Change {
            record: None,
            log: Some(row),
            entry: None,
            exit: None,
        };
        self.runtimes.store.commit(change).await?;
        self.runtimes.report(row);
        Ok(())
    }
}
