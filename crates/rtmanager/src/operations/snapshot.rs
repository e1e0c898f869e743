//! Taking a snapshot before a turn, and before a patch.

use std::sync::Arc;
use std::time::{Duration, Instant};

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{Guards, Snapshot, SnapshotCause, SnapshotRequest, Status};

use super::runner::scope;
use super::{Operation, Runtimes};
use crate::clock::now;
use crate::error::{Because, Code, Result};
use crate::save::Save;
use crate::store::{OpKind, Origin};

impl Runtimes {
    /// Takes a snapshot before a turn. It changes no record, so it has no row in the log.
    pub(crate) async fn take_snapshot(
        self: &Arc<Self>,
        game: GameId,
        request: SnapshotRequest,
        guards: Guards,
        timeout: Duration,
        origin: Origin,
    ) -> Result<Snapshot> {
        let (runtimes, began) = (self.clone(), Instant::now());
        let scope = scope(&game, Some(OpKind::Snapshot), &origin);
        self.in_own_task(scope, async move {
            let lease = runtimes.lease_unless_busy(&game, OpKind::Snapshot).await?;
            let taken = async {
                let operation = runtimes.begin(&lease, &game).await?;
                let left = timeout.saturating_sub(began.elapsed());
                operation
                    .snapshot_before_turn(&request, &guards, left)
                    .await
            };
            let taken = taken.await;
            lease.release().await;
            taken.inspect_err(|error| tracing::warn!(%error, "no snapshot was taken"))
        })
        .await
    }
}

impl Operation<'_> {
    /// Every turn waits for this. So it does not ask the driver, and writes nothing to PostgreSQL.
    async fn snapshot_before_turn(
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
        let taken = self
            .snapshot(request, SnapshotCause::Turn, self.open_save(), timeout)
            .await?;
        taken.ok_or_else(|| Code::SnapshotFailed.because("the game's folder is absent or empty"))
    }

    pub(super) async fn open_save_for_patch(&self) -> Result<Arc<dyn Save>> {
        let limit = self.runtimes.settings.snapshots.patch_timeout;
        let opened = tokio::time::timeout(limit, self.open_save()).await;
        opened.unwrap_or_else(|_| {
            Err(Code::SnapshotFailed.because("the save was not reached in time"))
        })
    }

    /// The old engine must have ended. Only a failure of PostgreSQL fails the patch.
    pub(super) async fn snapshot_before_patch(
        &self,
        request: &SnapshotRequest,
        save: Result<Arc<dyn Save>>,
    ) -> Result<()> {
        // The new image may have run since the first try, whether or not that stored anything.
        if self.has_passed(OpKind::PatchSnapshot, &request.id).await? {
            return Ok(());
        }
        let timeout = self.runtimes.settings.snapshots.patch_timeout;
        let taken = self
            .snapshot(request, SnapshotCause::Patch, async { save }, timeout)
            .await;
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
        save: impl Future<Output = Result<Arc<dyn Save>>>,
        timeout: Duration,
    ) -> Result<Option<Snapshot>> {
        let mut snapshot = Snapshot::new(request, cause, now());
        snapshot.image_ref = self.existing()?.image_ref;
        let (snapshots, game) = (&self.runtimes.snapshots, self.context.game);
        snapshots.take(game, save, snapshot, timeout).await
    }
}
