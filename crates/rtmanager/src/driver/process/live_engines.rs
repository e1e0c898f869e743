//! Checks on the engines that run: whether they have ended, and whether their output is too long.
//!
//! The kernel tells a process only of its own children's exits, so those of engines that an
//! earlier manager started are found here. The files stay open, which keeps a check cheap.

use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::folder::{EngineFolder, is_locked};

/// Each engine's folder, with its output.
#[derive(Default)]
pub(super) struct LiveEngines(Mutex<HashMap<PathBuf, File>>);

impl LiveEngines {
    pub(super) fn add(&self, folder: &EngineFolder) -> io::Result<()> {
        let mut engines = self.lock();
        if !engines.contains_key(&folder.0)
            && let Some(output) = folder.open_output()?
        {
            engines.insert(folder.0.clone(), output);
        }
        Ok(())
    }

    /// Keeps each output within about `log_size` bytes, and says whether any engine has ended.
    pub(super) fn check(&self, log_size: u64) -> bool {
        let mut engines = self.lock();
        let before = engines.len();
        engines.retain(|path, output| {
            // An engine that cannot be checked is dropped here, and so left to the reconciler.
            let is_alive = is_locked(output).unwrap_or(false);
            if let Err(error) = EngineFolder(path.clone()).rotate_output(output, log_size / 2) {
                tracing::warn!(%error, folder = %path.display(), "cannot rotate an engine's output");
            }
            is_alive
        });
        engines.len() < before
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<PathBuf, File>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
