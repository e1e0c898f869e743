//! Which snapshots belong to a game as it is played now. It is a stored format.
//!
//! A registration begins a history, and each rollback begins another, which branches off the one
//! that its snapshot belongs to. Each snapshot names its history. So turn 7 of today's game is
//! never confused with the turn 7 that was taken back, or with that of an earlier game of this id.

use sea_orm::FromJsonQueryResult;
use serde::{Deserialize, Serialize};

use crate::{Runtime, Time};

/// Snapshots from before this many rollbacks can only be named by their ids.
const MOST_BRANCHES: usize = 100;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FromJsonQueryResult)]
#[serde(default)]
#[non_exhaustive]
pub struct SaveHistory {
    /// A turn of the game has had its snapshot, so a rollback is worth offering.
    pub has_snapshots: bool,
    /// One for each rollback, oldest first.
    branches: Vec<Branch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Branch {
    began_at: Time,
    from: SavePoint,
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

/// A history is named by when it began, which no two of one game id have in common.
fn name(began_at: Time) -> String {
    began_at.timestamp_micros().to_string()
}

impl Runtime {
    fn branches(&self) -> &[Branch] {
        self.save_history.as_ref().map_or(&[], |it| &it.branches)
    }

    /// When the game was last rolled back, if it ever was.
    pub fn rolled_back_at(&self) -> Option<Time> {
        self.branches().last().map(|branch| branch.began_at)
    }

    /// The name of the history that is being played.
    pub fn history(&self) -> String {
        name(self.rolled_back_at().unwrap_or(self.created_at))
    }

    pub fn has_snapshots(&self) -> bool {
        self.save_history
            .as_ref()
            .is_some_and(|history| history.has_snapshots)
    }

    /// Whether the game as it is played now has come by way of this save.
    pub fn descends_from(&self, save: &SavePoint) -> bool {
        let mut reached = SavePoint::new(&self.history(), i32::MAX, Time::MAX_UTC);
        for Branch { began_at, from } in self.branches().iter().rev() {
            if reached.history != save.history && reached.history == name(*began_at) {
                // Times are compared only within a history, since two hosts may have taken them.
                reached = SavePoint {
                    turn: from.turn.min(reached.turn),
                    ..from.clone()
                };
            }
        }
        reached.history == save.history
            && save.turn <= reached.turn
            && save.taken_at <= reached.taken_at
    }

    /// Begins a new history, which goes on from this save.
    pub fn branch_from(&mut self, from: SavePoint, now: Time) {
        let branches = &mut self.save_history.get_or_insert_default().branches;
        branches.push(Branch {
            began_at: now,
            from,
        });
        branches.drain(..branches.len().saturating_sub(MOST_BRANCHES));
    }
}
