//! Holds, postponements and readiness.

use gamemaster_entities::values::{EngineVersion, Reason};
use gamemaster_entities::{self as entities, RuntimeFilter, Time};
use gamemaster_service::http::json::present;
use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use super::Valid;
use super::params::{IdPrefix, Moment, Turn};

/// Why a game is held, and for how long.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HoldRequest {
    pub(crate) reason: Valid<Reason>,
    /// A time in the future. Without it, the hold lasts until it is released.
    #[serde(default, deserialize_with = "present")]
    pub(crate) until: Option<Valid<Moment>>,
}

/// While a game is held, it starts no scheduled or early turn. Players go on sending orders.
#[derive(Object, Serialize)]
pub(crate) struct Hold {
    reason: String,
    since: Time,
    /// Null if the hold lasts until it is released.
    #[oai(nullable)]
    until: Option<Time>,
    /// Who holds the game, as the audit log names them.
    by: String,
}

impl From<entities::Hold> for Hold {
    fn from(hold: entities::Hold) -> Self {
        Self {
            reason: hold.reason,
            since: hold.since,
            until: hold.until,
            by: hold.by,
        }
    }
}

/// Which games to postpone, and until when. They must match every filter that is given; with none, all do.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PostponeRequest {
    /// A time in the future.
    pub(crate) until: Valid<Moment>,
    pub(crate) reason: Valid<Reason>,
    #[serde(default, deserialize_with = "present")]
    engine_version: Option<Valid<EngineVersion>>,
    #[serde(default, deserialize_with = "present")]
    game_id_prefix: Option<Valid<IdPrefix>>,
}

impl PostponeRequest {
    pub(crate) fn games(&self) -> RuntimeFilter {
        RuntimeFilter {
            status: None,
            engine_version: self.engine_version.as_deref().cloned(),
            game_id_prefix: self
                .game_id_prefix
                .as_deref()
                .map(|prefix| prefix.0.clone()),
        }
    }
}

/// What a postponement has done.
#[derive(Object, Serialize)]
pub(crate) struct Postponed {
    /// How many deadlines have moved.
    postponed: u64,
    /// Present if games were left as they are, since this release cannot read their rows. It counts them.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<u64>,
}

impl From<gamemaster_jobs::Postponed> for Postponed {
    fn from(tally: gamemaster_jobs::Postponed) -> Self {
        Self {
            postponed: tally.postponed,
            unreadable: Some(tally.unreadable).filter(|&count| count > 0),
        }
    }
}

/// No scheduled or early turn starts before `until`.
#[derive(Object, Serialize)]
pub(crate) struct Postponement {
    until: Time,
    reason: String,
}

impl From<&entities::Postponement> for Postponement {
    fn from(postponement: &entities::Postponement) -> Self {
        Self {
            until: postponement.until,
            reason: postponement.reason.clone(),
        }
    }
}

/// The latest change of a deadline.
#[derive(Object, Serialize)]
pub(crate) struct DeadlineChange {
    /// As in the feed's `deadline_changed`.
    reason: String,
    /// What the operator gave as their reason.
    #[oai(nullable)]
    note: Option<String>,
    at: Time,
}

impl From<entities::DeadlineChange> for DeadlineChange {
    fn from(change: entities::DeadlineChange) -> Self {
        Self {
            reason: change.reason,
            note: change.note,
            at: change.at,
        }
    }
}

/// The turn that a player is ready for.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ReadyRequest {
    /// The turn to be generated next. If another comes next, the answer is `conflict`.
    pub(crate) turn: Valid<Turn<0>>,
}

/// How many players are ready.
#[derive(Object, Serialize)]
pub(crate) struct Readiness {
    /// The turn to be generated next.
    turn: i32,
    /// How many players have said "ready" for it.
    ready: usize,
    /// How many have not. Banished players, races that have died out and members who have left do not count.
    waiting_for: usize,
}

impl Readiness {
    pub(super) fn of(game: &entities::Runtime) -> Option<Self> {
        game.readiness().map(|readiness| Self {
            turn: game.current_turn + 1,
            ready: readiness.ready.len(),
            waiting_for: readiness.waiting_for.len(),
        })
    }
}

impl From<gamemaster_jobs::ReadyCount> for Readiness {
    fn from(count: gamemaster_jobs::ReadyCount) -> Self {
        Self {
            turn: count.turn,
            ready: count.ready,
            waiting_for: count.waiting_for,
        }
    }
}
