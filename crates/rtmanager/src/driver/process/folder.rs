//! The folder in which the process driver keeps what it knows of one engine.
//!
//! The engine's output goes to a locked file there. The kernel drops that lock with the engine's
//! last process, so the lock tells whether it lives. A pid cannot, since pids are reused.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::PathBuf;

use gamemaster_entities::Time;
use serde::{Deserialize, Serialize};

const METADATA: &str = "engine.json";
const OUTPUT: &str = "output.log";
const OLDER_OUTPUT: &str = "output.log.1";
const EXIT_CODE: &str = "exit_code";

#[derive(Serialize, Deserialize)]
pub(super) struct Metadata {
    /// This is also the id of the engine's process group.
    pub(super) pid: i32,
    pub(super) port: u16,
    pub(super) image_ref: String,
    pub(super) started_at: Time,
}

#[derive(Clone)]
pub(super) struct EngineFolder(pub(super) PathBuf);

impl EngineFolder {
    /// Gives the locked file that the engine is to write to.
    pub(super) fn create(&self) -> io::Result<File> {
        fs::create_dir_all(&self.0)?;
        let mut options = File::options();
        let output = options.create_new(true).append(true);
        let output = output.open(self.0.join(OUTPUT))?;
        output.lock()?;
        Ok(output)
    }

    pub(super) fn remove(&self) -> io::Result<()> {
        unless_missing(fs::remove_dir_all(&self.0)).map(drop)
    }

    pub(super) fn write_metadata(&self, metadata: &Metadata) -> io::Result<()> {
        let draft = self.0.join("draft");
        fs::write(&draft, serde_json::to_vec(metadata)?)?;
        fs::rename(&draft, self.0.join(METADATA))
    }

    /// A file that a power cut has left empty counts as missing, since its engine is gone too.
    pub(super) fn metadata(&self) -> io::Result<Option<Metadata>> {
        let bytes = unless_missing(fs::read(self.0.join(METADATA)))?;
        Ok(bytes.and_then(|bytes| serde_json::from_slice(&bytes).ok()))
    }

    pub(super) fn write_exit_code(&self, code: i32) -> io::Result<()> {
        fs::write(self.0.join(EXIT_CODE), code.to_string())
    }

    /// Only the manager that started the engine learns its exit code.
    pub(super) fn exit_code(&self) -> Option<i64> {
        let text = fs::read_to_string(self.0.join(EXIT_CODE)).ok()?;
        text.parse().ok()
    }

    pub(super) fn is_alive(&self) -> io::Result<bool> {
        self.open_output()?.as_ref().map_or(Ok(false), is_locked)
    }

    /// Opens the output anew, and so without a share in the engine's lock.
    pub(super) fn open_output(&self) -> io::Result<Option<File>> {
        let mut options = File::options();
        unless_missing(options.read(true).append(true).open(self.0.join(OUTPUT)))
    }

    /// Gives the last `size` bytes of the output, or `None` if the folder is gone.
    pub(super) fn read_output(&self, size: u64) -> io::Result<Option<Vec<u8>>> {
        let Some(newer) = self.read_end(OUTPUT, size)? else {
            return Ok(None);
        };
        let older = self.read_end(OLDER_OUTPUT, size - newer.len() as u64)?;
        Ok(Some([older.unwrap_or_default(), newer].concat()))
    }

    /// Moves the end of `output` to the older file once it has more than `size` bytes.
    ///
    /// The engine keeps its file open, so that has to be emptied in place. What it writes between
    /// the copy and the truncation is lost. A pipe would lose nothing, but would end the engine
    /// together with the manager.
    pub(super) fn rotate_output(&self, output: &File, size: u64) -> io::Result<()> {
        if output.metadata()?.len() <= size {
            return Ok(());
        }
        let end = self.read_end(OUTPUT, size)?.unwrap_or_default();
        output.set_len(0)?;
        fs::write(self.0.join(OLDER_OUTPUT), end)
    }

    fn read_end(&self, name: &str, size: u64) -> io::Result<Option<Vec<u8>>> {
        let Some(mut file) = unless_missing(File::open(self.0.join(name)))? else {
            return Ok(None);
        };
        let start = file.metadata()?.len().saturating_sub(size);
        file.seek(SeekFrom::Start(start))?;
        let mut end = Vec::new();
        file.take(size).read_to_end(&mut end)?;
        Ok(Some(end))
    }
}

/// Says whether an engine still holds the lock on this output.
pub(super) fn is_locked(output: &File) -> io::Result<bool> {
    match output.try_lock_shared() {
        Ok(()) => Ok(false),
        Err(TryLockError::WouldBlock) => Ok(true),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub(super) fn unless_missing<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some),
    }
}
