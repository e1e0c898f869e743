//! A job as callers see it, without its lease.

use gamemaster_entities::values::{EngineVersion, GameId};
use gamemaster_entities::{self as entities, JobState, Queue, Time};
use poem_openapi::Object;
use serde::Serialize;

use super::{Details, Valid};

/// A piece of work on one game. It survives restarts, and is retried until it ends.
#[derive(Object, Serialize)]
pub(crate) struct Job {
    /// Opaque.
    id: String,
    /// `register_runtime`, `turn_generation`, `patch`, `stop`, `restart`, `rollback` or `move`.
    kind: String,
    queue: Valid<Queue>,
    game_id: Valid<GameId>,
    /// The version that the last attempt ran on.
    engine_version: Valid<EngineVersion>,
    state: Valid<JobState>,
    max_attempts: i32,
    /// The turn that it generates, or that a rollback goes back to.
    #[oai(nullable)]
    turn: Option<i64>,
    /// What it was asked to do. The fields depend on the kind, and later releases may add others.
    arguments: Details,
    /// The name of the token that asked for it, or `recovery`, or `rollout:ID`. It is null for a scheduled turn, and without tokens.
    #[oai(nullable)]
    actor: Option<String>,
    /// When it first fell due. For a scheduled turn that is its tick.
    due_at: Time,
    /// When its latest or next attempt is due.
    run_at: Time,
    created_at: Time,
    #[oai(nullable)]
    finished_at: Option<Time>,
    /// The error that the job ended with, or so far the latest.
    #[oai(nullable)]
    error_code: Option<String>,
    #[oai(nullable)]
    error_message: Option<String>,
    /// Oldest first, the one under way included.
    attempts: Vec<JobAttempt>,
    /// Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
    #[serde(skip_serializing_if = "Option::is_none")]
    unreadable: Option<Vec<String>>,
}

/// One try at a job.
#[derive(Object, Serialize)]
#[oai(rename = "Attempt")]
struct JobAttempt {
    /// From 1.
    number: i32,
    /// The replica that ran it.
    worker: String,
    started_at: Time,
    #[oai(nullable)]
    finished_at: Option<Time>,
    #[oai(nullable)]
    error_code: Option<String>,
    #[oai(nullable)]
    error_message: Option<String>,
}

impl From<entities::Job> for Job {
    fn from(row: entities::Job) -> Self {
        let attempts = row.attempts().into_iter().map(|attempt| JobAttempt {
            number: attempt.number,
            worker: attempt.worker,
            started_at: attempt.started_at,
            finished_at: attempt.finished_at,
            error_code: attempt.error_code,
            error_message: attempt.error_message,
        });
        Self {
            id: row.id.to_string(),
            turn: row.turn(),
            due_at: row.first_due_at(),
            arguments: serde_json::from_value(row.args).unwrap_or_default(),
            actor: row.actor,
            kind: row.kind,
            queue: Valid(row.queue),
            game_id: Valid(row.game_id),
            engine_version: Valid(row.engine_version),
            state: Valid(row.state),
            max_attempts: row.max_attempts,
            run_at: row.run_at,
            created_at: row.created_at,
            finished_at: row.finished_at,
            error_code: row.error_code,
            error_message: row.error_message,
            attempts: attempts.collect(),
            unreadable: super::unreadable(row.unreadable),
        }
    }
}

page! {
    /// Jobs, newest first.
    JobPage { jobs: Job }
}
