//! Copies of a game's folder, and the requests that take and restore them.

use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use crate::Time;
use crate::text_enum::text_enum;

text_enum! {
    /// What a snapshot was taken before.
    SnapshotCause {
        Turn,
        Patch,
        Rollback,
    }
}

/// A copy of a game's folder. It never changes.
#[derive(Clone, Debug, PartialEq, Object, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Snapshot {
    pub id: String,
    /// The turn at which the save stood, as the caller gave it.
    pub turn: i32,
    /// `turn`, `patch` or `rollback`: what it was taken before. More may be added.
    pub cause: String,
    /// The image of the engine that wrote the save.
    pub image_ref: String,
    /// The size of the stored archive.
    pub bytes: u64,
    /// The stored archive's checksum, after the name of its algorithm and a colon.
    pub checksum: String,
    /// The history of the game that it belongs to, as the caller gave it.
    pub history: String,
    /// The save may have been damaged already, as by a turn call that failed.
    pub marked: bool,
    pub taken_at: Time,
}

impl Snapshot {
    /// A snapshot whose image, size and checksum are empty, for the caller to fill in.
    pub fn new(request: &SnapshotRequest, cause: SnapshotCause, taken_at: Time) -> Self {
        Self {
            id: request.id.clone(),
            turn: request.turn,
            cause: cause.to_string(),
            image_ref: String::new(),
            bytes: 0,
            checksum: String::new(),
            history: request.history.clone(),
            marked: request.marked,
            taken_at,
        }
    }
}

/// A game's snapshots, newest first.
#[derive(Clone, Debug, Object, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SnapshotList {
    pub snapshots: Vec<Snapshot>,
}

impl SnapshotList {
    pub fn new(snapshots: Vec<Snapshot>) -> Self {
        Self { snapshots }
    }
}

/// What a new snapshot is to be called, and what is to be stored with it.
#[derive(Clone, Debug, PartialEq, Object, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SnapshotRequest {
    /// It has the form of a game id. The caller chooses it, so that a repeat takes no second snapshot.
    #[oai(validator(min_length = 1, max_length = 128))]
    pub id: String,
    /// The turn at which the save stands.
    #[oai(validator(minimum(value = "0")))]
    pub turn: i32,
    /// Names the history of the game that the save belongs to. The manager only stores it.
    #[oai(validator(min_length = 1, max_length = 128))]
    pub history: String,
    /// The save may be damaged already, as by a turn call that failed.
    #[oai(default)]
    #[serde(default)]
    pub marked: bool,
}

impl SnapshotRequest {
    pub fn new(id: impl Into<String>, turn: i32, history: impl Into<String>, marked: bool) -> Self {
        Self {
            id: id.into(),
            turn,
            history: history.into(),
            marked,
        }
    }

    /// The parameters with which a patch asks for it. They are in the query, since an older
    /// manager ignores them there, and would refuse them in the body.
    pub fn patch_query(&self) -> [(&'static str, String); 4] {
        [
            ("snapshot_id", self.id.clone()),
            ("snapshot_turn", self.turn.to_string()),
            ("snapshot_history", self.history.clone()),
            ("snapshot_marked", self.marked.to_string()),
        ]
    }
}

/// The snapshot to restore, and the image to start on it.
#[derive(Clone, Debug, Object, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RestoreRequest {
    #[oai(validator(min_length = 1, max_length = 128))]
    pub snapshot_id: String,
    /// The image to start. Without it, the game keeps the one that it has.
    #[oai(validator(min_length = 1, max_length = 1024))]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub image_ref: Option<String>,
    /// A snapshot to take of the save that is replaced. Without it, that save is lost.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub present: Option<SnapshotRequest>,
}

impl RestoreRequest {
    pub fn new(
        snapshot_id: impl Into<String>,
        image_ref: Option<String>,
        present: Option<SnapshotRequest>,
    ) -> Self {
        Self {
            snapshot_id: snapshot_id.into(),
            image_ref,
            present,
        }
    }
}
