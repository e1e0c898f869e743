//! A process's two files, the socket and the manifest. Both go when the publisher is dropped.

use std::{
    fs::{self, Permissions},
    io::{self, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;
use tokio::net::UnixListener;

use crate::{
    directories::{self, Directories},
    wire::manifest::{Endpoint, MANIFEST_VERSION, Manifest, RouteSummary, TRANSPORT},
};

pub(super) struct Publisher {
    dir: PathBuf,
    path: PathBuf,
    manifest: Manifest,
    /// That of the routes in the file.
    revision: Option<u64>,
}

impl Publisher {
    pub(super) fn bind(
        directories: &Directories,
        process_nonce: u64,
    ) -> io::Result<(Self, UnixListener)> {
        let pid = std::process::id();
        let stem = directories::stem(pid, process_nonce);
        let location = directories.prepare_socket(&stem)?;
        let listener = UnixListener::bind(&location)
            .map_err(|error| directories::at(location.as_ref(), &error))?;
        let executable = std::env::current_exe().unwrap_or_default();
        let publisher = Self {
            dir: directories.manifests().to_owned(),
            path: directories.manifests().join(format!("{stem}.json")),
            revision: None,
            manifest: Manifest {
                manifest_version: MANIFEST_VERSION,
                pid,
                process_nonce,
                executable: executable.to_string_lossy().into_owned(),
                endpoint: Endpoint {
                    transport: TRANSPORT.to_owned(),
                    location: location.clone(),
                },
                routes: Vec::new(),
                published_at_unix_ms: 0,
            },
        };
        fs::set_permissions(location, Permissions::from_mode(0o600))?;
        Ok((publisher, listener))
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    /// Replaces the manifest in one step, unless it already has this revision of the routes.
    pub(super) fn publish(
        &mut self,
        revision: u64,
        routes: impl FnOnce() -> Vec<RouteSummary>,
    ) -> io::Result<()> {
        if self.revision == Some(revision) {
            return Ok(());
        }
        let now = chrono::Utc::now().timestamp_millis().max(0).cast_unsigned();
        self.manifest.published_at_unix_ms = now.max(self.manifest.published_at_unix_ms + 1);
        self.manifest.routes = routes();
        // It is created with mode 600, under a name that no reader takes for a manifest.
        let mut file = NamedTempFile::new_in(&self.dir)?;
        file.write_all(&serde_json::to_vec(&self.manifest)?)?;
        file.persist(&self.path)?;
        self.revision = Some(revision);
        Ok(())
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        // What is left behind is pruned by the next reader.
        let _ = fs::remove_file(&self.path);
        let _ = fs::remove_file(&self.manifest.endpoint.location);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    fn publisher() -> (Publisher, tempfile::TempDir) {
        let dir = tempfile::tempdir_in("/tmp").unwrap();
        let directories = Directories::new(None, dir.path());
        (Publisher::bind(&directories, 7).unwrap().0, dir)
    }

    fn stamp(file: impl Read) -> u64 {
        let manifest: Manifest = serde_json::from_reader(file).unwrap();
        manifest.published_at_unix_ms
    }

    fn publish(publisher: &mut Publisher, revision: u64) -> u64 {
        publisher.publish(revision, Vec::new).unwrap();
        stamp(fs::File::open(publisher.path()).unwrap())
    }

    #[tokio::test]
    async fn each_change_gets_a_higher_stamp_even_while_the_clock_is_behind() {
        let (mut publisher, _dir) = publisher();
        let before = chrono::Utc::now().timestamp_millis().cast_unsigned();
        assert!(publish(&mut publisher, 0) >= before);

        let ahead = before + 3_600_000;
        publisher.manifest.published_at_unix_ms = ahead;
        let stamps = [1, 2, 2, 3].map(|revision| publish(&mut publisher, revision) - ahead);
        assert_eq!(stamps, [1, 2, 2, 3]);
    }

    #[tokio::test]
    async fn a_reader_that_has_the_file_open_keeps_a_whole_manifest() {
        let (mut publisher, _dir) = publisher();
        let first = publish(&mut publisher, 0);
        let opened = fs::File::open(publisher.path()).unwrap();

        assert!(publish(&mut publisher, 1) > first);

        assert_eq!(stamp(opened), first);
        assert_eq!(fs::read_dir(&publisher.dir).unwrap().count(), 2);
    }
}
