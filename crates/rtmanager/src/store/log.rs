//! The operation log. It is also how a stream entry that is read twice is known.

use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;
use sea_orm::{ConnectionTrait, Statement};

use super::{Store, record, sql};
use crate::error::{Code, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum OpKind {
    Start,
    Stop,
    Restart,
    Patch,
    CleanupContainer,
    ReconcileAdopt,
    ReconcileDispose,
    ObservedExited,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum OpSource {
    LobbyStream,
    GmRest,
    AdminRest,
    AutoTtl,
    AutoReconcile,
}

/// Who asked for an operation.
#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub(crate) source: OpSource,
    /// A request's id, or a stream entry's.
    pub(crate) reference: Option<String>,
}

pub(crate) struct LogRow {
    pub(crate) game_id: GameId,
    pub(crate) kind: OpKind,
    pub(crate) origin: Origin,
    pub(crate) image_ref: Option<String>,
    pub(crate) container_id: Option<String>,
    pub(crate) stop_reason: Option<&'static str>,
    pub(crate) error_code: Option<&'static str>,
    /// Only a failure has one.
    pub(crate) error_message: Option<String>,
    pub(crate) started_at: Time,
}

impl LogRow {
    pub(crate) fn outcome(&self) -> &'static str {
        match self.error_message {
            Some(_) => "failure",
            None => "success",
        }
    }

    pub(super) fn insert(&self) -> Statement {
        sql(
            "INSERT INTO operation_log (game_id, op_kind, op_source, source_ref, image_ref,
                 container_id, stop_reason, outcome, error_code, error_message, started_at, finished_at)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12)",
            [
                self.game_id.as_str().into(),
                <&str>::from(self.kind).into(),
                <&str>::from(self.origin.source).into(),
                self.origin.reference.clone().into(),
                self.image_ref.clone().into(),
                self.container_id.clone().into(),
                self.stop_reason.into(),
                self.outcome().into(),
                self.error_code.into(),
                self.error_message.clone().into(),
                self.started_at.into(),
                record::now().into(),
            ],
        )
    }
}

impl Store {
    /// How this very request ended, if it has been carried out before.
    pub(crate) async fn earlier_outcome(
        &self,
        game: &GameId,
        kind: OpKind,
        origin: &Origin,
    ) -> Result<Option<Result<()>>> {
        let query = sql(
            "SELECT error_code, error_message FROM operation_log
             WHERE game_id = $1 AND op_kind = $2 AND op_source = $3 AND source_ref = $4
             ORDER BY id LIMIT 1",
            [
                game.as_str().into(),
                <&str>::from(kind).into(),
                <&str>::from(origin.source).into(),
                origin.reference.clone().into(),
            ],
        );
        let Some(row) = self.bounded(self.db.query_one_raw(query)).await? else {
            return Ok(None);
        };
        let (code, message): (Option<String>, Option<String>) = row.try_get_many_by_index()?;
        let code = code.and_then(|code| code.parse().ok());
        Ok(Some(message.map_or(Ok(()), |message| {
            Err(code.unwrap_or(Code::InternalError).because(message))
        })))
    }
}
