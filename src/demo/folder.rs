//! The demo's folder, and the little that the demo itself has to remember between runs.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use anyhow::{Context, bail};
use galaxy_sandbox::stores::Scratch;
use serde::{Deserialize, Serialize};

const NOTES: &str = "demo.json";

pub(super) struct Folder {
    path: PathBuf,
    games_started: AtomicU32,
    _lock: File,
    scratch: Option<Scratch>,
}

#[derive(Serialize, Deserialize)]
struct Notes {
    games_started: u32,
}

impl Folder {
    /// Without `data_dir`, the folder is temporary.
    pub(super) fn open(data_dir: Option<&Path>) -> anyhow::Result<Self> {
        let (path, scratch) = match data_dir {
            Some(path) => (std::path::absolute(path)?, None),
            None => {
                let scratch = Scratch::new("demo").context("cannot create a temporary folder")?;
                (scratch.path().to_owned(), Some(scratch))
            }
        };
        let lock =
            lock(&path).with_context(|| format!("cannot use the folder {}", path.display()))?;
        let file = path.join(NOTES);
        let notes = read_notes(&file).with_context(|| format!("cannot read {}", file.display()))?;
        Ok(Self {
            path,
            games_started: notes.games_started.into(),
            _lock: lock,
            scratch,
        })
    }

    /// `None` for a temporary demo, whose database gets a folder that outlasts its server.
    pub(super) fn database(&self) -> Option<PathBuf> {
        self.scratch.is_none().then(|| self.path.join("postgres"))
    }

    pub(super) fn engine_state(&self) -> PathBuf {
        self.path.join("games")
    }

    pub(super) fn log(&self, service: &str) -> PathBuf {
        self.path.join(format!("{service}.log"))
    }

    pub(super) fn games_started(&self) -> u32 {
        self.games_started.load(Ordering::Relaxed)
    }

    /// The number is saved before it is used, so no later run gives it out again.
    pub(super) fn next_game_number(&self) -> anyhow::Result<u32> {
        let games_started = self.games_started.fetch_add(1, Ordering::Relaxed) + 1;
        self.save()?;
        Ok(games_started)
    }

    fn save(&self) -> anyhow::Result<()> {
        let notes = Notes {
            games_started: self.games_started(),
        };
        let (draft, file) = (self.path.join("demo.json.new"), self.path.join(NOTES));
        fs::write(&draft, serde_json::to_vec(&notes)?)
            .and_then(|()| fs::rename(&draft, &file))
            .with_context(|| format!("cannot write {}", file.display()))
    }
}

fn lock(folder: &Path) -> anyhow::Result<File> {
    if folder.is_file() {
        bail!("it is a file");
    }
    fs::create_dir_all(folder)?;
    let file = File::create(folder.join("demo.lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => bail!("another demo is running in it"),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}

fn read_notes(file: &Path) -> anyhow::Result<Notes> {
    match fs::read(file) {
        Ok(bytes) => Ok(serde_json::from_slice(&bytes)?),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Notes { games_started: 0 }),
        Err(error) => Err(error.into()),
    }
}
