//! Rollouts' requests and answers.

use gamemaster_entities::values::{EngineVersion, GameId, ImageRef, RuntimeStatus};
use gamemaster_entities::{self as entities, RolloutProgress, RolloutState, Time};
use gamemaster_service::http::json::present;
use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use super::Valid;
use super::params::Whole;

/// A rollout to start.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NewRollout {
    /// The version whose games are moved. It may be deprecated.
    from: Valid<EngineVersion>,
    /// An active version with the same major and minor numbers.
    to: Valid<EngineVersion>,
    /// How many games must generate a turn on the new version before the others are patched; 3 by default.
    #[serde(default, deserialize_with = "present")]
    canary: Option<Valid<Whole<0, 1000>>>,
    /// How many games are patched at a time; 32 by default.
    #[serde(default, deserialize_with = "present")]
    batch_size: Option<Valid<Whole<1, 1000>>>,
    /// How many games may fail before it halts; 0 by default.
    #[serde(default, deserialize_with = "present")]
    max_failures: Option<Valid<Whole<0, 1_000_000>>>,
    /// Take the games in `generation_failed` first, and try their turns again. False by default.
    #[serde(default, deserialize_with = "present")]
    retry_failed: Option<bool>,
}

impl From<NewRollout> for entities::NewRollout {
    fn from(body: NewRollout) -> Self {
        let mut new = Self::new(body.from.0, body.to.0);
        new.canary = body
            .canary
            .map_or(new.canary, |given| given.get().cast_signed());
        new.batch_size = body
            .batch_size
            .map_or(new.batch_size, |given| given.get().cast_signed());
        new.max_failures = body
            .max_failures
            .map_or(new.max_failures, |given| given.get().cast_signed());
        new.retry_failed = body.retry_failed.unwrap_or(new.retry_failed);
        new
    }
}

/// The move of all games on one version to another.
#[derive(Object, Serialize)]
pub(crate) struct Rollout {
    id: String,
    from: Valid<EngineVersion>,
    to: Valid<EngineVersion>,
    /// The image that `to` had at the start, which every game gets.
    image_ref: Valid<ImageRef>,
    state: Valid<RolloutState>,
    counts: RolloutCounts,
    waiting_for: RolloutWait,
    /// Why it has halted. Resuming it clears this.
    #[oai(nullable)]
    halt_reason: Option<String>,
    canary: i32,
    batch_size: i32,
    max_failures: i32,
    retry_failed: bool,
    created_at: Time,
    #[oai(nullable)]
    finished_at: Option<Time>,
    /// Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<Vec<String>>,
}

/// Each of a rollout's games is in one of these. One that ends before it is patched is in none.
#[derive(Object, Serialize)]
struct RolloutCounts {
    /// Not patched yet. After a cancel or a revert, those that were left then.
    pending: i64,
    /// On the new version, where they have not generated a turn yet.
    patched: i64,
    /// They have generated a turn on the new version.
    proven: i64,
    /// Their patch, their first turn or their revert has failed.
    failed: i64,
    /// A revert has brought them back.
    reverted: i64,
}

/// What a rollout is waiting for.
#[derive(Object, Serialize)]
struct RolloutWait {
    /// Its patch jobs that have not ended.
    patches: i64,
    /// The games whose first turn on the new version is still to come. In the state `canary` they are the canaries.
    first_turns: i64,
    /// The nearest of those turns among the canaries.
    #[oai(nullable)]
    next_turn_at: Option<Time>,
}

impl From<(entities::Rollout, RolloutProgress)> for Rollout {
    fn from((row, progress): (entities::Rollout, RolloutProgress)) -> Self {
        let RolloutProgress {
            pending,
            patched,
            proven,
            failed,
            reverted,
            ..
        } = progress;
        Self {
            id: row.id.to_string(),
            from: Valid(row.from_version),
            to: Valid(row.to_version),
            image_ref: Valid(row.image_ref),
            state: Valid(row.state),
            counts: RolloutCounts {
                pending,
                patched,
                proven,
                failed,
                reverted,
            },
            waiting_for: RolloutWait {
                patches: progress.patching,
                first_turns: progress.watched,
                next_turn_at: progress.next_turn_at,
            },
            halt_reason: row.halt_reason,
            canary: row.canary,
            batch_size: row.batch_size,
            max_failures: row.max_failures,
            retry_failed: row.retry_failed,
            created_at: row.created_at,
            finished_at: row.finished_at,
            unreadable: super::unreadable(row.unreadable),
        }
    }
}

page! {
    /// Rollouts, newest first.
    RolloutPage { rollouts: Rollout }
}

/// A game's part in a rollout.
#[derive(Object, Serialize)]
pub(crate) struct RolloutGame {
    game_id: Valid<GameId>,
    /// One of `pending`, `patched`, `proven`, `failed` and `reverted`.
    state: String,
    /// Whether it was taken as a canary.
    canary: bool,
    /// The latest patch job that the rollout made for it.
    #[oai(nullable)]
    job_id: Option<String>,
    /// Why it has failed.
    #[oai(nullable)]
    error_code: Option<String>,
    #[oai(nullable)]
    error_message: Option<String>,
}

impl From<entities::RolloutEntry> for RolloutGame {
    fn from(row: entities::RolloutEntry) -> Self {
        Self {
            game_id: Valid(row.game_id),
            state: row.state,
            canary: row.is_canary,
            job_id: row.job_id.map(|id| id.to_string()),
            error_code: row.error_code,
            error_message: row.error_message,
        }
    }
}

page! {
    /// A rollout's games, in the order of their ids.
    RolloutGamePage { games: RolloutGame }
}

/// What a rollout would do if it were started now.
#[derive(Object, Serialize)]
pub(crate) struct RolloutPlan {
    from: Valid<EngineVersion>,
    to: Valid<EngineVersion>,
    image_ref: Valid<ImageRef>,
    /// How many games it would patch, the canaries included.
    games: i64,
    /// The games that would be its canaries. There are fewer than asked for while turns are too near.
    canaries: Vec<PlannedCanary>,
    batch_size: i32,
    max_failures: i32,
}

/// A game that a rollout would begin with.
#[derive(Object, Serialize)]
struct PlannedCanary {
    game_id: Valid<GameId>,
    status: Valid<RuntimeStatus>,
    #[oai(nullable)]
    next_generation_at: Option<Time>,
}

impl From<gamemaster_jobs::RolloutPlan> for RolloutPlan {
    fn from(plan: gamemaster_jobs::RolloutPlan) -> Self {
        let canary = |game: entities::Runtime| PlannedCanary {
            game_id: Valid(game.game_id),
            status: Valid(game.status),
            next_generation_at: game.next_generation_at,
        };
        Self {
            from: Valid(plan.rollout.from_version),
            to: Valid(plan.rollout.to_version),
            image_ref: Valid(plan.rollout.image_ref),
            games: plan.games,
            canaries: plan.canaries.into_iter().map(canary).collect(),
            batch_size: plan.rollout.batch_size,
            max_failures: plan.rollout.max_failures,
        }
    }
}
