//! Copies a save to the store, and back into staging.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{Snapshot, SnapshotCause};
use object_store::ObjectStoreExt;
use tokio::runtime::Handle;
use tokio::time::Instant;
use uuid::Uuid;

use super::catalog::{Catalog, Manifest, Part, if_present};
use super::transfer::{Download, Upload, by};
use super::{Snapshots, not_found};
use crate::error::{Because, Code, Result};
use crate::save::{Limits, Save, Staged, UnpackError};

const LARGE_BYTES: u64 = 16 << 20;
const LARGE_ENTRIES: u64 = 4000;

impl Snapshots {
    /// Stores the save as `snapshot`, unless one with that id counts already. One that is taken
    /// before a turn is pending. `None` means that the folder is absent or empty.
    pub(crate) async fn take(
        &self,
        game: &GameId,
        save: impl Future<Output = Result<Arc<dyn Save>>>,
        snapshot: Snapshot,
        timeout: Duration,
    ) -> Result<Option<Snapshot>> {
        let (began, id) = (Instant::now(), snapshot.id.clone());
        let cause = snapshot.cause.clone();
        let limits = Limits {
            bytes: self.settings.most_bytes,
            deadline: began + timeout,
        };
        let stored = async {
            let save = save
                .await
                .map_err(|failure| io::Error::other(failure.message))?;
            self.store(game, save, snapshot, limits).await
        };
        let stored = by(limits.deadline, stored).await;
        match &stored {
            Ok(Some(snapshot)) => self.metrics.taken(snapshot, began.elapsed()),
            Ok(None) => {}
            Err(_) => self.metrics.failed(&cause),
        }
        let failed = |error| format!("cannot take snapshot {id}: {error}");
        stored.map_err(|error| Code::SnapshotFailed.because(failed(error)))
    }

    async fn store(
        &self,
        game: &GameId,
        save: Arc<dyn Save>,
        mut snapshot: Snapshot,
        limits: Limits,
    ) -> io::Result<Option<Snapshot>> {
        let is_pending = snapshot.cause == SnapshotCause::Turn.as_str();
        let catalog = Catalog::open(&self.backend, game).await?;
        if let Some(earlier) = catalog.read(&snapshot.id, Part::Manifest).await? {
            if earlier.snapshot.cause != snapshot.cause {
                return Err(io::Error::other("another snapshot has this id"));
            }
            return Ok(Some(earlier.snapshot));
        }
        let measured = save.clone();
        let extent = self.places.run(false, move || measured.measure(limits));
        let extent = extent.await?;
        match extent.entries {
            // A running engine's folder must have been lost, and a rollback to this would lose the game.
            0 if is_pending => {
                return Err(io::Error::other("the game's folder is absent or empty"));
            }
            0 => return Ok(None),
            _ => {}
        }

        let archive = Uuid::new_v4();
        let mut upload = Upload::new(
            self.backend.objects.clone(),
            catalog.path(&snapshot.id, Part::Archive(archive)),
            self.backend.part_size(extent.bytes),
            limits.deadline,
        );
        let is_large = extent.bytes > LARGE_BYTES || extent.entries > LARGE_ENTRIES;
        let uploaded = self.places.run(is_large, move || {
            save.pack(limits, &mut upload)?;
            upload.finish()?;
            Ok((upload.tally.bytes, upload.tally.checksum()))
        });
        (snapshot.bytes, snapshot.checksum) = uploaded.await?;
        let manifest = Manifest { snapshot, archive };
        let part = match is_pending {
            true => Part::Pending,
            false => Part::Manifest,
        };
        catalog.write(&manifest, part).await?;
        Ok(Some(manifest.snapshot))
    }

    /// Unpacks a snapshot beside the save, and gives it only if it is whole.
    pub(crate) async fn fetch(
        &self,
        game: &GameId,
        save: Arc<dyn Save>,
        id: &str,
    ) -> Result<Staged> {
        let deadline = Instant::now() + self.settings.restore_timeout;
        match by(deadline, self.stage(game, save, id, deadline)).await {
            Ok(Some(staged)) => Ok(staged),
            Ok(None) => Err(not_found(game, id)),
            Err(error) => {
                let code = match error.kind() {
                    ErrorKind::InvalidData => Code::SnapshotDamaged,
                    _ => Code::SnapshotFailed,
                };
                Err(code.because(format!("cannot restore snapshot {id}: {error}")))
            }
        }
    }

    async fn stage(
        &self,
        game: &GameId,
        save: Arc<dyn Save>,
        id: &str,
        deadline: Instant,
    ) -> io::Result<Option<Staged>> {
        let catalog = Catalog::open(&self.backend, game).await?;
        let Some(Manifest { snapshot, archive }) = catalog.read(id, Part::Manifest).await? else {
            return Ok(None);
        };
        let (objects, runtime) = (self.backend.objects.clone(), Handle::current());
        let path = catalog.path(id, Part::Archive(archive));
        // The archive is asked for only once it has a place, or its connection would wait idle.
        let staged = self.places.run(snapshot.bytes > LARGE_BYTES, move || {
            let found = by(deadline, async { if_present(objects.get(&path).await) });
            let found = runtime.block_on(found)?;
            let found = found.ok_or_else(|| damaged("its archive is missing"))?;
            if found.meta.size != snapshot.bytes {
                let (size, expected) = (found.meta.size, snapshot.bytes);
                let cause = format!("its archive has {size} bytes, and should have {expected}");
                return Err(damaged(&cause));
            }
            unpack_whole(&*save, Download::new(found, deadline), &snapshot)
        });
        staged.await.map(Some)
    }
}

fn unpack_whole(save: &dyn Save, mut archive: Download, of: &Snapshot) -> io::Result<Staged> {
    let staged = save.stage(&mut archive).and_then(|staged| {
        // The checksum also covers what follows the last entry.
        io::copy(&mut archive, &mut io::sink())?;
        Ok(staged)
    });
    match (archive.failure, staged) {
        (Some(error), _) | (None, Err(UnpackError::Disk(error))) => Err(error),
        (None, Err(UnpackError::Archive(cause))) => Err(damaged(&cause)),
        (None, Ok(_)) if archive.tally.checksum() != of.checksum => {
            Err(damaged("its archive does not match its checksum"))
        }
        (None, Ok(staged)) => Ok(staged),
    }
}

fn damaged(cause: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, cause)
}
