//! A game's folder. All that makes, reads, replaces or removes one is here, and all of it blocks.
//!
//! The engine decides what the folder holds, and may change it while we read. So below the folder
//! no path is ever resolved: each name is opened in its parent's descriptor, and no link is followed.

mod attributes;
mod helper;
mod pack;
mod protocol;
mod remote;
mod remove;
#[cfg(test)]
mod tests;
mod unpack;
mod unpack_error;
mod walk;

use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{DirBuilderExt, chown};
use std::path::{Path, PathBuf};

use gamemaster_entities::values::GameId;
use rustix::fs::{CWD, RenameFlags, renameat_with};
use rustix::io::Errno;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use self::helper::serve_save;
pub(crate) use self::helper::{HELPER_PORT, TOKEN_VARIABLE, VOLUME_FOLDER, VOLUME_PATH};
pub(crate) use self::remote::RemoteSave;
pub(crate) use self::unpack_error::UnpackError;
pub(crate) use self::walk::{Extent, Limits};
use self::walk::{open_folder, walk};

/// Saves on their way in or out wait here, since a rename cannot leave the state root's file system.
const STAGING: &str = ".staging";

/// The user and group of a new state directory, if not our own.
#[derive(Clone, Copy)]
pub(crate) struct Owner(pub(crate) Option<(u32, u32)>);

/// A game's save, on this host or on a volume elsewhere.
pub(crate) trait Save: Send + Sync {
    /// Fails if the folder is past the limits. An absent one is empty.
    fn measure(&self, limits: Limits) -> io::Result<Extent>;

    /// Writes the folder as a tar archive.
    fn pack(&self, limits: Limits, archive: &mut dyn Write) -> io::Result<()>;

    /// Unpacks an archive beside the save, which is not touched.
    fn stage(&self, archive: &mut dyn Read) -> Result<Staged, UnpackError>;

    /// Puts `staged` in place in one step, and the old save in staging. No engine may be running.
    /// After a failure nothing has changed, unless it is [`ErrorKind::ConnectionAborted`].
    fn swap(&self, staged: Staged) -> io::Result<()>;

    /// The caller must hold the game's lease, since a restore may be about to use what is there.
    fn clear_staging(&self) -> io::Result<()>;
}

#[derive(Clone)]
pub(crate) struct SaveFolder {
    path: PathBuf,
    staging: PathBuf,
}

/// A save that is unpacked and on disk, and not yet in place.
#[derive(Serialize, Deserialize)]
pub(crate) struct Staged(PathBuf);

impl SaveFolder {
    /// A game id is one path segment and never starts with a dot.
    pub(crate) fn new(state_root: &Path, game: &GameId) -> Self {
        Self::named(state_root, game.as_str())
    }

    fn named(root: &Path, name: &str) -> Self {
        Self {
            path: root.join(name),
            staging: root.join(STAGING).join(name),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Makes the folder, unless it is there.
    pub(crate) fn create(&self, Owner(owner): Owner) -> io::Result<()> {
        match DirBuilder::new().mode(0o750).create(&self.path) {
            Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
            _ => {}
        }
        // A link could lead out of the state root.
        if !fs::symlink_metadata(&self.path)?.is_dir() {
            return Err(io::Error::other("it is a file or a link, not a directory"));
        }
        owner.map_or(Ok(()), |(user, group)| {
            chown(&self.path, Some(user), Some(group))
        })
    }

    /// Removes the save. It is moved away first, so that no engine ever finds half of it.
    pub(crate) fn remove(&self) -> io::Result<()> {
        match fs::rename(&self.path, self.new_staging_path()?) {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            moved => moved.and_then(|()| sync_parent(&self.path))?,
        }
        self.clear_staging()
    }

    fn new_staging_path(&self) -> io::Result<PathBuf> {
        let mut private = DirBuilder::new();
        private.mode(0o700).recursive(true).create(&self.staging)?;
        Ok(self.staging.join(Uuid::new_v4().simple().to_string()))
    }
}

impl Save for SaveFolder {
    fn measure(&self, limits: Limits) -> io::Result<Extent> {
        match open_folder(CWD, &self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(Extent::default()),
            folder => walk(&folder?, limits, &mut |_| Ok(())),
        }
    }

    fn pack(&self, limits: Limits, archive: &mut dyn Write) -> io::Result<()> {
        pack::pack(&open_folder(CWD, &self.path)?, limits, archive)
    }

    fn stage(&self, archive: &mut dyn Read) -> Result<Staged, UnpackError> {
        let path = self.new_staging_path()?;
        DirBuilder::new().mode(0o700).create(&path)?;
        unpack::unpack(archive, open_folder(CWD, &path)?)?;
        Ok(Staged(path))
    }

    fn swap(&self, Staged(staged): Staged) -> io::Result<()> {
        match renameat_with(CWD, &staged, CWD, &self.path, RenameFlags::EXCHANGE) {
            Err(Errno::NOENT) => fs::rename(&staged, &self.path)?,
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {
                let cause = "the state root's file system cannot exchange two folders";
                return Err(io::Error::other(cause));
            }
            exchanged => exchanged?,
        }
        // The save has changed, so this can no longer be reported as a failure.
        if let Err(error) = sync_parent(&self.path).and_then(|()| sync_parent(&staged)) {
            tracing::error!(%error, "a restored save may not outlive a power cut");
        }
        Ok(())
    }

    fn clear_staging(&self) -> io::Result<()> {
        remove::remove_tree(&self.staging)
    }
}

/// The games that have something in staging.
pub(crate) fn staged_games(state_root: &Path) -> io::Result<Vec<GameId>> {
    let folders = match fs::read_dir(state_root.join(STAGING)) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        folders => folders?,
    };
    let names = folders.flatten().map(|folder| folder.file_name());
    Ok(names
        .filter_map(|name| name.to_str()?.parse().ok())
        .collect())
}

fn sync_parent(path: &Path) -> io::Result<()> {
    File::open(path.parent().unwrap_or(path))?.sync_all()
}
