//! Who plays in which game. It all follows from the game's number, so a restarted demo can fill its
//! Lobby again without having stored a roster.

use galaxy_sandbox::{Lobby, Member};

pub(super) const ID_PREFIX: &str = "demo-";

const PLAYERS: [(&str, &str); 7] = [
    ("ada", "Aurigans"),
    ("bram", "Borealids"),
    ("cleo", "Cetians"),
    ("dov", "Draconids"),
    ("edda", "Eridani"),
    ("finn", "Fornaxi"),
    ("gus", "Geminids"),
];
const PLACES: [&str; 5] = [
    "Orion Spur",
    "Coalsack",
    "Veil Nebula",
    "Hyades",
    "Perseus Arm",
];

#[derive(Clone)]
pub(super) struct Game {
    pub(super) id: String,
    pub(super) name: String,
    pub(super) members: Vec<Member>,
    pub(super) early_turns: bool,
}

impl Game {
    pub(super) fn new(number: u32, count: usize) -> Self {
        let index = number.saturating_sub(1) as usize;
        let players = PLAYERS.iter().cycle().skip(index * count % PLAYERS.len());
        Self {
            id: format!("{ID_PREFIX}{number}"),
            name: format!("Battle for the {}", PLACES[index % PLACES.len()]),
            members: players
                .take(count)
                .map(|(user, race)| Member::active(*user, *race))
                .collect(),
            early_turns: number % 3 == 2,
        }
    }

    /// The game whose engine is made to fail, so that a visitor has something to repair.
    pub(super) fn faulty() -> Self {
        Self {
            id: format!("{ID_PREFIX}bug"),
            name: "Ambush at the Crab Nebula".into(),
            early_turns: false,
            ..Self::new(5, 3)
        }
    }

    pub(super) fn add_to_lobby(&self, lobby: &Lobby) {
        lobby.set_name(&self.id, &self.name);
        lobby.set_members(&self.id, self.members.clone());
    }
}
