//! Snapshots, and the bodies of the requests that repair a game.

use gamemaster_entities::values::{EngineEndpoint, Reason};
use gamemaster_entities::{ErrorCode, Failure, Time};
use gamemaster_jobs::{GameSnapshot, RollbackTo};
use gamemaster_service::http::json::present;
use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use super::Valid;
use super::params::{NewPlayer, SnapshotId, Turn};

/// A copy of a game's save. It never changes.
#[derive(Object, Serialize)]
struct Snapshot {
    id: String,
    /// The `current_turn` at which the save stood.
    turn: i32,
    /// What it was taken before: a `turn`, a `patch` or a `rollback`.
    cause: String,
    /// The image of the engine that wrote the save.
    image_ref: String,
    /// Its size in the store.
    bytes: u64,
    taken_at: Time,
    /// It followed a failed turn call or found the engine unwell, so the save may be damaged.
    marked: bool,
    /// Whether the game as it is played now has come by way of it. That is false for what a rollback has undone, and for an earlier game of this id.
    in_history: bool,
}

/// A game's snapshots, newest first.
#[derive(Object, Serialize)]
pub(crate) struct Snapshots {
    snapshots: Vec<Snapshot>,
}

impl From<Vec<GameSnapshot>> for Snapshots {
    fn from(all: Vec<GameSnapshot>) -> Self {
        let shown = |it: GameSnapshot| Snapshot {
            id: it.snapshot.id,
            turn: it.snapshot.turn,
            cause: it.snapshot.cause,
            image_ref: it.snapshot.image_ref,
            bytes: it.snapshot.bytes,
            taken_at: it.snapshot.taken_at,
            marked: it.snapshot.marked,
            in_history: it.is_in_history,
        };
        Self {
            snapshots: all.into_iter().map(shown).collect(),
        }
    }
}

/// Where to take a game, and why. Give either `turn` or `snapshot_id`.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RollbackRequest {
    pub(crate) reason: Valid<Reason>,
    /// The `current_turn` to go back to. It stands for the newest snapshot of that turn which is `in_history` and not `marked`.
    #[serde(default, deserialize_with = "present")]
    turn: Option<Valid<Turn<0>>>,
    /// Any of the game's snapshots.
    #[serde(default, deserialize_with = "present")]
    snapshot_id: Option<Valid<SnapshotId>>,
    /// False says that you have put a save in place, and that its engine runs and shows `turn`. The default is true.
    #[serde(default, deserialize_with = "present")]
    restore: Option<bool>,
}

impl RollbackRequest {
    pub(crate) fn target(&self) -> Result<RollbackTo, Failure> {
        let turn = self.turn.as_ref().map(|turn| turn.get().cast_signed());
        let refusal = match (turn, &self.snapshot_id, self.restore.unwrap_or(true)) {
            (Some(turn), None, true) => return Ok(RollbackTo::Turn(turn)),
            (Some(turn), None, false) => return Ok(RollbackTo::SaveInPlace(turn)),
            (None, Some(id), true) => return Ok(RollbackTo::Snapshot(id.0.0.to_string())),
            (_, Some(_), false) => {
                "snapshot_id: nothing is restored while `restore` is false; give `turn` alone"
            }
            (Some(_), Some(_), true) => "give either `turn` or `snapshot_id`, not both",
            (None, None, true) => "give either `turn` or `snapshot_id`",
            (None, None, false) => "turn: give the turn that the engine shows",
        };
        Err(Failure::new(ErrorCode::InvalidRequest, refusal))
    }
}

/// Where the game's engine is now.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MoveRequest {
    pub(crate) engine_endpoint: Valid<EngineEndpoint>,
    pub(crate) reason: Valid<Reason>,
}

/// Who takes the race.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HandOverRequest {
    pub(crate) user_id: Valid<NewPlayer>,
    #[serde(default, deserialize_with = "present")]
    pub(crate) reason: Option<Valid<Reason>>,
}
