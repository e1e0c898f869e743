//! A durable job and its state machine.

use std::time::Duration;

use sea_orm::{FromJsonQueryResult, entity::prelude::*};
use serde::{Deserialize, Serialize};

use crate::{
    ErrorCode, Failure, OpSource, Origin, Runtime,
    values::{EngineVersion, GameId, text_enum},
};

pub type JobId = i64;

/// The generated column `ending` is left out, since it serves only the indexes of ended jobs.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "jobs")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    /// Text, since a newer release may have written a kind that this one leaves alone.
    pub kind: String,
    pub queue: Queue,
    pub game_id: GameId,
    pub engine_version: EngineVersion,
    pub args: Json,
    pub op_source: OpSource,
    pub source_ref: Option<String>,
    /// The trace that asked for the job: its `traceparent`, and after a dash any `tracestate`.
    pub traceparent: Option<String>,
    pub state: JobState,
    pub max_attempts: i32,
    /// A caller is waiting, so retries follow each other closely.
    pub quick_retries: bool,
    /// How many of the allowed attempts are spent.
    pub failed_attempts: i32,
    pub run_at: DateTimeUtc,
    /// When the job was last pushed to Redis, if no worker has looked at it since.
    pub offered_at: Option<DateTimeUtc>,
    /// Raised by each claim. Only the holder of the latest value may commit.
    pub fence: i64,
    /// Set while a worker holds the job. A running job without one is waiting for something.
    pub lease_until: Option<DateTimeUtc>,
    pub worker: Option<String>,
    pub attempt_started_at: Option<DateTimeUtc>,
    pub history: History,
    /// What a workflow remembers from one step to the next.
    pub progress: Option<Json>,
    /// What a caller is told: the game after a success, the engine's reply after a refusal.
    pub result: Option<Json>,
    pub error_code: Option<String>,
    pub error_message: Option<String>,
    pub created_at: DateTimeUtc,
    /// When an operator last granted it a new round of attempts.
    pub retried_at: Option<DateTimeUtc>,
    pub finished_at: Option<DateTimeUtc>,
    /// The name of the token that asked for it, or `recovery`, or `rollout:ID`.
    pub actor: Option<String>,
    /// When it first fell due. Older releases leave it null.
    pub due_at: Option<DateTimeUtc>,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    pub unreadable: Vec<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

text_enum! {
    JobKind {
        RegisterRuntime,
        TurnGeneration,
        Patch,
        Stop,
        Restart,
        Rollback,
        Move,
    }
}

impl JobKind {
    /// While a job of these kinds is under way, what the engine is told may yet be undone.
    pub(crate) const KEEP_PLAYERS_OUT: [Self; 3] = [Self::Patch, Self::Rollback, Self::Move];

    /// Whether commands, orders and banishments are kept from the engine while such a job is under way.
    pub fn keeps_players_out(self) -> bool {
        Self::KEEP_PLAYERS_OUT.contains(&self)
    }
}

text_enum! {
    JobState {
        Queued,
        Running,
        Retrying,
        Succeeded,
        Failed,
        Cancelled,
    }
}

text_enum! {
    Queue {
        /// Scheduled turns.
        Turns,
        /// Everything that a caller asked for.
        Control,
    }
}

/// The attempts that have ended.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FromJsonQueryResult)]
pub struct History(Vec<JobAttempt>);

/// One try at a job, as its history records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct JobAttempt {
    pub number: i32,
    pub worker: String,
    pub started_at: DateTimeUtc,
    pub finished_at: Option<DateTimeUtc>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_code: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_message: Option<String>,
}

/// The name that release 0.1.0 gave to [`JobAttempt`].
pub use JobAttempt as Attempt;

impl Model {
    pub fn kind(&self) -> Option<JobKind> {
        self.kind.parse().ok()
    }

    /// Refuses a job that has values which this release cannot read.
    pub fn check_readable(&self) -> Result<(), Failure> {
        crate::failure::refuse_unreadable(format_args!("job {}", self.id), &self.unreadable)
    }

    pub fn is_live(&self) -> bool {
        self.finished_at.is_none()
    }

    /// Whether an attempt of this round has begun.
    pub fn has_started(&self) -> bool {
        self.state != JobState::Queued
    }

