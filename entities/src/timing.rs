//! What has a say in a game's deadline besides its schedule. These are stored formats, so a new field
//! needs a default.

use std::collections::BTreeSet;

use sea_orm::FromJsonQueryResult;
use serde::{Deserialize, Serialize};

use crate::{Time, values::Reason};

/// An operator's word that a game starts no scheduled or early turn.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, FromJsonQueryResult)]
#[non_exhaustive]
pub struct Hold {
    pub reason: String,
    pub since: Time,
    /// Without it, the hold lasts until it is released.
    pub until: Option<Time>,
    pub by: String,
}

impl Hold {
    pub fn new(reason: &Reason, since: Time, until: Option<Time>, by: &str) -> Self {
        Self {
            reason: reason.to_string(),
            since,
            until,
            by: by.to_owned(),
        }
    }
}

/// An operator's word that no scheduled or early turn starts before a time.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Postponement {
    pub until: Time,
    pub reason: String,
}

impl Postponement {
    pub fn new(until: Time, reason: &Reason) -> Self {
        Self {
            until,
            reason: reason.to_string(),
        }
    }
}

/// A time in which players could send no orders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LockOut {
    pub from: Time,
    pub until: Time,
}

impl LockOut {
    pub fn new(from: Time, until: Time) -> Self {
        Self { from, until }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FromJsonQueryResult)]
#[serde(default)]
#[non_exhaustive]
pub struct Timing {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub postponement: Option<Postponement>,
    /// The users whose race the engine no longer lists.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub unlisted: BTreeSet<String>,
    /// The turn that `coming` is about. Release 0.1.0 generates turns without clearing anything.
    pub(crate) turn: i32,
    pub coming: ComingTurn,
}

/// What ends with the turn that is generated next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ComingTurn {
    /// The latest change of its deadline.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub change: Option<DeadlineChange>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub readiness: Option<Readiness>,
    /// The deadline that it had before all players were ready. It is set while the turn is an early one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regular_deadline: Option<Time>,
    /// Since when the engine has been away, if it still is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub away_since: Option<Time>,
    /// The latest time for which the engine was away.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lock_out: Option<LockOut>,
    /// How often grace has put it off.
    pub graces: u8,
}

/// Why a deadline is not where the schedule had it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DeadlineChange {
    /// One of the names that [`crate::DeadlineReason::name`] gives.
    pub reason: String,
    /// What the operator gave as their reason.
    pub note: Option<String>,
    pub at: Time,
}

/// Who has said "ready" for a turn. Somebody has, or there is none of this.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Readiness {
    pub ready: BTreeSet<String>,
    pub waiting_for: BTreeSet<String>,
    /// The roster epoch of the member list that the two were taken from.
    pub roster_epoch: i64,
}
