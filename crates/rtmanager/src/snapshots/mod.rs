//! The snapshot store: copies of the games' folders, in a folder or in S3.
//!
//! Nothing here takes a lease or knows of engines. The operations see to it that a save is still
//! while it is copied.

mod catalog;
mod copy;
mod location;
mod metrics;
mod places;
mod retention;
mod transfer;

use std::collections::HashSet;
use std::io;
use std::mem;
use std::num::NonZeroU32;
use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{Snapshot, SnapshotCause};
use gamemaster_service::settings::{ByteSize, Reader};
use tokio::sync::{Mutex, Notify};
use tokio::time::Instant;

use self::catalog::{Catalog, Part};
use self::location::{Backend, Location};
use self::metrics::Metrics;
use self::places::Places;
use self::transfer::by;
use crate::error::{Because, Code, Failure, Result};

/// This bounds a request that moves no archive, so that its caller learns why it failed.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);
/// The longest time that one copy may be given.
pub(crate) const LONGEST_TIMEOUT: Duration = Duration::from_secs(3600);

#[derive(Clone)]
pub(crate) struct Settings {
    location: Location,
    uses_instance_role: bool,
    keep: usize,
    most_bytes: u64,
    pub(crate) patch_timeout: Duration,
    pub(crate) restore_timeout: Duration,
}

impl Settings {
    pub(crate) fn read(env: &mut Reader) -> Self {
        let keep: NonZeroU32 = env.optional("SNAPSHOT_KEEP", "10");
        let most_bytes: ByteSize<{ 1 << 10 }> = env.optional("SNAPSHOT_MAX_SIZE", "4g");
        let mut timeout = |name, default| LONGEST_TIMEOUT.min(env.optional(name, default));
        Self {
            patch_timeout: timeout("SNAPSHOT_PATCH_TIMEOUT", "10s"),
            restore_timeout: timeout("SNAPSHOT_RESTORE_TIMEOUT", "10m"),
            location: env.optional("SNAPSHOT_STORE", ""),
            uses_instance_role: env.optional("SNAPSHOT_INSTANCE_ROLE", "false"),
            keep: keep.get() as usize,
            most_bytes: most_bytes.get() as u64,
        }
    }
}

pub(crate) struct Snapshots {
    settings: Settings,
    backend: Backend,
    places: Places,
    metrics: Metrics,
    /// These games have got a snapshot of a turn since they were last pruned.
    to_prune: Mutex<HashSet<GameId>>,
    /// This is notified when a game is added to those.
    pub(crate) confirmed: Notify,
}

impl Snapshots {
    pub(crate) fn open(settings: &Settings, state_root: &Path) -> anyhow::Result<Self> {
        let backend = Backend::open(settings, state_root);
        Ok(Self {
            backend: backend.context("cannot use RTMANAGER_SNAPSHOT_STORE")?,
            settings: settings.clone(),
            places: Places::new(),
            metrics: Metrics::new(),
            to_prune: Mutex::default(),
            confirmed: Notify::new(),
        })
    }

    /// Gives the snapshots that count, newest first.
    pub(crate) async fn list(&self, game: &GameId) -> Result<Vec<Snapshot>> {
        let listed = async {
            let catalog = Catalog::open(&self.backend, game).await?;
            catalog.snapshots(&catalog.objects().await?).await
        };
        request("list the snapshots", listed).await
    }

    /// Makes a pending snapshot count.
    pub(crate) async fn confirm(&self, game: &GameId, id: &str) -> Result<()> {
        let is_known = request("confirm the snapshot", self.promote(game, id)).await;
        let cause = SnapshotCause::Turn.as_str();
        if !is_known.inspect_err(|_| self.metrics.failed(cause))? {
            return Err(not_found(game, id));
        }
        self.to_prune.lock().await.insert(game.clone());
        self.confirmed.notify_one();
        Ok(())
    }

    async fn promote(&self, game: &GameId, id: &str) -> io::Result<bool> {
        let catalog = Catalog::open(&self.backend, game).await?;
        // This is read first, since a confirmation beside ours deletes it once the snapshot counts.
        let pending = catalog.read(id, Part::Pending).await?;
        if !catalog.has(id, Part::Manifest).await? {
            let Some(manifest) = pending else {
                return Ok(false);
            };
            catalog.write(&manifest, Part::Manifest).await?;
        }
        // The snapshot counts now, and the sweep deletes what this cannot.
        let _ = catalog.delete(id, Part::Pending).await;
        Ok(true)
    }

    /// Deletes all of a game's snapshots, pending and damaged ones too.
    pub(crate) async fn delete_all(&self, game: &GameId) -> Result<()> {
        let deleted = async {
            let catalog = Catalog::open(&self.backend, game).await?;
            catalog.delete_all(catalog.objects().await?).await?;
            catalog.delete_unfinished(Duration::ZERO).await
        };
        request("delete the snapshots", deleted).await
    }

    pub(crate) async fn take_games_to_prune(&self) -> HashSet<GameId> {
        mem::take(&mut *self.to_prune.lock().await)
    }
}

async fn request<T>(purpose: &str, work: impl Future<Output = io::Result<T>>) -> Result<T> {
    let outcome = by(Instant::now() + REQUEST_TIMEOUT, work).await;
    outcome.map_err(|error| Code::SnapshotFailed.because(format!("cannot {purpose}: {error}")))
}

fn not_found(game: &GameId, id: &str) -> Failure {
    Code::SnapshotNotFound.because(format!("game {game} has no snapshot {id}"))
}
