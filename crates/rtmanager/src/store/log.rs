//! The operation log. It is also how a stream entry that is read twice, or a repeated request, is known.

use gamemaster_entities::Time;
use gamemaster_entities::values::{GameId, IdempotencyKey};
use gamemaster_rtmanager_wire::{DesiredStatus, StopReason};
use gamemaster_service::telemetry::Scope;
use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, Condition, ConnectionTrait, DbErr, EntityTrait, NotSet, QueryFilter, QueryOrder,
    QuerySelect, QueryTrait, Set,
};

use super::Store;
use super::tables::operation::{ActiveModel, Column, Entity};
use crate::clock::now;
use crate::error::{Because, Code, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum OpKind {
    Start,
    Stop,
    Restart,
    Patch,
    Restore,
    CleanupContainer,
    DeleteSave,
    /// This one, before a turn, has no row.
    Snapshot,
    /// A patch has tried to take its snapshot. The row's key is the snapshot's id.
    PatchSnapshot,
    BeginRestore,
    /// A restore is about to replace the save. The row's key is the present's id, or else the request's key.
    SwapSave,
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
    /// This is a request's id, or a stream entry's.
    pub(crate) reference: Option<String>,
    /// Only a stream entry has this, since it can be read long after it was added.
    pub(crate) sent_at: Option<Time>,
    /// Only a patch, a restore and their steps can have this.
    pub(crate) key: Option<IdempotencyKey>,
}

pub(crate) struct LogRow {
    pub(crate) game_id: GameId,
    pub(crate) kind: OpKind,
    pub(crate) origin: Origin,
    pub(crate) image_ref: Option<String>,
    pub(crate) container_id: Option<String>,
    pub(crate) stop_reason: Option<StopReason>,
    pub(crate) desired_status: Option<DesiredStatus>,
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

    pub(super) async fn insert(&self, tx: &impl ConnectionTrait) -> Result<(), DbErr> {
        // What a request merely observes is logged as the reconciler's.
        let actor = Scope::actor().filter(|_| self.origin.source != OpSource::AutoReconcile);
        let row = ActiveModel {
            actor: Set(actor.as_deref().map(String::from)),
            id: NotSet,
            game_id: Set(self.game_id.clone()),
            op_kind: Set(<&str>::from(self.kind).into()),
            op_source: Set(<&str>::from(self.origin.source).into()),
            source_ref: Set(self.origin.reference.clone()),
            image_ref: Set(self.image_ref.clone()),
            container_id: Set(self.container_id.clone()),
            stop_reason: Set(self.stop_reason.map(|reason| reason.to_string())),
            outcome: Set(self.outcome().into()),
            error_code: Set(self.error_code.map(String::from)),
            error_message: Set(self.error_message.clone()),
            started_at: Set(self.started_at),
            finished_at: Set(now()),
            desired_status: Set(self.desired_status.map(|status| status.to_string())),
            request_key: Set(self.origin.key.as_ref().map(ToString::to_string)),
        };
        Entity::insert(row).exec_without_returning(tx).await?;
        Ok(())
    }
}

impl Store {
    /// Deletes those of the first `limit` rows that ended before `cutoff`, and counts them. Ids
    /// follow time, so this needs no index on the time.
    pub(crate) async fn prune_log(&self, cutoff: Time, limit: u64) -> Result<u64> {
        let ids = Entity::find().select_only().column(Column::Id);
        let oldest = ids.order_by_asc(Column::Id).limit(limit).into_query();
        let delete = Entity::delete_many()
            .filter(Column::Id.in_subquery(oldest))
            .filter(Column::FinishedAt.lt(cutoff));
        Ok(self.bounded(delete.exec(&self.db)).await?.rows_affected)
    }

    pub(crate) async fn has_logged(&self, game: &GameId, kind: OpKind, key: &str) -> Result<bool> {
        self.has_row(game, kind, Column::RequestKey.eq(key)).await
    }

    pub(crate) async fn has_begun_restore_since(&self, game: &GameId, since: Time) -> Result<bool> {
        self.has_row(game, OpKind::BeginRestore, Column::FinishedAt.gte(since))
            .await
    }

    async fn has_row(&self, game: &GameId, kind: OpKind, that: Expr) -> Result<bool> {
        let query = Entity::find()
            .filter(Column::GameId.eq(game.clone()))
            .filter(Column::OpKind.eq(<&str>::from(kind)))
            .filter(that)
            .select_only()
            .column(Column::Id)
            .into_tuple::<i64>();
        Ok(self.bounded(query.one(&self.db)).await?.is_some())
    }

    /// Says how this very request ended, if it has been carried out before. Of a request with a key,
    /// only a success counts, or a failure whose code `is_final`.
    pub(crate) async fn earlier_outcome(
        &self,
        game: &GameId,
        kind: OpKind,
        origin: &Origin,
        is_final: impl Fn(Code) -> bool,
    ) -> Result<Option<Result<()>>> {
        let is_the_same = match &origin.key {
            // A patch that found us busy or unavailable was not carried out, and may be repeated.
            Some(key) => {
                let finals = Code::ALL.iter().filter(|&&code| is_final(code));
                let has_ended = Condition::any()
                    .add(Column::Outcome.eq("success"))
                    .add(Column::ErrorCode.is_in(finals.map(|code| code.as_str())));
                Condition::all()
                    .add(Column::RequestKey.eq(key.as_str()))
                    .add(has_ended)
            }
            None => Condition::all().add(Column::SourceRef.eq(origin.reference.clone())),
        };
        let query = Entity::find()
            .filter(Column::GameId.eq(game.clone()))
            .filter(Column::OpKind.eq(<&str>::from(kind)))
            .filter(Column::OpSource.eq(<&str>::from(origin.source)))
            .filter(is_the_same)
            .order_by_asc(Column::Id)
            .select_only()
            .columns([Column::ErrorCode, Column::ErrorMessage])
            .into_tuple::<(Option<String>, Option<String>)>();
        let Some((code, message)) = self.bounded(query.one(&self.db)).await? else {
            return Ok(None);
        };
        let code = code.and_then(|code| code.parse().ok());
        Ok(Some(message.map_or(Ok(()), |message| {
            Err(code.unwrap_or(Code::InternalError).because(message))
        })))
    }
}
