//! What callers can read of a game.

use gamemaster_entities::values::{
    EngineEndpoint, EngineVersion, GameId, ImageRef, RaceName, RuntimeStatus, UserId,
};
use gamemaster_entities::{self as entities, Time};
use poem_openapi::Object;
use serde::Serialize;
use uuid::Uuid;

use super::deadlines::{DeadlineChange, Hold, Postponement, Readiness};
use super::{Details, Valid};

/// A registered game.
#[derive(Object, Serialize)]
pub(crate) struct Runtime {
    game_id: Valid<GameId>,
    status: Valid<RuntimeStatus>,
    engine_endpoint: Valid<EngineEndpoint>,
    current_image_ref: Valid<ImageRef>,
    current_engine_version: Valid<EngineVersion>,
    /// The schedule, as it was given.
    turn_schedule: String,
    /// The last turn that was generated; 0 before the first.
    current_turn: i32,
    /// When the next turn is due, if one is planned. Under a hold it may have passed.
    #[oai(nullable)]
    next_generation_at: Option<Time>,
    /// True from a forced turn to the next scheduled one. `next_generation_at` already allows for it.
    skip_next_tick: bool,
    /// True if the call for the next turn timed out, so that the engine may still be working on it.
    /// A force, or a retry that names the job, then calls the engine again all the same.
    turn_call_timed_out: bool,
    /// `healthy`, the type of the latest bad health event, or empty. It is `wrong_turn` or `no_game` if the engine answers, but not as our record expects.
    engine_health: String,
    created_at: Time,
    updated_at: Time,
    #[oai(nullable)]
    started_at: Option<Time>,
    #[oai(nullable)]
    stopped_at: Option<Time>,
    #[oai(nullable)]
    finished_at: Option<Time>,
    /// Null unless the engine is down, or was restarted since the last turn and not long ago.
    #[oai(nullable)]
    recovery: Option<Recovery>,
    #[oai(nullable)]
    hold: Option<Hold>,
    /// Null unless one is in force.
    #[oai(nullable)]
    postponement: Option<Postponement>,
    /// Null unless something other than the last turn has decided the deadline.
    #[oai(nullable)]
    deadline_change: Option<DeadlineChange>,
    /// Whether a turn is generated as soon as all players are ready for it.
    early_turns: bool,
    /// Null until a player is ready for the next turn.
    #[oai(nullable)]
    readiness: Option<Readiness>,
    /// Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<Vec<String>>,
}

/// What is being done about an engine that has died or does not answer.
#[derive(Object, Serialize)]
pub(crate) struct Recovery {
    /// The restarts that count against the limit.
    restarts: u32,
    /// When the next restart is due, if one is planned.
    #[oai(nullable)]
    next_at: Option<Time>,
    /// The limit is reached, and nothing more happens until an operator acts.
    gave_up: bool,
    /// Why recovery gave up, with the end of the engine's output.
    #[oai(nullable)]
    reason: Option<String>,
    /// Null once the engine answers again.
    #[oai(nullable)]
    down_since: Option<Time>,
}

impl From<entities::RecoverySummary> for Recovery {
    fn from(summary: entities::RecoverySummary) -> Self {
        Self {
            restarts: summary.restarts,
            next_at: summary.next_at,
            gave_up: summary.gave_up,
            reason: summary.reason,
            down_since: summary.down_since,
        }
    }
}

impl From<entities::Runtime> for Runtime {
    fn from(row: entities::Runtime) -> Self {
        Self {
            recovery: row.recovery_summary().map(Recovery::from),
            postponement: row.postponement(chrono::Utc::now()).map(Into::into),
            deadline_change: row
                .coming_turn()
                .and_then(|turn| turn.change.clone())
                .map(Into::into),
            readiness: Readiness::of(&row),
            early_turns: row.early_turns,
            hold: row.hold.filter(|_| !row.status.has_ended()).map(Into::into),
            game_id: Valid(row.game_id),
            status: Valid(row.status),
            engine_endpoint: Valid(row.engine_endpoint),
            current_image_ref: Valid(row.current_image_ref),
            current_engine_version: Valid(row.current_engine_version),
            turn_schedule: row.turn_schedule,
            current_turn: row.current_turn,
            next_generation_at: row.next_generation_at,
            skip_next_tick: row.skip_next_tick,
            turn_call_timed_out: row.call_state == entities::CallState::TimedOut,
            engine_health: row.engine_health,
            created_at: row.created_at,
            updated_at: row.updated_at,
            started_at: row.started_at,
            stopped_at: row.stopped_at,
            finished_at: row.finished_at,
            unreadable: super::unreadable(row.unreadable),
        }
    }
}

