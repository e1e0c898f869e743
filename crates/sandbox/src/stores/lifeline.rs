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
        let file = self.folder.path().join(FILE);
        format!("{} engine --lifeline {}", quoted(sandbox), quoted(&file))
    }

    /// A shell command that runs any other engine. It must be given a process group of its own.
    pub fn tie(&self, sandbox: &Path, command: &str) -> String {
        let (sandbox, file) = (quoted(sandbox), quoted(self.folder.path().join(FILE)));
        let script = format!(
            "TOKIO_WORKER_THREADS=1 {sandbox} end-with {file} >/dev/null 2>&1 &\n{command}"
        );
        format!("sh -c {}", quoted(script))
    }
}

fn quoted(text: impl AsRef<Path>) -> String {
    format!(
        "'{}'",
        text.as_ref().to_string_lossy().replace('\'', r"'\''")
    )
}
