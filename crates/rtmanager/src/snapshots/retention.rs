//! Which of a game's objects are no longer kept.

use std::collections::HashSet;
use std::io;
use std::time::Duration;

use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{Snapshot, SnapshotCause};
use tokio::time::Instant;

use super::Snapshots;
use super::catalog::{Catalog, Object, Part};
use super::location::store_error;
use super::transfer::by;
use crate::clock::before_now;
use crate::store::Store;

/// A turn that fails again and again has a snapshot for each try.
const MOST_FOR_ONE_TURN: usize = 5;
/// This is well above the longest time that taking a snapshot may be given.
const ABANDONED_AFTER: Duration = Duration::from_secs(6 * 3600);
const TIMEOUT: Duration = Duration::from_secs(60);

impl Snapshots {
    /// The games that have something in the store.
    pub(crate) async fn games(&self) -> io::Result<Vec<GameId>> {
        let listing = self.backend.objects.list_with_delimiter(None);
        let listing = async { listing.await.map_err(store_error) };
        let listing = by(Instant::now() + TIMEOUT, listing).await?;
        let folders = listing.common_prefixes.iter();
        Ok(folders
            .filter_map(|folder| folder.filename()?.parse().ok())
            .collect())
    }

    /// Deletes what is left of snapshots that never came to count.
    pub(crate) async fn sweep(&self, game: &GameId) -> io::Result<()> {
        by(Instant::now() + TIMEOUT, async {
            let catalog = Catalog::open(&self.backend, game).await?;
            let objects = catalog.objects().await?;
            let abandoned = abandoned(objects, before_now(ABANDONED_AFTER));
            catalog.delete_all(abandoned).await?;
            catalog.delete_unfinished(ABANDONED_AFTER).await
        })
        .await
    }

    /// Deletes the snapshots that are past `SNAPSHOT_KEEP`.
    pub(crate) async fn prune(&self, game: &GameId, store: &Store) -> io::Result<()> {
        by(Instant::now() + TIMEOUT, async {
            let catalog = Catalog::open(&self.backend, game).await?;
            let mut objects = catalog.objects().await?;
            let snapshots = catalog.snapshots(&objects).await?;
            // What was taken since the last turn may still have to undo a patch or a rollback.
            let is_of_turn = |snapshot: &Snapshot| snapshot.cause == SnapshotCause::Turn.as_str();
            let Some(last_turn) = snapshots.iter().position(is_of_turn) else {
                return Ok(());
            };
            let surplus = surplus(&snapshots[last_turn..], self.settings.keep);
            if surplus.is_empty() {
                return Ok(());
            }
            // A rollback may ask for its snapshot again, until a turn shows that it is over.
            let restored = store.has_begun_restore_since(game, snapshots[last_turn].taken_at);
            if restored.await.map_err(io::Error::other)? {
                tracing::debug!(game_id = game.as_str(), "snapshots are kept for a restore");
                return Ok(());
            }
            objects.retain(|object| surplus.contains(object.id.as_str()));
            catalog.delete_all(objects).await
        })
        .await
    }
}

/// An archive stays for as long as its id has a manifest, even a damaged one.
fn abandoned(mut objects: Vec<Object>, cutoff: Time) -> Vec<Object> {
    let manifests = objects.iter().filter(|found| found.part == Part::Manifest);
    let counted: HashSet<_> = manifests.map(|found| found.id.clone()).collect();
    objects.retain(|object| {
        object.written_at < cutoff
            && (object.part == Part::Pending || !counted.contains(&object.id))
    });
    objects
}

/// Turns are ranked by their newest snapshot, and not by their numbers, which a rollback sets back.
fn surplus(newest_first: &[Snapshot], keep: usize) -> HashSet<&str> {
    let mut turns: Vec<Vec<&Snapshot>> = Vec::new();
    for snapshot in newest_first {
        let is_its_turn = |turn: &&mut Vec<&Snapshot>| {
            (&turn[0].history, turn[0].turn) == (&snapshot.history, snapshot.turn)
        };
        match turns.iter_mut().find(is_its_turn) {
            Some(turn) => turn.push(snapshot),
            None => turns.push(vec![snapshot]),
        }
    }
    let mut surplus = HashSet::new();
    for (rank, mut turn) in turns.into_iter().enumerate() {
        // A rollback to this turn takes the newest unmarked snapshot, so that one is never crowded out.
        if let Some(unmarked) = turn.iter().position(|snapshot| !snapshot.marked) {
            turn[..=unmarked].rotate_right(1);
        }
        let kept = if rank < keep { MOST_FOR_ONE_TURN } else { 0 };
        surplus.extend(turn.iter().skip(kept).map(|snapshot| snapshot.id.as_str()));
    }
    surplus
}
