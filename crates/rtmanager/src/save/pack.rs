//! Writes a folder as an archive that GNU tar can read.
//!
//! Names go into the headers as they are, since the crate's own setters tidy paths and link targets.

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, BufReader, Read, Write};

use rustix::fs::{FileType, Mode, OFlags, Stat, fstat, openat};
use tar::{Builder, EntryType, Header};

use super::walk::{Entry, Kind, Limits, walk};

const READ_SIZE: usize = 64 << 10;
/// A header has room for a name of this length. A longer one goes in an entry before it.
const NAME_FIELD: usize = 100;

pub(super) fn pack(root: &File, limits: Limits, archive: impl Write) -> io::Result<()> {
    let mut builder = Builder::new(archive);
    walk(root, limits, &mut |entry| append(&mut builder, entry))?;
    builder.finish()
}

fn append(builder: &mut Builder<impl Write>, entry: Entry) -> io::Result<()> {
    let Entry { path, stat, kind } = entry;
    let mut header = Header::new_gnu();
    // A mode has 16 bits on macOS, and 32 on Linux.
    header.set_mode((u64::from(stat.st_mode) & 0o7777) as u32);
    header.set_uid(stat.st_uid.into());
    header.set_gid(stat.st_gid.into());
    header.set_mtime(stat.st_mtime.try_into().unwrap_or(0));
    header.as_old_mut().name = name_field(builder, EntryType::GNULongName, path)?;
    match kind {
        Kind::Folder => write(builder, header, EntryType::Directory, 0, io::empty()),
        Kind::Link { target } => {
            let target = name_field(builder, EntryType::GNULongLink, target.to_bytes())?;
            header.as_old_mut().linkname = target;
            write(builder, header, EntryType::Symlink, 0, io::empty())
        }
        // A file with several names is stored once for each.
        Kind::File { parent, name } => {
            let size = stat.st_size as u64;
            let file = open_file(parent, name, stat)?;
            let mut content = BufReader::with_capacity(READ_SIZE, &file).take(size);
            write(builder, header, EntryType::Regular, size, &mut content)?;
            // A file that was written to meanwhile may be in the archive half old and half new.
            let version = |stat: &Stat| (stat.st_size, stat.st_mtime, stat.st_mtime_nsec);
            match content.limit() == 0 && version(&fstat(&file)?) == version(stat) {
                true => Ok(()),
                false => Err(changed()),
            }
        }
    }
}

fn name_field(
    builder: &mut Builder<impl Write>,
    long_kind: EntryType,
    name: &[u8],
) -> io::Result<[u8; NAME_FIELD]> {
    if name.len() > NAME_FIELD {
        let mut header = Header::new_gnu();
        header.as_old_mut().name = cut(b"././@LongLink");
        let size = name.len() as u64 + 1;
        write(builder, header, long_kind, size, name.chain(&[0][..]))?;
    }
    Ok(cut(name))
}

fn cut(name: &[u8]) -> [u8; NAME_FIELD] {
    std::array::from_fn(|index| name.get(index).copied().unwrap_or(0))
}

fn write(
    builder: &mut Builder<impl Write>,
    mut header: Header,
    kind: EntryType,
    size: u64,
    content: impl Read,
) -> io::Result<()> {
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_cksum();
    builder.append(&header, content)
}

/// Opens the very file that `seen` describes. The engine may have put a link, a pipe or a device in
/// its place meanwhile, and merely opening a device can act on it. So Linux first gives a handle
/// that opens nothing.
fn open_file(parent: &File, name: &CStr, seen: &Stat) -> io::Result<File> {
    #[cfg(target_os = "linux")]
    let access = OFlags::PATH;
    #[cfg(not(target_os = "linux"))]
    let access = OFlags::RDONLY | OFlags::NONBLOCK | OFlags::NOCTTY;
    let flags = access | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    let handle = openat(parent, name, flags, Mode::empty())?;
    let found = fstat(&handle)?;
    let is_the_same = (found.st_dev, found.st_ino) == (seen.st_dev, seen.st_ino);
    if !is_the_same || !FileType::from_raw_mode(found.st_mode).is_file() {
        return Err(changed());
    }
    if cfg!(target_os = "linux") {
        let number = std::os::fd::AsRawFd::as_raw_fd(&handle);
        return File::open(format!("/proc/self/fd/{number}"));
    }
    Ok(handle.into())
}

fn changed() -> io::Error {
    io::Error::other("a file changed while it was copied")
}
