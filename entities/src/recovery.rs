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
    /// Since when the container that runs now has answered nothing.
    pub silent_since: Option<Time>,
    /// Since when the engine has answered again.
    pub healthy_since: Option<Time>,
    /// The containers that are said to have died, until the manager's record shows their successor.
    pub reported_deaths: Vec<String>,
    /// The containers whose end `restarts` includes, so that a repeated event adds nothing.
    pub counted_containers: Vec<String>,
    /// The end of what the engine wrote before it last died.
    pub last_output: Option<String>,
    /// Why the latest restart failed.
    pub last_failure: Option<String>,
    /// A turn that failed only because the engine was away.
    pub owed_turn: Option<i32>,
    /// It was an operator's force, so adopting it skips a tick.
    pub owed_turn_was_forced: bool,
    /// Nobody was told that the owed turn failed, since recovery was about to mend it.
    pub failure_is_unreported: bool,
    /// A patch has failed and was not undone, so the Runtime Manager may have another image than ours.
    pub image_is_in_doubt: bool,
    /// The administrators have been told that the engine is without the game or at a wrong turn.
    /// Unlike the game's health, this outlasts that engine's death.
    pub wrong_engine_is_reported: bool,
    /// For a finished game, when the retention of its engine began.
    pub kept_since: Option<Time>,
    /// For a finished game, that its engine has been stopped.
    pub engine_stop: Option<EngineStop>,
}

/// What operators are shown of a game's recovery.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RecoverySummary {
    pub restarts: u32,
    pub next_at: Option<Time>,
    pub gave_up: bool,
    pub reason: Option<String>,
    pub down_since: Option<Time>,
}

impl Recovery {
    /// There is none unless an engine of ours is down, has been restarted or is given up.
    pub(crate) fn summary(&self, next_at: Option<Time>) -> Option<RecoverySummary> {
        let is_in_trouble = self.restarts > 0 || self.outage.is_some() || self.gave_up.is_some();
        is_in_trouble.then(|| RecoverySummary {
            restarts: self.restarts,
            next_at,
            gave_up: self.gave_up.is_some(),
            reason: self.gave_up.clone(),
            down_since: self.down_since,
        })
    }

    pub fn report_death(&mut self, container: Option<&String>) {
        remember(&mut self.reported_deaths, container);
    }

    /// Counts one more start of the engine, in place of `container`.
    pub fn count_restart(&mut self, container: Option<&String>) {
        self.restarts += 1;
        self.healthy_since = None;
        remember(&mut self.counted_containers, container);
    }
}

/// Keeps the latest few, so that a flood of events cannot grow the game's row without bound.
fn remember(containers: &mut Vec<String>, container: Option<&String>) {
    const MOST: usize = 32;
    let new = container.filter(|container| !containers.contains(container));
    containers.extend(new.cloned());
    containers.drain(..containers.len().saturating_sub(MOST));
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
