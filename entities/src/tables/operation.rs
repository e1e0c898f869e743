//! The audit log.

use sea_orm::entity::prelude::*;
use serde::Serialize;
use serde_json::json;

use crate::{Failure, values::text_enum};

/// Kinds and sources are read as text, since a newer release may have written others.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "operation_log")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    /// The game, or else the version, queue or rollout that was changed.
    pub game_id: String,
    pub op_kind: String,
    pub op_source: String,
    pub source_ref: Option<String>,
    pub outcome: String,
    pub error_code: Option<String>,
    pub error_message: Option<String>,
    pub started_at: DateTimeUtc,
    pub finished_at: DateTimeUtc,
    /// When the job was due, on the one row that stands for a job's success or failure.
    pub due_at: Option<DateTimeUtc>,
    /// What the operation was given, and the values that it replaced.
    pub details: Option<Json>,
    /// The name of the token that asked for it, or `recovery`, or `rollout:ID`.
    pub actor: Option<String>,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    pub unreadable: Vec<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

text_enum! {
    OpKind {
        RegisterRuntime,
        TurnGeneration,
        ForceNextTurn,
        Banish,
        Stop,
        Patch,
        Restart,
        Reschedule,
        JobRetry,
        JobCancel,
        QueuePause,
        QueueResume,
        EngineVersionCreate,
        EngineVersionUpdate,
        EngineVersionDeprecate,
        EngineVersionDelete,
        DebuggerPause,
        DebuggerResume,
        DebuggerTimeScale,
        DebuggerLapse,
        DebuggerInput,
        RolloutStart,
        RolloutPause,
        RolloutResume,
        RolloutPromote,
        RolloutRevert,
        RolloutCancel,
        RolloutHalt,
        Hold,
        Release,
        Postpone,
        Grace,
        EarlyTurn,
        Rollback,
        Move,
        HandOver,
        Purge,
    }
}

text_enum! {
    OpSource {
        GatewayPlayer,
        LobbyInternal,
        AdminRest,
        Scheduler,
        Debugger,
    }
}

/// Who asked for an operation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub source: OpSource,
    pub request_id: Option<String>,
}

impl Origin {
    /// Who the operation is recorded as being from, when `caller` has the token that came with it.
    /// Recovery and rollouts name themselves in place of a request.
    pub(crate) fn actor(&self, caller: Option<&str>) -> Option<String> {
        match self.source {
            OpSource::Scheduler => self
                .request_id
                .clone()
                .filter(|name| name == "recovery" || name.starts_with("rollout:")),
            _ => caller.map(str::to_owned),
        }
    }
}

/// What an audit row says beyond a [`NewOperation`], which is released and so can gain no field.
#[derive(Clone, Debug)]
pub(crate) struct AuditNotes {
    pub(crate) actor: Option<String>,
    pub(crate) details: Option<Json>,
}

/// The form in which an audit row's `details` give a value that the operation set.
pub fn old_and_new(old: impl Serialize, new: impl Serialize) -> Json {
    json!({"old": old, "new": new})
}

/// An audit row to be written. It finishes when its transaction does.
#[derive(Clone, Debug)]
pub struct NewOperation {
    pub kind: OpKind,
    pub origin: Origin,
    pub started_at: DateTimeUtc,
    /// Set on the one row that stands for a job's success or failure.
    pub due_at: Option<DateTimeUtc>,
    pub failure: Option<Failure>,
}

impl NewOperation {
    pub fn success(kind: OpKind, origin: &Origin, started_at: DateTimeUtc) -> Self {
        Self {
            kind,
            origin: origin.clone(),
            started_at,
            due_at: None,
            failure: None,
        }
    }

    pub fn outcome(&self) -> &'static str {
        if self.failure.is_some() {
            "failure"
        } else {
            "success"
        }
    }
}
