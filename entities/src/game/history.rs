//! Where a game stands among its [histories](crate::SaveHistory).

use crate::{Runtime, SavePoint, Time, save_history::Branch};

/// Snapshots from before this many rollbacks can only be named by their ids.
const MOST_BRANCHES: usize = 100;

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
