//! Where manifests and sockets lie. Whoever can enter these directories can play any game, so
//! neither side uses one that is not the user's alone.

use std::{
    fs::{self, DirBuilder},
    hash::{DefaultHasher, Hash, Hasher},
    io,
    os::unix::fs::{DirBuilderExt, MetadataExt},
    path::{Path, PathBuf},
};

use nix::unistd::geteuid;

/// The longest path that a socket can have on both Linux and macOS.
const MAX_SOCKET_PATH: usize = 103;

#[derive(Clone, Debug)]
pub(crate) struct Directories {
    /// `$XDG_RUNTIME_DIR/gamemaster`, where there is such a directory.
    runtime: Option<PathBuf>,
    /// `/tmp/gamemaster-<uid>`.
    fallback: PathBuf,
}

impl Directories {
    pub(crate) fn from_env() -> Self {
        let runtime_dir = std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from);
        Self::new(runtime_dir.as_deref(), Path::new("/tmp"))
    }

    pub(crate) fn new(runtime_dir: Option<&Path>, tmp: &Path) -> Self {
        let runtime_dir = runtime_dir.filter(|dir| dir.is_absolute() && dir.is_dir());
        Self {
            runtime: runtime_dir.map(|dir| dir.join("gamemaster")),
            fallback: tmp.join(format!("gamemaster-{}", geteuid())),
        }
    }

    /// Where this process publishes.
    pub(crate) fn manifests(&self) -> &Path {
        self.runtime.as_ref().unwrap_or(&self.fallback)
    }

    /// Where a reader looks. MCP clients start it with a bare environment, so without
    /// `XDG_RUNTIME_DIR` it also tries what that variable usually holds.
    pub(crate) fn to_search(&self) -> Vec<PathBuf> {
        let usual = PathBuf::from(format!("/run/user/{}/gamemaster", geteuid()));
        let usual = self.runtime.is_none().then_some(usual);
        let own = self.manifests().to_owned();
        [own].into_iter().chain(usual).collect()
    }

    /// Makes the directory for a process's socket, and gives the socket's path.
    pub(crate) fn prepare_socket(&self, stem: &str) -> io::Result<String> {
        make_private(self.manifests())?;
        let beside = self.manifests().join(format!("{stem}.sock"));
        if let Some(path) = beside.to_str().filter(|path| path.len() <= MAX_SOCKET_PATH) {
            return Ok(path.to_owned());
        }
        let short = self.fallback.join("s");
        make_private(&self.fallback)?;
        make_private(&short)?;
        let name = format!("{:08x}-{stem}.sock", short_hash(&beside));
        Ok(short.join(name).to_string_lossy().into_owned())
    }
}

/// What the names of a process's files have in common.
pub(crate) fn stem(pid: u32, process_nonce: u64) -> String {
    format!("runtime-{pid}-{process_nonce}")
}

/// The same for the same value, within one process.
pub(crate) fn short_hash(value: impl Hash) -> u32 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish() as u32
}

/// One that is too open is not repaired, since others may already have put things in it.
fn make_private(dir: &Path) -> io::Result<()> {
    match DirBuilder::new().mode(0o700).create(dir) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => Err(at(dir, &error)),
        _ => check_private(dir),
    }
}

pub(crate) fn check_private(dir: &Path) -> io::Result<()> {
    let found = fs::symlink_metadata(dir).map_err(|error| at(dir, &error))?;
    match flaw(found.is_dir(), found.uid(), found.mode()) {
        None => Ok(()),
        Some(flaw) => Err(io::Error::other(format!("{} {flaw}", dir.display()))),
    }
}

fn flaw(is_dir: bool, owner: u32, mode: u32) -> Option<String> {
    if !is_dir {
        Some("is a link or a file, not a directory".to_owned())
    } else if owner != geteuid().as_raw() {
        Some(format!("belongs to another user (uid {owner})"))
    } else if mode & 0o077 != 0 {
        let mode = mode & 0o777;
        Some(format!("is open to other users (mode {mode:o}, not 700)"))
    } else {
        None
    }
}

/// Adds the path that an error is about.
pub(crate) fn at(path: &Path, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

#[cfg(test)]
mod tests {
    use std::os::unix::{
        fs::{PermissionsExt, symlink},
        net::UnixListener,
    };

    use super::*;

    #[test]
    fn the_runtime_directory_is_used_when_available_and_otherwise_one_in_tmp() {
        let (dir, tmp) = (tempfile::tempdir().unwrap(), Path::new("/tmp"));
        let directories = Directories::new(Some(dir.path()), tmp);
        assert_eq!(directories.manifests(), dir.path().join("gamemaster"));
        assert_eq!(directories.to_search(), [directories.manifests()]);

        let fallback = PathBuf::from(format!("/tmp/gamemaster-{}", geteuid()));
        let usual = PathBuf::from(format!("/run/user/{}/gamemaster", geteuid()));
        let missing = dir.path().join("missing");
        for unavailable in [
            None,
            Some(Path::new("")),
            Some(Path::new(".")),
            Some(&missing),
        ] {
            let directories = Directories::new(unavailable, tmp);
            assert_eq!(directories.manifests(), fallback);
            assert_eq!(directories.to_search(), [&*fallback, &*usual]);
        }
    }

    #[test]
    fn a_socket_path_that_is_too_long_gives_way_to_a_short_private_one() {
        let tmp = tempfile::tempdir_in("/tmp").unwrap();
        let deep = tmp.path().join("d".repeat(120));
        fs::create_dir(&deep).unwrap();
        let directories = Directories::new(Some(&deep), tmp.path());

        let socket = directories
            .prepare_socket(&stem(4242, 987_654_321))
            .unwrap();

        UnixListener::bind(&socket).unwrap();
        assert!(socket.contains("-4242-987654321"), "{socket}");
        let short = tmp.path().join(format!("gamemaster-{}/s", geteuid()));
        assert_eq!(Path::new(&socket).parent(), Some(&*short));
        for dir in [&short, &directories.fallback, directories.manifests()] {
            assert_eq!(fs::metadata(dir).unwrap().mode() & 0o777, 0o700);
        }

        fs::set_permissions(&short, fs::Permissions::from_mode(0o750)).unwrap();
        let refusal = directories.prepare_socket("again").unwrap_err().to_string();
        assert!(refusal.contains("mode 750"), "{refusal}");
    }

    #[test]
    fn a_link_or_a_directory_of_another_user_is_not_private() {
        let dir = tempfile::tempdir().unwrap();
        let (real, link) = (dir.path().join("real"), dir.path().join("link"));
        make_private(&real).unwrap();
        symlink(&real, &link).unwrap();
        let refusal = make_private(&link).unwrap_err().to_string();
        assert!(refusal.contains("is a link"), "{refusal}");

        let refusal = flaw(true, geteuid().as_raw() + 1, 0o700).unwrap();
        assert!(refusal.contains("another user"), "{refusal}");
    }
}
