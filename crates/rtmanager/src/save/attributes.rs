//! The owner, mode and time of an entry that is unpacked.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{PermissionsExt, fchown};
use std::time::{Duration, SystemTime};

use rustix::fs::{AtFlags, Gid, Uid, chownat};
use tar::Header;

use super::unpack_error::{UnpackError, refused, unreadable};

pub(super) struct Attributes {
    mode: u32,
    user: u32,
    group: u32,
    modified: SystemTime,
}

impl Attributes {
    pub(super) fn read(header: &Header) -> Result<Self, UnpackError> {
        // A file loses setuid and setgid. Whoever can write to the store could otherwise plant a
        // program that runs as root.
        let kept_bits = match header.entry_type().is_dir() {
            true => 0o7777,
            false => 0o1777,
        };
        // To the system, the highest id means "leave it as it is".
        let id = |field: io::Result<u64>| {
            let id = u32::try_from(field.map_err(unreadable)?).ok();
            let id = id.filter(|&id| id != u32::MAX);
            id.ok_or_else(|| refused("an owner is out of range"))
        };
        let age = Duration::from_secs(header.mtime().map_err(unreadable)?);
        let modified = SystemTime::UNIX_EPOCH.checked_add(age);
        Ok(Self {
            mode: header.mode().map_err(unreadable)? & kept_bits,
            user: id(header.uid())?,
            group: id(header.gid())?,
            modified: modified.ok_or_else(|| refused("a time is out of range"))?,
        })
    }

    /// Also puts the file or folder on disk.
    pub(super) fn apply(&self, file: &File) -> io::Result<()> {
        file.set_modified(self.modified)?;
        self.set_owner(|user, group| fchown(file, user, group))?;
        file.set_permissions(Permissions::from_mode(self.mode))?;
        file.sync_all()
    }

    pub(super) fn apply_to_link(&self, parent: &File, name: &[u8]) -> io::Result<()> {
        self.set_owner(|user, group| {
            let (user, group) = (user.map(Uid::from_raw), group.map(Gid::from_raw));
            Ok(chownat(
                parent,
                name,
                user,
                group,
                AtFlags::SYMLINK_NOFOLLOW,
            )?)
        })
    }

    /// A manager without the right to give files away keeps them. Its engines run as its own user,
    /// in its group or as root, or they could not have written to a folder that it made.
    fn set_owner(
        &self,
        chown: impl Fn(Option<u32>, Option<u32>) -> io::Result<()>,
    ) -> io::Result<()> {
        for user in [Some(self.user), None] {
            match chown(user, Some(self.group)) {
                Err(error) if is_not_ours_to_give(&error) => {}
                outcome => return outcome,
            }
        }
        Ok(())
    }
}

/// In a user namespace, an id that is not mapped counts as invalid.
fn is_not_ours_to_give(error: &io::Error) -> bool {
    matches!(
        error.kind(),
        ErrorKind::PermissionDenied | ErrorKind::InvalidInput
    )
}