    /// Whether a caller may be waiting for its end. That holds for all but a scheduled turn, since
    /// an operator's request joins a restart or a stop that recovery has begun.
    pub fn may_have_a_caller(&self) -> bool {
        self.op_source != OpSource::Scheduler || self.kind != JobKind::TurnGeneration.as_str()
    }

    /// Whether a worker holds it at this time, and so may be calling a neighbour.
    pub fn is_held(&self, now: DateTimeUtc) -> bool {
        self.lease_until.is_some_and(|until| until > now)
    }

    /// Tells this round of attempts from any other, also of a job that has this id after lost commits.
    pub fn round(&self) -> i64 {
        self.retried_at
            .unwrap_or(self.created_at)
            .timestamp_micros()
    }

    pub fn origin(&self) -> Origin {
        Origin {
            source: self.op_source,
            request_id: self.source_ref.clone(),
        }
    }

    /// When it first fell due, or for a job of an older release the closest thing to that.
    pub fn first_due_at(&self) -> DateTimeUtc {
        self.due_at.unwrap_or(self.run_at.min(self.created_at))
    }

    /// The turn that it generates, or goes back to.
    pub fn turn(&self) -> Option<i64> {
        self.args.get("turn")?.as_i64()
    }

    /// Every attempt, the one under way included.
    pub fn attempts(&self) -> Vec<JobAttempt> {
        self.history
            .0
            .iter()
            .cloned()
            .chain(self.open_attempt())
            .collect()
    }

    /// The error that the job ended with, or so far the latest.
    pub fn failure(&self) -> Option<Failure> {
        Some(Failure {
            code: self
                .error_code
                .as_ref()?
                .parse()
                .unwrap_or(ErrorCode::InternalError),
            message: self.error_message.clone().unwrap_or_default(),
            engine_response: self
                .result
                .as_ref()
                .and_then(Json::as_str)
                .map(str::to_owned),
        })
    }

    /// What a caller who waited for this job is told, once it has ended.
    pub fn outcome(&self) -> Option<Result<Runtime, Failure>> {
        self.finished_at?;
        Some(self.failure().map_or_else(
            || {
                Runtime::deserialize(self.result.as_ref().unwrap_or(&Json::Null)).map_err(|cause| {
                    let message = format!("job {} has no readable result: {cause}", self.id);
                    Failure::new(ErrorCode::InternalError, message)
                })
            },
            Err,
        ))
    }

    /// Gives the job to a worker, in a new attempt unless one is under way.
    pub fn claim(&mut self, now: DateTimeUtc, worker: &str, lease: Duration) {
        self.state = JobState::Running;
        self.fence += 1;
        self.lease_until = Some(now + lease);
        self.offered_at = None;
        self.worker = Some(worker.to_owned());
        self.attempt_started_at.get_or_insert(now);
    }

    /// Lets go of the job until `run_at`. Its attempt, if one is under way, stays open.
    pub fn postpone(&mut self, run_at: DateTimeUtc) {
        self.run_at = run_at;
        self.lease_until = None;
        self.offered_at = None;
    }

    pub fn set_error(&mut self, failure: Option<&Failure>) {
        self.error_code = failure.map(|failure| failure.code.to_string());
        self.error_message = failure.map(|failure| failure.message.clone());
    }

    pub fn end_attempt(&mut self, now: DateTimeUtc, failure: Option<&Failure>) {
        self.set_error(failure);
        if let Some(attempt) = self.open_attempt() {
            self.history.0.push(JobAttempt {
                finished_at: Some(now),
                error_code: self.error_code.clone(),
                error_message: self.error_message.clone(),
                ..attempt
            });
        }
        self.attempt_started_at = None;
        self.lease_until = None;
    }

    pub fn finish(&mut self, now: DateTimeUtc, state: JobState, failure: Option<&Failure>) {
        self.end_attempt(now, failure);
        self.state = state;
        self.unreadable.retain(|column| column != "state");
        self.finished_at = Some(now);
        let reply = failure.and_then(|failure| failure.engine_response.as_deref());
        self.result = reply.map(|reply| crate::storable(reply).into());
    }

    fn open_attempt(&self) -> Option<JobAttempt> {
        Some(JobAttempt {
            started_at: self.attempt_started_at?,
            number: self.history.0.last().map_or(1, |last| last.number + 1),
            worker: self.worker.clone()?,
            finished_at: None,
            error_code: None,
            error_message: None,
        })
    }
}
