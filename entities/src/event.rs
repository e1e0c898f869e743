//! What a game tells the platform. These are stored formats: names never change, and a new field
//! needs a default.

use serde::{
    Deserialize, Serialize,
    de::{self, DeserializeOwned},
};

use crate::{
    Hold, Time,
    values::{RaceName, Reason, RuntimeStatus, UserId},
};

/// One entry in a game's history.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Event {
    #[serde(rename = "runtime_snapshot_update")]
    Snapshot {
        current_turn: i32,
        runtime_status: RuntimeStatus,
        engine_health_summary: String,
        player_turn_stats: Vec<PlayerStats>,
    },
    #[serde(rename = "game_finished")]
    Finished {
        final_turn_number: i32,
        player_turn_stats: Vec<PlayerStats>,
    },
    #[serde(rename = "player_banished")]
    PlayerBanished { user_id: String, race_name: String },
    #[serde(rename = "deadline_changed")]
    #[non_exhaustive]
    DeadlineChanged {
        next_generation_at: Option<Time>,
        reason: String,
        note: Option<String>,
        hold: Option<Hold>,
    },
    #[serde(rename = "turn_rolled_back")]
    #[non_exhaustive]
    TurnRolledBack {
        from_turn: i32,
        current_turn: i32,
        reason: String,
    },
    #[serde(rename = "player_replaced")]
    #[non_exhaustive]
    PlayerReplaced {
        race_name: String,
        former_user_id: String,
        user_id: String,
    },
}

impl Event {
    pub fn turn_rolled_back(from_turn: i32, current_turn: i32, reason: &Reason) -> Self {
        Self::TurnRolledBack {
            from_turn,
            current_turn,
            reason: reason.to_string(),
        }
    }

    pub fn player_replaced(race: &RaceName, former: &UserId, substitute: &UserId) -> Self {
        Self::PlayerReplaced {
            race_name: race.to_string(),
            former_user_id: former.to_string(),
            user_id: substitute.to_string(),
        }
    }

    /// Whether it is the last event of its game in the feed of this user.
    pub fn ends_feed_of(&self, user: &UserId) -> bool {
        matches!(self,
            Self::PlayerBanished { user_id: leaver, .. } | Self::PlayerReplaced { former_user_id: leaver, .. }
            if leaver == user.as_str())
    }
}

/// What people are told of an event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Notice {
    #[serde(rename = "game.turn.ready")]
    TurnReady { turn_number: i32 },
    #[serde(rename = "game.finished")]
    Finished { final_turn_number: i32 },
    #[serde(rename = "game.generation_failed")]
    GenerationFailed { failure_reason: String },
    #[serde(rename = "game.recovery_gave_up")]
    RecoveryGaveUp {
        failure_reason: String,
        restarts: u32,
        output: String,
    },
    #[serde(rename = "game.needs_attention")]
    NeedsAttention { failure_reason: String },
    #[serde(rename = "game.patch_failed")]
    PatchFailed {
        failure_reason: String,
        version: String,
    },
    /// It is told of the game whose failure was one too many.
    #[serde(rename = "rollout.halted")]
    RolloutHalted {
        failure_reason: String,
        rollout_id: String,
        from: String,
        to: String,
    },
    #[serde(rename = "game.turn.rolled_back")]
    TurnRolledBack {
        from_turn: i32,
        current_turn: i32,
        reason: String,
    },
}

impl Notice {
    /// The stored names of the notices for which [`Self::is_for_players`] holds.
    pub(crate) const FOR_PLAYERS: [&str; 3] =
        ["game.turn.ready", "game.finished", "game.turn.rolled_back"];

    /// All other notices are alarms, for the administrators.
    pub fn is_for_players(&self) -> bool {
        matches!(
            self,
            Self::TurnReady { .. } | Self::Finished { .. } | Self::TurnRolledBack { .. }
        )
    }
}

/// A player's figures in an event.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlayerStats {
    pub user_id: String,
    pub planets: i64,
    pub population: i64,
}

/// A player's race and latest figures, as kept on the game's row.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standing {
    pub user_id: String,
    pub race_name: String,
    pub planets: i64,
    pub population: i64,
}

impl Standing {
    pub fn stats(&self) -> PlayerStats {
        PlayerStats {
            user_id: self.user_id.clone(),
            planets: self.planets,
            population: self.population,
        }
    }
}

/// Reads the body of an event or a notification, unless other columns of its row are `unreadable`.
pub(crate) fn read_stored<T: DeserializeOwned>(
    body: &str,
    unreadable: &[String],
) -> serde_json::Result<T> {
    match unreadable.first() {
        Some(column) => Err(de::Error::custom(format!("its {column} is out of range"))),
        None => serde_json::from_str(body),
    }
}

/// Serialises one of our own plain types, which cannot fail.
pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("plain data serialises")
}
