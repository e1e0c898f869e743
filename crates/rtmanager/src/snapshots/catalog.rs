//! One game's objects in the store. Nothing else knows of its snapshots, so they outlive the host.
//!
//! | Object | Is |
//! |---|---|
//! | `<game>/<id>.<random>.tar` | An archive. A try that was given up can never overwrite a later one |
//! | `<game>/<id>.pending` | The manifest of a snapshot that does not count yet |
//! | `<game>/<id>.json` | The manifest of one that counts. It is written last and deleted first |

use std::cmp::Reverse;
use std::fs;
use std::io::{self, ErrorKind};
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, stream};
use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::Snapshot;
use object_store::ObjectStoreExt;
use object_store::path::Path;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::location::{Backend, store_error};
use crate::blocking::blocking;

const LARGEST_MANIFEST: u64 = 64 << 10;
const READS_AT_ONCE: usize = 8;

#[derive(Clone)]
pub(super) struct Catalog {
    pub(super) backend: Backend,
    game: GameId,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    #[serde(flatten)]
    pub(super) snapshot: Snapshot,
    /// This is the random part of the archive's name.
    pub(super) archive: Uuid,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Archive(Uuid),
    Pending,
    Manifest,
}

pub(super) struct Object {
    pub(super) id: String,
    pub(super) part: Part,
    pub(super) written_at: Time,
}

impl Catalog {
    pub(super) async fn open(backend: &Backend, game: &GameId) -> io::Result<Self> {
        let (backend, game) = (backend.clone(), game.clone());
        blocking(move || backend.prepare().map(|()| Self { backend, game })).await
    }

    pub(super) fn path(&self, id: &str, part: Part) -> Path {
        let name = match part {
            Part::Archive(random) => format!("{id}.{random}.tar"),
            Part::Pending => format!("{id}.pending"),
            Part::Manifest => format!("{id}.json"),
        };
        Path::from_iter([self.game.as_str(), &name])
    }

    /// Leaves out what is not named like one of ours.
    pub(super) async fn objects(&self) -> io::Result<Vec<Object>> {
        let prefix = Path::from(self.game.as_str());
        let listing = self.backend.objects.list_with_delimiter(Some(&prefix));
        let found = listing.await.map_err(store_error)?.objects.into_iter();
        let ours = found.filter_map(|found| {
            let (id, part) = parse_name(found.location.filename()?)?;
            Some(Object {
                id: id.parse::<GameId>().ok()?.to_string(),
                part,
                written_at: found.last_modified,
            })
        });
        Ok(ours.collect())
    }

    /// Gives the snapshots that count, newest first. A damaged manifest hides no other.
    pub(super) async fn snapshots(&self, objects: &[Object]) -> io::Result<Vec<Snapshot>> {
        let manifests = objects.iter().filter(|found| found.part == Part::Manifest);
        let reads = manifests.map(
            async |found| match self.read(&found.id, Part::Manifest).await {
                Err(error) if error.kind() == ErrorKind::InvalidData => {
                    let (game_id, snapshot_id) = (self.game.as_str(), &found.id);
                    tracing::warn!(game_id, snapshot_id, %error, "a snapshot is left out");
                    Ok(None)
                }
                read => read,
            },
        );
        let reads = stream::iter(Vec::from_iter(reads)).buffer_unordered(READS_AT_ONCE);
        let manifests: Vec<_> = reads.try_collect().await?;
        let manifests = manifests.into_iter().flatten();
        let mut snapshots: Vec<_> = manifests.map(|manifest| manifest.snapshot).collect();
        snapshots.sort_by_key(|snapshot| Reverse(snapshot.taken_at));
        Ok(snapshots)
    }

    /// A damaged manifest is an error of the kind `InvalidData`.
    pub(super) async fn read(&self, id: &str, part: Part) -> io::Result<Option<Manifest>> {
        let found = self.backend.objects.get(&self.path(id, part)).await;
        let Some(found) = if_present(found)? else {
            return Ok(None);
        };
        let damaged = || io::Error::new(ErrorKind::InvalidData, "its manifest is damaged");
        if !(1..=LARGEST_MANIFEST).contains(&found.meta.size) {
            return Err(damaged());
        }
        let bytes = found.bytes().await.map_err(store_error)?;
        let manifest = serde_json::from_slice::<Manifest>(&bytes).ok();
        let manifest = manifest.filter(|manifest| manifest.snapshot.id == id);
        manifest.map(Some).ok_or_else(damaged)
    }

    pub(super) async fn write(&self, manifest: &Manifest, part: Part) -> io::Result<()> {
        let path = self.path(&manifest.snapshot.id, part);
        let bytes = serde_json::to_vec_pretty(manifest)?;
        let written = self.backend.objects.put(&path, bytes.into()).await;
        written.map(drop).map_err(store_error)
    }

    pub(super) async fn has(&self, id: &str, part: Part) -> io::Result<bool> {
        let found = self.backend.objects.head(&self.path(id, part)).await;
        Ok(if_present(found)?.is_some())
    }

    pub(super) async fn delete(&self, id: &str, part: Part) -> io::Result<()> {
        let deleted = self.backend.objects.delete(&self.path(id, part)).await;
        if_present(deleted).map(drop)
    }

    /// Manifests go first, so that no snapshot is ever listed without its archive.
    pub(super) async fn delete_all(&self, mut objects: Vec<Object>) -> io::Result<()> {
        objects.sort_by_key(|object| matches!(object.part, Part::Archive(_)));
        for object in objects {
            self.delete(&object.id, object.part).await?;
        }
        Ok(())
    }

    /// Removes the half-written files that a killed manager has left in a store on disk, and the
    /// game's folder there if `age` is zero. `object_store` neither lists nor deletes them.
    pub(super) async fn delete_unfinished(&self, age: Duration) -> io::Result<()> {
        let Some(root) = &self.backend.folder else {
            return Ok(());
        };
        let folder = root.join(self.game.as_str());
        blocking(move || {
            for file in fs::read_dir(&folder).into_iter().flatten().flatten() {
                let name = file.file_name().into_string().unwrap_or_default();
                let finished = name.split_once('#').and_then(|(name, _)| parse_name(name));
                let written = file.metadata().and_then(|file| file.modified());
                let is_old = written.is_ok_and(|at| at.elapsed().unwrap_or_default() >= age);
                if finished.is_some() && is_old {
                    fs::remove_file(file.path())?;
                }
            }
            if age.is_zero() {
                // It stays if it holds something that is not ours.
                let _ = fs::remove_dir(&folder);
            }
            Ok(())
        })
        .await
    }
}

fn parse_name(name: &str) -> Option<(&str, Part)> {
    match name.rsplit_once('.')? {
        (id, "json") => Some((id, Part::Manifest)),
        (id, "pending") => Some((id, Part::Pending)),
        (stem, "tar") => {
            let (id, random) = stem.rsplit_once('.')?;
            Some((id, Part::Archive(random.parse().ok()?)))
        }
        _ => None,
    }
}

pub(super) fn if_present<T>(outcome: object_store::Result<T>) -> io::Result<Option<T>> {
    match outcome.map_err(store_error) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        outcome => outcome.map(Some),
    }
}
