//! Finds the processes that can be attached to, and prunes what dead ones have left.

use std::{
    collections::BTreeMap,
    fs, io,
    os::unix::fs::FileTypeExt,
    path::{Path, PathBuf},
    time::Duration,
};

use futures_util::future::join_all;
use nix::{errno::Errno, sys::signal::kill, unistd::Pid};
use tokio::net::UnixStream;

use crate::{
    directories::{self, check_private},
    wire::manifest::{MANIFEST_VERSION, Manifest, TRANSPORT},
};

const RETRY_AFTER: Duration = Duration::from_millis(100);

#[derive(Default)]
pub(super) struct Found {
    pub(super) manifests: Vec<Manifest>,
    /// What was passed over and why, for whoever misses a process.
    pub(super) notes: Vec<String>,
}

pub(super) async fn scan(dirs: &[PathBuf]) -> Found {
    let mut found = Found::default();
    let mut latest = BTreeMap::<(u32, u64), Manifest>::new();
    for dir in dirs {
        for manifest in read_dir(dir, &mut found.notes) {
            let process = (manifest.pid, manifest.process_nonce);
            let known = latest.get(&process).map(|known| known.published_at_unix_ms);
            if known < Some(manifest.published_at_unix_ms) {
                latest.insert(process, manifest);
            }
        }
    }
    let probes = latest.values().map(|one| connect(&one.endpoint.location));
    let probes = join_all(probes).await;
    for (manifest, probe) in latest.into_values().zip(probes) {
        match probe {
            Ok(_) => found.manifests.push(manifest),
            Err(error) => found.notes.push(format!("pid {}: {error}", manifest.pid)),
        }
    }
    if found.manifests.is_empty() {
        found.notes.push(format!(
            "no debugger answers in {dirs:?}. Run `gamemaster demo --debugger`, or serve with GAMEMASTER_DEBUGGER_ENABLED and GAMEMASTER_DEBUGGER_PUBLISH_LOCAL_ATTACH set to true, as this user and with the same XDG_RUNTIME_DIR"
        ));
    }
    found
}

/// The manifests of live processes.
fn read_dir(dir: &Path, notes: &mut Vec<String>) -> Vec<Manifest> {
    let entries = match check_private(dir).and_then(|()| fs::read_dir(dir)) {
        Ok(entries) => entries,
        Err(error) => {
            notes.extend((error.kind() != io::ErrorKind::NotFound).then(|| error.to_string()));
            return Vec::new();
        }
    };
    let mut manifests = Vec::new();
    let paths = entries.flatten().map(|entry| entry.path());
    for path in paths.filter(|path| path.extension() == Some("json".as_ref()) && path.is_file()) {
        match read(&path) {
            Ok(manifest) if is_live(manifest.pid) => manifests.push(manifest),
            Ok(stale) => prune(&path, &stale),
            Err(error) => notes.push(directories::at(&path, &error).to_string()),
        }
    }
    manifests
}

fn read(path: &Path) -> io::Result<Manifest> {
    let manifest: Manifest = serde_json::from_slice(&fs::read(path)?)?;
    if manifest.manifest_version != MANIFEST_VERSION || manifest.endpoint.transport != TRANSPORT {
        return Err(io::Error::other("of another version or transport"));
    }
    Ok(manifest)
}

fn is_live(pid: u32) -> bool {
    // Zero and negative numbers would stand for groups of processes.
    let pid = i32::try_from(pid).ok().filter(|&pid| pid > 0);
    pid.is_some_and(|pid| kill(Pid::from_raw(pid), None) != Err(Errno::ESRCH))
}

/// The manifest may name any path, so only a socket with the dead process's name goes with it.
fn prune(path: &Path, stale: &Manifest) {
    let socket = &stale.endpoint.location;
    let own_name = format!("{}.sock", directories::stem(stale.pid, stale.process_nonce));
    let is_socket = fs::symlink_metadata(socket).is_ok_and(|found| found.file_type().is_socket());
    if is_socket && socket.ends_with(&own_name) {
        let _ = fs::remove_file(socket);
    }
    let _ = fs::remove_file(path);
}

pub(super) async fn connect(socket: &str) -> io::Result<UnixStream> {
    let path = Path::new(socket);
    check_private(path.parent().unwrap_or(path))?;
    let connected = with_one_retry(|| UnixStream::connect(path)).await;
    connected.map_err(|error| directories::at(path, &error))
}

async fn with_one_retry<T, F>(mut open: impl FnMut() -> F) -> io::Result<T>
where
    F: Future<Output = io::Result<T>>,
{
    if let Ok(opened) = open().await {
        return Ok(opened);
    }
    tokio::time::sleep(RETRY_AFTER).await;
    open().await
}

#[cfg(test)]
mod tests;
