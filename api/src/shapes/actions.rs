//! The bodies of an operator's actions.

use gamemaster_entities::values::{EngineVersion, GameId};
use gamemaster_entities::{ErrorCode, JobKind};
use gamemaster_service::http::json::present;
use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use super::Valid;
use super::params::{Moment, TypedSchedule};

/// Which failed jobs are meant. They must match every field that is given; with none, all do.
#[derive(Default, Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FailedJobs {
    #[serde(default, deserialize_with = "present")]
    kind: Option<Valid<JobKind>>,
    #[serde(default, deserialize_with = "present")]
    game_id: Option<Valid<GameId>>,
    #[serde(default, deserialize_with = "present")]
    error_code: Option<Valid<ErrorCode>>,
    /// The version that the job failed on, whatever its game runs on now.
    #[serde(default, deserialize_with = "present")]
    engine_version: Option<Valid<EngineVersion>>,
}

impl From<FailedJobs> for gamemaster_jobs::FailedJobs {
    fn from(body: FailedJobs) -> Self {
        Self {
            kind: body.kind.map(|valid| valid.0),
            game_id: body.game_id.map(|valid| valid.0),
            error_code: body.error_code.map(|valid| valid.0),
            engine_version: body.engine_version.map(|valid| valid.0),
        }
    }
}

/// What became of the failed jobs that matched.
#[derive(Object, Serialize)]
pub(crate) struct Retried {
    /// How many were queued again.
    retried: u64,
    /// How many had been overtaken by events, or given up. They stay failed.
    skipped: u64,
}

impl From<gamemaster_jobs::Retried> for Retried {
    fn from(gamemaster_jobs::Retried { retried, skipped }: gamemaster_jobs::Retried) -> Self {
        Self { retried, skipped }
    }
}

/// At least one of its fields.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ScheduleChange {
    /// By itself, it also moves the next turn to its next tick.
    #[serde(default, deserialize_with = "present")]
    turn_schedule: Option<Valid<TypedSchedule>>,
    /// When the next turn is due. A time in the past means now. Later turns follow the schedule.
    #[serde(default, deserialize_with = "present")]
    next_generation_at: Option<Valid<Moment>>,
    /// Whether a turn is generated as soon as all players are ready. Turning it off forgets who is.
    #[serde(default, deserialize_with = "present")]
    early_turns: Option<bool>,
}

impl From<ScheduleChange> for gamemaster_jobs::ScheduleChange {
    fn from(body: ScheduleChange) -> Self {
        let mut change = Self::default();
        change.schedule = body.turn_schedule.map(|valid| valid.0.0);
        change.next_turn_at = body.next_generation_at.map(|valid| valid.0.0);
        change.early_turns = body.early_turns;
        change
    }
}