page! {
    /// Games, in the order of their ids.
    RuntimePage { runtimes: Runtime }
}

/// A player, with the figures of the latest turn.
#[derive(Object, Serialize)]
pub(crate) struct Player {
    game_id: Valid<GameId>,
    user_id: Valid<UserId>,
    race_name: Valid<RaceName>,
    /// The engine's own id of the player. It is all zeros for a race that had died out before its game was attached.
    engine_player_uuid: Uuid,
    planets: i64,
    /// Rounded to a whole number.
    population: i64,
    /// Whether they have said "ready" for the next turn.
    ready: bool,
    created_at: Time,
    #[oai(nullable)]
    banished_at: Option<Time>,
    /// Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<Vec<String>>,
}

impl From<entities::Player> for Player {
    fn from(
        entities::Player {
            mapping,
            planets,
            population,
            is_ready,
            unreadable,
        }: entities::Player,
    ) -> Self {
        Self {
            game_id: Valid(mapping.game_id),
            user_id: Valid(mapping.user_id),
            race_name: Valid(mapping.race_name),
            engine_player_uuid: mapping.engine_player_uuid,
            planets,
            population,
            ready: is_ready,
            created_at: mapping.created_at,
            banished_at: mapping.banished_at,
            unreadable: super::unreadable(unreadable),
        }
    }
}

page! {
    /// A game's players, in the order of their user ids.
    PlayerPage { players: Player }
}

/// A row of the audit log.
#[derive(Object, Serialize)]
pub(crate) struct Operation {
    id: i64,
    /// The game, or else the version, the queue or the rollout that was changed.
    game_id: String,
    /// Such as `register_runtime`, `turn_generation`, `force_next_turn`, `banish`, `stop`, `patch`, `restart` or `rollback`.
    op_kind: String,
    /// `gateway_player`, `lobby_internal`, `admin_rest`, `scheduler` or `debugger`.
    op_source: String,
    /// The id of the request that caused it.
    #[oai(nullable)]
    source_ref: Option<String>,
    /// The name of the token that asked for it, or `recovery`, or `rollout:ID`. It is null for what the schedule did, and without tokens.
    #[oai(nullable)]
    actor: Option<String>,
    /// `success` or `failure`.
    outcome: String,
    #[oai(nullable)]
    error_code: Option<String>,
    #[oai(nullable)]
    error_message: Option<String>,
    started_at: Time,
    finished_at: Time,
    /// What the operation was given, such as its `reason`, and `{old, new}` for each value that it set. Its fields depend on the kind.
    #[oai(nullable)]
    details: Option<Details>,
    /// Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<Vec<String>>,
}

impl From<entities::Operation> for Operation {
    fn from(row: entities::Operation) -> Self {
        Self {
            id: row.id,
            game_id: row.game_id,
            op_kind: row.op_kind,
            op_source: row.op_source,
            source_ref: row.source_ref,
            actor: row.actor,
            outcome: row.outcome,
            error_code: row.error_code,
            error_message: row.error_message,
            started_at: row.started_at,
            finished_at: row.finished_at,
            details: row.details.and_then(|it| serde_json::from_value(it).ok()),
            unreadable: super::unreadable(row.unreadable),
        }
    }
}

page! {
    /// Operations, newest first.
    OperationPage { operations: Operation }
}

/// Whether a game can be played now.
#[derive(Object, Serialize)]
pub(crate) struct Liveness {
    /// True only in status `running`.
    pub(crate) ready: bool,
    /// The game's status; empty for a game that is not registered.
    pub(crate) status: String,
}

/// The times at which a schedule fires.
#[derive(Object, Serialize)]
pub(crate) struct SchedulePreview {
    pub(crate) ticks: Vec<Time>,
}
