//! What this machine has for running PostgreSQL: its programs, and a user.

use std::fs;
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use nix::unistd::{Uid, User};

use super::super::launch::{not_installed, program_folders};

/// For root: whoever owns the existing data, or else an unprivileged system user.
pub(super) fn unprivileged_user(data: &Path) -> io::Result<Option<User>> {
    if !Uid::effective().is_root() {
        return Ok(None);
    }
    let owner = fs::metadata(data)
        .ok()
        .map(|data| User::from_uid(data.uid().into()));
    let candidates = owner
        .into_iter()
        .chain(["postgres", "nobody"].map(User::from_name));
    let user = candidates
        .flatten()
        .flatten()
        .find(|user| !user.uid.is_root());
    user.map(Some).ok_or_else(|| {
        io::Error::other(
            "PostgreSQL cannot run as root, and there is no user `postgres` or `nobody`",
        )
    })
}

/// Debian and Homebrew keep the server's programs off `PATH`, in one folder per major version.
pub(super) fn find_programs() -> io::Result<PathBuf> {
    let layouts = [
        ("/usr/lib/postgresql", ""),
        ("/opt/homebrew/opt", "postgresql@"),
        ("/usr/local/opt", "postgresql@"),
    ];
    let mut versions = Vec::new();
    for (parent, prefix) in layouts {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            let major = entry
                .file_name()
                .to_str()
                .and_then(|name| name.strip_prefix(prefix)?.parse::<u32>().ok());
            versions.extend(major.map(|major| (major, entry.path().join("bin"))));
        }
    }
    versions.sort();
    let newest_first = versions.into_iter().rev().map(|(_, folder)| folder);
    let mut folders = program_folders().into_iter().chain(newest_first);
    let found =
        folders.find(|folder| folder.join("initdb").is_file() && folder.join("postgres").is_file());
    let found = found.ok_or_else(|| not_installed("PostgreSQL", "postgresql", "postgresql@17"))?;
    // A folder on `PATH` may hold links to only some of the programs, and the rest lie beside the real ones.
    let mut real = found.join("initdb").canonicalize()?;
    real.pop();
    Ok(if real.join("postgres").is_file() {
        real
    } else {
        found
    })
}
