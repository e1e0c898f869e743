//! Where one game is kept: in a folder, or in memory.
//!
//! A game on disk is read for every call and never cached, so no answer can run ahead of what a
//! restart would find. Each past turn has a file of its own, which keeps a save equally cheap
//! however long the game has run.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{EngineOptions, ROOT_GAME};
use crate::Rules;
use crate::game::Galaxy;

const STATE_FILE: &str = "state.json";
const TURNS_KEPT_IN_MEMORY: usize = 100;

pub(super) struct Slot {
    game_id: String,
    seed: u64,
    rules: Rules,
    storage: Storage,
}

enum Storage {
    Folder(PathBuf),
    Memory {
        current: Option<Galaxy>,
        past: VecDeque<Galaxy>,
    },
}

impl Slot {
    pub(super) fn new(game_id: &str, options: &EngineOptions) -> io::Result<Self> {
        if game_id != ROOT_GAME && !is_safe_folder_name(game_id) {
            let rule = "up to 128 letters, digits, '.', '_' or '-', with a letter or digit first";
            return Err(io::Error::new(
                io::ErrorKind::InvalidInput,
                format!("game id {game_id:?} must be {rule}"),
            ));
        }
        let storage = match &options.state_path {
            Some(root) if game_id == ROOT_GAME => Storage::Folder(root.clone()),
            Some(root) => Storage::Folder(root.join("games").join(game_id)),
            None => Storage::Memory {
                current: None,
                past: VecDeque::new(),
            },
        };
        Ok(Self {
            game_id: game_id.into(),
            seed: options.seed,
            rules: options.rules,
            storage,
        })
    }

    pub(super) fn lay_out(&self, race_names: Vec<String>) -> Galaxy {
        Galaxy::new(self.seed, &self.game_id, race_names, self.rules)
    }

    /// A copy of the game; changes count once they are passed to `save`.
    pub(super) fn galaxy(&self) -> io::Result<Option<Galaxy>> {
        match &self.storage {
            Storage::Folder(folder) => read(&folder.join(STATE_FILE)),
            Storage::Memory { current, .. } => Ok(current.clone()),
        }
    }

    pub(super) fn save(&mut self, galaxy: Galaxy) -> io::Result<()> {
        match &mut self.storage {
            Storage::Folder(folder) => write(folder, STATE_FILE, &galaxy)?,
            Storage::Memory { current, .. } => *current = Some(galaxy),
        }
        Ok(())
    }

    /// Keeps the game as it stands at the end of its turn, for later reports.
    pub(super) fn archive(&mut self, galaxy: &Galaxy) -> io::Result<()> {
        match &mut self.storage {
            Storage::Folder(folder) => write(folder, &turn_file(galaxy.turn), galaxy)?,
            Storage::Memory { past, .. } => {
                past.truncate(TURNS_KEPT_IN_MEMORY - 1);
                past.push_front(galaxy.clone());
            }
        }
        Ok(())
    }

    pub(super) fn archived(&self, turn: u32) -> io::Result<Option<Galaxy>> {
        match &self.storage {
            Storage::Folder(folder) => read(&folder.join(turn_file(turn))),
            Storage::Memory { past, .. } => {
                Ok(past.iter().find(|galaxy| galaxy.turn == turn).cloned())
            }
        }
    }

    pub(super) fn set_rules(&mut self, rules: Rules) -> io::Result<()> {
        self.rules = rules;
        let Some(mut galaxy) = self.galaxy()? else {
            return Ok(());
        };
        galaxy.rules = rules;
        self.save(galaxy)
    }
}

fn is_safe_folder_name(id: &str) -> bool {
    id.len() <= 128
        && id.starts_with(|first: char| first.is_ascii_alphanumeric())
        && id
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

fn turn_file(turn: u32) -> String {
    format!("turn-{turn}.json")
}

fn read(path: &Path) -> io::Result<Option<Galaxy>> {
    match fs::read(path).and_then(|bytes| Ok(serde_json::from_slice(&bytes)?)) {
        Ok(galaxy) => Ok(Some(galaxy)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(io::Error::other(format!(
            "cannot read {}: {error}",
            path.display()
        ))),
    }
}

/// Replaces the file in one step: whenever the process dies, it is whole.
fn write(folder: &Path, name: &str, galaxy: &Galaxy) -> io::Result<()> {
    let (draft, path) = (folder.join("draft.tmp"), folder.join(name));
    let replace = || {
        fs::create_dir_all(folder)?;
        let mut file = File::create(&draft)?;
        file.write_all(&serde_json::to_vec(galaxy)?)?;
        file.sync_data()?;
        fs::rename(&draft, &path)?;
        // Until the folder is synced too, a power cut can bring back the earlier file.
        File::open(folder)?.sync_all()
    };
    replace().map_err(|error| io::Error::other(format!("cannot write {}: {error}", path.display())))
}
