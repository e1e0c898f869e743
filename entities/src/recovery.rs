//! What recovery remembers of a game whose engine has been in trouble. It is a stored format, so
//! every field has a default.

use sea_orm::FromJsonQueryResult;
use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FromJsonQueryResult)]
#[serde(default)]
#[non_exhaustive]
pub struct Recovery {
    /// The deaths and failed starts after which the engine was started again, by anyone.
    pub restarts: u32,
    /// The restart jobs so far, including those that did nothing. They set the back-off.
    pub tries: u32,
    pub last_try_at: Option<Time>,
    /// Why recovery has given up, if it has.
    pub gave_up: Option<String>,
    /// Since when the engine is known to be down.
    pub down_since: Option<Time>,
    /// How the engine is down, if the Runtime Manager means it to run.
    pub outage: Option<Outage>,
    /// Since when the engine has answered again.
    pub healthy_since: Option<Time>,
    /// The container that an event said had died, until the manager's record confirms it.
    pub reported_death: Option<String>,
    /// The containers whose end `restarts` includes, so that a repeated event adds nothing.
    pub counted_containers: Vec<String>,
    /// The end of what the engine wrote before it last died.
    pub last_output: Option<String>,
    /// A turn that failed only because the engine was away.
    pub owed_turn: Option<i32>,
    /// For a finished game, when the retention of its engine began.
    pub kept_since: Option<Time>,
    /// For a finished game, that its engine has been stopped.
    pub engine_stop: Option<EngineStop>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outage {
    /// The container has ended or vanished. Otherwise it runs, and answers nothing.
    pub has_ended: bool,
    /// The container that the manager's record names, which a restart would replace.
    pub container_id: Option<String>,
}

impl Outage {
    pub fn new(has_ended: bool, container_id: Option<String>) -> Self {
        Self {
            has_ended,
            container_id,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EngineStop {
    pub at: Time,
    /// Its retention was over. Otherwise someone asked for the stop.
    pub by_retention: bool,
}

impl EngineStop {
    pub fn new(at: Time, by_retention: bool) -> Self {
        Self { at, by_retention }
    }
}
