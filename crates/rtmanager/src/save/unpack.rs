//! Unpacks an archive that anybody may have made into an empty folder.
//!
//! An entry must come after its folder and before the next one, as in a walk. So its parent is
//! always a folder that we have just made and still hold open, and each name is created anew.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::FileExt;

use rustix::fs::{Mode, OFlags, mkdirat, openat, symlinkat};
use tar::{Archive, EntryType, Header};

use super::attributes::Attributes;
use super::unpack_error::{UnpackError, refused, unreadable};
use super::walk::{MOST_ENTRIES, MOST_LEVELS, ROOT, open_folder, quoted};

const CHUNK: usize = 64 << 10;
static ZEROS: [u8; CHUNK] = [0; CHUNK];
/// This is above the longest path that the limit on levels allows, and the longest link.
const LONGEST_NAME: u64 = 16 << 10;

type Result<T, E = UnpackError> = std::result::Result<T, E>;

/// It gets its attributes once it is filled, since its mode may forbid writing.
struct OpenFolder {
    path: Vec<u8>,
    folder: File,
    attributes: Attributes,
}

struct Unpacker {
    /// These are the root, and the folders that lead to the latest entry.
    open: Vec<OpenFolder>,
    entries: u64,
    buffer: Vec<u8>,
}

/// All is on disk when this returns.
pub(super) fn unpack(archive: impl Read, root: File) -> Result<()> {
    let mut archive = Archive::new(archive);
    // Unless it is raw, the crate reads a long name of any size into memory.
    let mut entries = archive.entries().map_err(unreadable)?.raw(true);
    let first = entries.next().transpose().map_err(unreadable)?;
    let first = first.filter(|first| {
        first.header().entry_type().is_dir() && without_slash(&first.path_bytes()) == ROOT
    });
    let first = first.ok_or_else(|| refused("it does not begin with the game's folder"))?;
    let mut unpacker = Unpacker {
        open: vec![OpenFolder {
            path: ROOT.to_vec(),
            folder: root,
            attributes: Attributes::read(first.header())?,
        }],
        entries: 0,
        buffer: vec![0; CHUNK],
    };
    let (mut long_path, mut long_target) = (None, None);
    for entry in entries {
        let mut entry = entry.map_err(unreadable)?;
        match entry.header().entry_type() {
            EntryType::GNULongName => long_path = Some(long_name(&mut entry)?),
            EntryType::GNULongLink => long_target = Some(long_name(&mut entry)?),
            _ => {
                let header = entry.header().clone();
                let path = long_path.take();
                let path = path.unwrap_or_else(|| header.path_bytes().into_owned());
                let target = long_target.take();
                let target = target.or_else(|| header.link_name_bytes().map(Into::into));
                let added = unpacker.add(without_slash(&path), &header, target, entry);
                added.map_err(|error| error.at(&path))?;
            }
        }
    }
    while !unpacker.open.is_empty() {
        unpacker.close_folder()?;
    }
    Ok(())
}

impl Unpacker {
    fn add(
        &mut self,
        path: &[u8],
        header: &Header,
        target: Option<Vec<u8>>,
        content: impl Read,
    ) -> Result<()> {
        self.entries += 1;
        if self.entries > MOST_ENTRIES {
            return Err(refused("it has too many entries"));
        }
        let name = self.enter_parent(path)?;
        let level = self.open.len();
        let parent = &self.open[level - 1].folder;
        let attributes = Attributes::read(header)?;
        match header.entry_type() {
            EntryType::Directory if level > MOST_LEVELS => Err(refused("it is too deep")),
            EntryType::Directory => {
                mkdirat(parent, name, Mode::RWXU).map_err(io::Error::from)?;
                let folder = open_folder(parent, name)?;
                self.open.push(OpenFolder {
                    path: path.to_vec(),
                    folder,
                    attributes,
                });
                Ok(())
            }
            EntryType::Regular => {
                let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
                let file = openat(parent, name, flags, Mode::RUSR | Mode::WUSR);
                let file = File::from(file.map_err(io::Error::from)?);
                let size = header.entry_size().map_err(unreadable)?;
                self.fill(&file, size, content)?;
                Ok(attributes.apply(&file)?)
            }
            EntryType::Symlink => {
                let target = target.ok_or_else(|| refused("a link has no target"))?;
                symlinkat(target, parent, name).map_err(io::Error::from)?;
                Ok(attributes.apply_to_link(parent, name)?)
            }
            _ => Err(refused("an entry is no file, folder or symbolic link")),
        }
    }

    /// Closes the folders that `path` is not in, and gives its last segment.
    fn enter_parent<'a>(&mut self, path: &'a [u8]) -> Result<&'a [u8]> {
        let misplaced = || refused("an entry is not in a folder of the archive");
        let slash = path.iter().rposition(|&byte| byte == b'/');
        let slash = slash.ok_or_else(misplaced)?;
        let (parent, name) = (&path[..slash], &path[slash + 1..]);
        let level = self.open.iter().position(|open| open.path == parent);
        let level = level.filter(|_| !matches!(name, b"" | b"." | b".."));
        let level = level.ok_or_else(misplaced)?;
        while self.open.len() > level + 1 {
            self.close_folder()?;
        }
        Ok(name)
    }

    fn close_folder(&mut self) -> io::Result<()> {
        let closed = self.open.pop();
        closed.map_or(Ok(()), |open| open.attributes.apply(&open.folder))
    }

    /// Zeros are not written, so that a sparse file takes no more room than it did.
    fn fill(&mut self, file: &File, size: u64, mut content: impl Read) -> Result<()> {
        for offset in (0..size).step_by(CHUNK) {
            let length = (size - offset).min(CHUNK as u64) as usize;
            let chunk = &mut self.buffer[..length];
            content.read_exact(chunk).map_err(unreadable)?;
            if *chunk != ZEROS[..length] {
                file.write_all_at(chunk, offset)?;
            }
        }
        Ok(file.set_len(size)?)
    }
}

impl UnpackError {
    /// Names the entry. A name that is taken, or that no file can have, is the archive's fault.
    fn at(self, path: &[u8]) -> Self {
        use ErrorKind::{AlreadyExists, InvalidFilename, InvalidInput};
        let message = format!("{self}, at {}", quoted(path));
        match self {
            Self::Disk(error)
                if !matches!(error.kind(), AlreadyExists | InvalidFilename | InvalidInput) =>
            {
                Self::Disk(io::Error::new(error.kind(), message))
            }
            _ => Self::Archive(message),
        }
    }
}

fn long_name(entry: &mut tar::Entry<impl Read>) -> Result<Vec<u8>> {
    if entry.size() > LONGEST_NAME {
        return Err(refused("a name is too long"));
    }
    let mut name = Vec::new();
    entry.read_to_end(&mut name).map_err(unreadable)?;
    name.pop_if(|last| *last == 0);
    Ok(name)
}

fn without_slash(path: &[u8]) -> &[u8] {
    path.strip_suffix(b"/").unwrap_or(path)
}
