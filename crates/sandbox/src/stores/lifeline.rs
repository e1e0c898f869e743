//! Ties engines to this process, although the Runtime Manager starts them and lets them outlive it.
//!
//! An engine waits for the lock on a file, which the kernel drops however this process ends.

use std::fs::File;
use std::io;
use std::path::Path;

use super::Scratch;

pub struct Lifeline {
    _lock: File,
    folder: Scratch,
}

const FILE: &str = "lifeline";

impl Lifeline {
    pub fn new() -> io::Result<Self> {
        let folder = Scratch::new(FILE)?;
        let lock = File::create(folder.path().join(FILE))?;
        lock.lock()?;
        Ok(Self {
            _lock: lock,
            folder,
        })
    }

    /// A shell command that runs an engine from `sandbox`, the `galaxy-sandbox` program.
    pub fn engine_command(&self, sandbox: &Path) -> String {
        let quoted = |path: &Path| format!("'{}'", path.to_string_lossy().replace('\'', r"'\''"));
        let file = self.folder.path().join(FILE);
        format!("{} engine --lifeline {}", quoted(sandbox), quoted(&file))
    }
}
