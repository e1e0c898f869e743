//! A game's record, with which every operation answers.

use poem_openapi::Object;
use serde::{Deserialize, Deserializer, Serialize};

use crate::Time;
use crate::requests::StopReason;
use crate::text_enum::text_enum;

text_enum! {
    /// `stopped` still has its container; `removed` has only its state directory.
    Status {
        Running,
        Stopped,
        Removed,
    }
}

text_enum! {
    /// Whether an engine is meant to run. A stop on request makes it `stopped`, and a start, restart or patch that succeeds makes it `running`.
    DesiredStatus {
        Running,
        Stopped,
    }
}

// A reader insists on the status alone, so that it works with a manager that sends fewer fields.
/// What is known of a game's engine.
#[derive(Clone, Debug, PartialEq, Object, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Runtime {
    #[serde(default, deserialize_with = "or_default")]
    pub game_id: String,
    pub status: Status,
    /// New after every start, restart and patch; null once removed.
    #[oai(nullable)]
    pub container_id: Option<String>,
    /// The image that runs, or last ran.
    #[serde(default, deserialize_with = "or_default")]
    pub image_ref: String,
    /// The engine's base URL. It stays the same through restarts and patches.
    #[serde(default, deserialize_with = "or_default")]
    pub engine_endpoint: String,
    /// The state directory on the manager's host.
    #[serde(default, deserialize_with = "or_default")]
    pub state_path: String,
    #[serde(default, deserialize_with = "or_default")]
    pub created_at: Time,
    #[serde(default, deserialize_with = "or_default")]
    pub started_at: Time,
    #[oai(nullable)]
    pub stopped_at: Option<Time>,
    #[oai(nullable)]
    pub removed_at: Option<Time>,
    /// The latest change, from which a stopped container's retention counts.
    #[serde(default, deserialize_with = "or_default")]
    pub last_op_at: Time,
    /// Release 0.1.0 leaves out this field and those that follow.
    pub desired_status: Option<DesiredStatus>,
    /// Null while the engine is meant to run.
    #[oai(nullable)]
    pub stop_reason: Option<StopReason>,
    /// The latest stop on request; null while the engine is meant to run.
    #[oai(nullable)]
    pub stop_requested_at: Option<Time>,
    /// A start, restart or patch is under way, and an engine that the record does not name yet may run.
    pub replacing: Option<bool>,
    /// Present if the record has values that the manager cannot read. It names their columns, whose fields hold placeholders. Such a record proves nothing, and its game can only be stopped.
    #[oai(skip_serializing_if_is_none)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unreadable: Option<Vec<String>>,
}

impl Runtime {
    /// A record whose other fields are empty, for the caller to fill in.
    pub fn new(game_id: impl Into<String>, status: Status, created_at: Time) -> Self {
        Self {
            game_id: game_id.into(),
            status,
            container_id: None,
            image_ref: String::new(),
            engine_endpoint: String::new(),
            state_path: String::new(),
            created_at,
            started_at: created_at,
            stopped_at: None,
            removed_at: None,
            last_op_at: created_at,
            desired_status: None,
            stop_reason: None,
            stop_requested_at: None,
            replacing: None,
            unreadable: None,
        }
    }

    pub fn is_running(&self) -> bool {
        self.status == Status::Running
    }

    /// Whether an engine runs or is meant to.
    pub fn is_in_use(&self) -> bool {
        self.is_running() || self.desired_status != Some(DesiredStatus::Stopped)
    }

    /// Whether the record proves that no engine of the game runs. The status alone does not,
    /// since a new engine answers calls a moment before it is recorded.
    pub fn has_ended(&self) -> bool {
        !self.is_running() && self.replacing != Some(true)
    }
}

/// Records, in the order of their game ids.
#[derive(Clone, Debug, Object, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuntimePage {
    pub runtimes: Vec<Runtime>,
    /// Present while there is more. Pass it as `page_token`.
    #[oai(skip_serializing_if_is_none)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub next_page_token: Option<String>,
}

impl RuntimePage {
    pub fn new(runtimes: Vec<Runtime>, next_page_token: Option<String>) -> Self {
        Self {
            runtimes,
            next_page_token,
        }
    }
}

fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(
    deserializer: D,
) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}
