//! What a snapshot of a game is called, and which one a rollback goes to.

use gamemaster_clients::runtime_manager::{Snapshot, SnapshotRequest};
use gamemaster_entities::{CallState, ErrorCode, Failure, Job, Runtime, SavePoint};

/// How many snapshots a refusal names.
const MOST_NAMED: usize = 10;

/// Describes the save as it is now. After a turn call that came to nothing it may be damaged, and
/// so it may if the engine is not `well`. Such a snapshot is marked.
pub(crate) fn request(game: &Runtime, id: String, turn: i32, well: bool) -> SnapshotRequest {
    let marked = !well || game.call_state != CallState::None;
    SnapshotRequest::new(id, turn, game.history(), marked)
}

/// The id of the one snapshot that a job takes. An operator's retry of the job takes another.
pub(crate) fn id_for(job: &Job) -> String {
    format!("{}-{:x}", job.kind, job.round())
}

pub(crate) fn save_point(snapshot: &Snapshot) -> SavePoint {
    SavePoint::new(&snapshot.history, snapshot.turn, snapshot.taken_at)
}

/// The newest unmarked snapshot of `turn` in the game's own line of history. `all` is newest first.
pub(crate) fn of_turn<'a>(
    game: &Runtime,
    all: &'a [Snapshot],
    turn: i32,
) -> Result<&'a Snapshot, Failure> {
    let is_usable = |it: &&Snapshot| !it.marked && game.descends_from(&save_point(it));
    let of_turn = || all.iter().filter(|snapshot| snapshot.turn == turn);
    if let Some(snapshot) = of_turn().find(is_usable) {
        return Ok(snapshot);
    }
    let others: Vec<&str> = of_turn()
        .map(|it| it.id.as_str())
        .take(MOST_NAMED)
        .collect();
    let mut turns: Vec<i32> = all.iter().filter(is_usable).map(|it| it.turn).collect();
    turns.sort_unstable();
    turns.dedup();
    let hint = match (&others[..], &turns[..]) {
        ([_, ..], _) => format!(
            " that is unmarked and of its own history; to go to one of the others, name its id: {}",
            others.join(", ")
        ),
        (_, []) => ", nor of any other".to_owned(),
        _ => {
            let latest = &turns[turns.len().saturating_sub(MOST_NAMED)..];
            let latest: Vec<String> = latest.iter().map(i32::to_string).collect();
            format!("; the latest are of the turns {}", latest.join(", "))
        }
    };
    let message = format!("game {} has no snapshot of turn {turn}{hint}", game.game_id);
    Err(Failure::new(ErrorCode::NotFound, message))
}

pub(crate) fn by_id<'a>(
    game: &Runtime,
    all: &'a [Snapshot],
    id: &str,
) -> Result<&'a Snapshot, Failure> {
    all.iter()
        .find(|snapshot| snapshot.id == id)
        .ok_or_else(|| {
            let message = format!("game {} has no snapshot {id:?}", game.game_id);
            Failure::new(ErrorCode::NotFound, message)
        })
}

/// Adds the way out of a damaged save to what the administrators are told, if the game has one.
pub(crate) fn with_offer(game: &Runtime, cause: String) -> String {
    if !game.has_snapshots() {
        return cause;
    }
    let id = &game.game_id;
    format!(
        "{cause}\nIf the save is damaged or lost, `gamemaster games rollback {id} --last --reason TEXT` goes back to the last snapshot."
    )
}

#[cfg(test)]
mod tests {
    use chrono::TimeDelta;
    use gamemaster_entities::{Time, testing::GameBuilder};
    use serde_json::json;

    use super::*;

    /// A game, and the snapshots that its turns and rollbacks have left.
    struct Played {
        game: Runtime,
        now: Time,
        all: Vec<Snapshot>,
    }

    impl Played {
        fn new() -> Self {
            let game = GameBuilder::new().build();
            Self {
                now: game.now,
                game: game.runtime,
                all: Vec::new(),
            }
        }

        fn take(&mut self, id: &str, marked: bool) {
            self.now += TimeDelta::seconds(1);
            let snapshot = json!({
                "id": id, "turn": self.game.current_turn, "cause": "turn", "image_ref": "", "bytes": 1,
                "checksum": "", "history": self.game.history(), "marked": marked, "taken_at": self.now,
            });
            self.all
                .insert(0, serde_json::from_value(snapshot).unwrap());
        }

        fn play(&mut self, ids: &[&str]) {
            for id in ids {
                self.take(id, false);
                self.game.current_turn += 1;
            }
        }

        fn roll_back(&mut self, to: &str, present: &str) {
            self.take(present, false);
            let to = save_point(by_id(&self.game, &self.all, to).unwrap());
            self.game.current_turn = to.turn;
            self.game.branch_from(to, self.now);
        }

        /// What a rollback to each of the turns 0 to 4 would go to.
        fn choices(&self) -> [&str; 5] {
            [0, 1, 2, 3, 4].map(|turn| of_turn(&self.game, &self.all, turn).map_or("", |it| &it.id))
        }
    }

    #[test]
    fn a_turn_names_the_snapshot_by_which_the_game_has_come() {
        let mut played = Played::new();
        played.play(&["a0", "a1", "a2", "a3"]);
        assert_eq!(played.choices(), ["a0", "a1", "a2", "a3", ""]);

        played.roll_back("a1", "a4");
        assert_eq!(played.choices(), ["a0", "a1", "", "", ""]);
        played.play(&["b1", "b2"]);
        assert_eq!(played.choices(), ["a0", "b1", "b2", "", ""]);

        played.roll_back("a4", "b3");
        assert_eq!(played.choices(), ["a0", "a1", "a2", "a3", "a4"]);
        played.roll_back("b2", "c4");
        assert_eq!(played.choices(), ["a0", "b1", "b2", "", ""]);
    }

    #[test]
    fn a_marked_snapshot_and_one_of_an_earlier_game_have_to_be_named() {
        let mut played = Played::new();
        played.take("first", false);
        played.take("marked", true);
        assert_eq!(played.choices()[0], "first");

        played.game.created_at = played.now;
        let refusal = of_turn(&played.game, &played.all, 0).unwrap_err().message;
        assert!(refusal.ends_with("name its id: marked, first"), "{refusal}");
    }
}
