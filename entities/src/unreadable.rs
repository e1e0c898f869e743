//! Rows with values that this release cannot decode, such as a newer release's or a damaged one.
//!
//! Such a row is read all the same, so that it breaks no list and no batch. Its field `unreadable`
//! names the columns, which hold a placeholder. A placeholder is there only to be shown: nothing may
//! be decided by it, and it is never written back.

use sea_orm::{DbErr, QueryResult};

use crate::{
    CallState, Job, JobState, OpSource, Operation, PlayerMapping, Queue, Rollout, RolloutState,
    Runtime, StoredEvent, Time, Version, VersionStatus, values::RuntimeStatus,
};

const EPOCH: Time = Time::UNIX_EPOCH;

/// Builds a struct from a row. The fields before the semicolon have types that any stored value
/// fits. Each of the others takes its placeholder if it cannot be decoded.
#[doc(hidden)]
#[macro_export]
macro_rules! read_leniently {
    ($row:ident as $model:ident { $($sure:ident),*; $($field:ident: $placeholder:expr,)* }) => {{
        let mut unreadable = Vec::new();
        $model {
            $($sure: $row.try_get("", stringify!($sure))?,)*
            $($field: $row.try_get("", stringify!($field)).unwrap_or_else(|_| {
                unreadable.push(stringify!($field).to_owned());
                $placeholder
            }),)*
            unreadable,
        }
    }};
}

/// A row that can be read whatever its values are.
pub(crate) trait Lenient: Sized {
    fn read(row: &QueryResult) -> Result<Self, DbErr>;
}

impl Lenient for Runtime {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        Ok(read_leniently!(row as Self {
            game_id, engine_endpoint, current_image_ref, current_engine_version, turn_schedule,
            current_turn, skip_next_tick, engine_health, standings, container_id, roster_epoch,
            event_position, reported_schedule, early_turns;
            // Like such a game, it plays no turns, takes no commands, and can be stopped.
            status: RuntimeStatus::GenerationFailed,
            next_generation_at: None,
            created_at: EPOCH,
            updated_at: EPOCH,
            started_at: None,
            stopped_at: None,
            finished_at: None,
            chosen_deadline: None,
            call_sent_at: None,
            call_state: CallState::Unknown,
            debug_clock: None,
            call_container: None,
            recovery: None,
            examine_at: None,
            restart_at: None,
            hold: None,
            timing: None,
            review_at: None,
            deadline_set_at: None,
            save_history: None,
        }))
    }
}

impl Lenient for Job {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        let is_live = || matches!(row.try_get::<Option<Time>>("", "finished_at"), Ok(None));
        let mut job = read_leniently!(row as Self {
            id, kind, game_id, engine_version, source_ref, traceparent, max_attempts,
            quick_retries, failed_attempts, fence, worker, error_code, error_message, actor;
            queue: Queue::Control,
            args: Default::default(),
            op_source: OpSource::AdminRest,
            state: if is_live() { JobState::Queued } else { JobState::Failed },
            run_at: EPOCH,
            offered_at: None,
            lease_until: None,
            attempt_started_at: None,
            history: Default::default(),
            progress: None,
            result: None,
            created_at: EPOCH,
            retried_at: None,
            finished_at: Some(EPOCH),
            due_at: None,
        });
        if job.kind().is_none() {
            job.unreadable.push("kind".into());
        }
        Ok(job)
    }
}

impl Lenient for Version {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        Ok(read_leniently!(row as Self {
            version, image_ref, options;
            status: VersionStatus::Deprecated,
            created_at: EPOCH,
            updated_at: EPOCH,
        }))
    }
}

impl Lenient for Rollout {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        Ok(read_leniently!(row as Self {
            id, from_version, to_version, image_ref, canary, batch_size, max_failures, retry_failed,
            is_past_canaries, accepted_failures, halt_reason, games_left, taken_through,
            watched_through;
            state: RolloutState::Paused,
            advance_at: None,
            created_at: EPOCH,
            finished_at: None,
        }))
    }
}

impl Lenient for Operation {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        Ok(read_leniently!(row as Self {
            id, game_id, op_kind, op_source, source_ref, outcome, error_code, error_message, actor;
            started_at: EPOCH,
            finished_at: EPOCH,
            due_at: None,
            details: None,
        }))
    }
}

impl Lenient for StoredEvent {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        Ok(read_leniently!(row as Self {
            id, game_id, position, body, nonce;
            created_at: EPOCH,
            published_at: Some(EPOCH),
            next_generation_at: None,
        }))
    }
}

/// A player and the columns that could not be read. [`PlayerMapping`] can gain no field for them.
pub(crate) struct Mapping {
    pub(crate) mapping: PlayerMapping,
    pub(crate) unreadable: Vec<String>,
}

impl Lenient for Mapping {
    fn read(row: &QueryResult) -> Result<Self, DbErr> {
        struct Times {
            created_at: Time,
            banished_at: Option<Time>,
            unreadable: Vec<String>,
        }
        // Only whether a player is banished decides anything, and that much is known.
        let times = read_leniently!(row as Times {; created_at: EPOCH, banished_at: Some(EPOCH), });
        let mapping = PlayerMapping {
            game_id: row.try_get("", "game_id")?,
            user_id: row.try_get("", "user_id")?,
            race_name: row.try_get("", "race_name")?,
            engine_player_uuid: row.try_get("", "engine_player_uuid")?,
            created_at: times.created_at,
            banished_at: times.banished_at,
        };
        Ok(Self {
            mapping,
            unreadable: times.unreadable,
        })
    }
}
