//! Removes a tree of any depth. The standard library takes a stack frame and a file for each
//! level, so an engine could end the manager with a deep enough one.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

use rustix::fs::{
    Access, AtFlags, CWD, Dir, FileType, Mode, accessat, chmodat, renameat, statat, unlinkat,
};
use rustix::io::Errno;
use uuid::Uuid;

use super::walk::{MOST_LEVELS, open_folder};

/// Follows no link. An absent folder counts as removed.
pub(super) fn remove_tree(path: &Path) -> io::Result<()> {
    let top = match open_folder(CWD, path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        top => top?,
    };
    while remove_entries(&top, &top, 0)? {}
    fs::remove_dir(path)
}

/// Says whether there were any. Folders that lie too deep are moved to `top`, for a later round.
fn remove_entries(folder: &File, top: &File, level: usize) -> io::Result<bool> {
    let mut has_found_any = false;
    for entry in Dir::read_from(folder)? {
        let entry = entry?;
        let name = entry.file_name();
        if name == c"." || name == c".." {
            continue;
        }
        has_found_any = true;
        let stat = statat(folder, name, AtFlags::SYMLINK_NOFOLLOW)?;
        if !FileType::from_raw_mode(stat.st_mode).is_dir() {
            unlinkat(folder, name, AtFlags::empty())?;
            continue;
        }
        // Only root can empty a folder that is read-only. Somebody else's fails further down.
        let all = Access::READ_OK | Access::WRITE_OK | Access::EXEC_OK;
        if accessat(folder, name, all, AtFlags::EACCESS) == Err(Errno::ACCESS) {
            let _ = chmodat(folder, name, Mode::RWXU, AtFlags::empty());
        }
        if level == MOST_LEVELS {
            renameat(folder, name, top, Uuid::new_v4().simple().to_string())?;
            continue;
        }
        remove_entries(&open_folder(folder, name)?, top, level + 1)?;
        match unlinkat(folder, name, AtFlags::REMOVEDIR) {
            // Some file systems skip entries of a folder that changes while it is read.
            Err(Errno::NOTEMPTY) => {}
            removed => removed?,
        }
    }
    Ok(has_found_any)
}
