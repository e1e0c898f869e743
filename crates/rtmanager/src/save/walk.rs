//! Goes through a folder depth first, within limits, and without leaving it.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsFd;

use rustix::fs::{AtFlags, Dir, FileType, Mode, OFlags, Stat, fstat, openat, readlinkat, statat};
use rustix::path::Arg;
use tokio::time::Instant;

pub(super) const MOST_ENTRIES: u64 = 100_000;
/// Each level of folders holds open files while it is packed or unpacked.
pub(super) const MOST_LEVELS: usize = 32;
/// The path of the game's folder itself. All others begin with it and a slash.
pub(super) const ROOT: &[u8] = b".";

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// This is for all files together. A sparse file counts with its whole length.
    pub(crate) bytes: u64,
    pub(crate) deadline: Instant,
}

/// How much a folder holds, not counting itself.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Extent {
    pub(crate) entries: u64,
    pub(crate) bytes: u64,
}

pub(super) struct Entry<'a> {
    pub(super) path: &'a [u8],
    pub(super) stat: &'a Stat,
    pub(super) kind: Kind<'a>,
}

/// Pipes, sockets and devices hold nothing to save, and are passed over.
pub(super) enum Kind<'a> {
    Folder,
    File { parent: &'a File, name: &'a CStr },
    Link { target: CString },
}

type Visitor<'a> = &'a mut dyn FnMut(Entry) -> io::Result<()>;

struct Walk<'a> {
    limits: Limits,
    extent: Extent,
    /// This is the entry at hand. After a failure it is the one that failed.
    path: Vec<u8>,
    visit: Visitor<'a>,
}

/// Shows `visit` each folder before what it holds.
pub(super) fn walk(root: &File, limits: Limits, visit: Visitor) -> io::Result<Extent> {
    let mut walk = Walk {
        limits,
        extent: Extent::default(),
        path: ROOT.to_vec(),
        visit,
    };
    match walk.folder(root, 0) {
        Ok(()) => Ok(walk.extent),
        Err(error) => {
            let message = format!("{error}, at {}", quoted(&walk.path));
            Err(io::Error::new(error.kind(), message))
        }
    }
}

impl Walk<'_> {
    fn folder(&mut self, folder: &File, level: usize) -> io::Result<()> {
        if level > MOST_LEVELS {
            return Err(past_limit(format!("{MOST_LEVELS} levels of folders")));
        }
        self.show(&fstat(folder)?, Kind::Folder)?;
        let length = self.path.len();
        for entry in Dir::read_from(folder)? {
            let entry = entry?;
            let name = entry.file_name();
            if name == c"." || name == c".." {
                continue;
            }
            self.path.push(b'/');
            self.path.extend(name.to_bytes());
            self.entry(folder, name, level)?;
            self.path.truncate(length);
        }
        Ok(())
    }

    fn entry(&mut self, parent: &File, name: &CStr, level: usize) -> io::Result<()> {
        self.extent.entries += 1;
        if self.extent.entries > MOST_ENTRIES {
            return Err(past_limit(format!("{MOST_ENTRIES} entries")));
        }
        if Instant::now() >= self.limits.deadline {
            return Err(io::Error::new(ErrorKind::TimedOut, "time ran out"));
        }
        let stat = statat(parent, name, AtFlags::SYMLINK_NOFOLLOW)?;
        match FileType::from_raw_mode(stat.st_mode) {
            FileType::Directory => self.folder(&open_folder(parent, name)?, level + 1),
            FileType::RegularFile => {
                let Limits { bytes, .. } = self.limits;
                self.extent.bytes = self.extent.bytes.saturating_add(stat.st_size as u64);
                if self.extent.bytes > bytes {
                    let limit = format!("{bytes} bytes (RTMANAGER_SNAPSHOT_MAX_SIZE)");
                    return Err(past_limit(limit));
                }
                self.show(&stat, Kind::File { parent, name })
            }
            FileType::Symlink => {
                let target = readlinkat(parent, name, Vec::new())?;
                self.show(&stat, Kind::Link { target })
            }
            _ => Ok(()),
        }
    }

    fn show(&mut self, stat: &Stat, kind: Kind) -> io::Result<()> {
        let path = &self.path;
        (self.visit)(Entry { path, stat, kind })
    }
}

/// Fails on a link.
pub(super) fn open_folder(parent: impl AsFd, name: impl Arg) -> io::Result<File> {
    let flags = OFlags::RDONLY | OFlags::DIRECTORY | OFlags::NOFOLLOW | OFlags::CLOEXEC;
    Ok(openat(parent, name, flags, Mode::empty())?.into())
}

/// A name can hold any bytes, and a path can be long, so a message gets its escaped end.
pub(super) fn quoted(path: &[u8]) -> String {
    let end = &path[path.len().saturating_sub(200)..];
    format!("{:?}", String::from_utf8_lossy(end))
}

fn past_limit(limit: String) -> io::Error {
    io::Error::other(format!("the save has more than {limit}"))
}
