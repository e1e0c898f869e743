//! Which snapshots belong to a game as it is played now. It is a stored format.
//!
//! A registration begins a history, and each rollback begins another, which branches off the one
//! that its snapshot belongs to. Each snapshot names its history. So turn 7 of today's game is
//! never confused with the turn 7 that was taken back, or with that of an earlier game of this id.

use sea_orm::FromJsonQueryResult;
use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FromJsonQueryResult)]
#[serde(default)]
#[non_exhaustive]
pub struct SaveHistory {
    /// A turn of the game has had its snapshot, so a rollback is worth offering.
    pub has_snapshots: bool,
    /// One for each rollback, oldest first.
    pub(crate) branches: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Branch {
    pub(crate) began_at: Time,
    pub(crate) from: SavePoint,
}

/// Where a save stands among a game's histories.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SavePoint {
    pub history: String,
    pub turn: i32,
    pub taken_at: Time,
}

impl SavePoint {
    pub fn new(history: &str, turn: i32, taken_at: Time) -> Self {
        Self {
            history: crate::storable(history),
            turn,
            taken_at,
        }
    }
}
