//! The schema and every query on it.

mod exits;
mod log;
mod migrations;
mod outbox;
mod ports;
mod tables;

use std::time::Duration;

use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{EngineExit, Status};
use gamemaster_service::postgres::Pool;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, ConnectionTrait, DbErr, EntityTrait, IntoActiveModel,
    QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
};
use tokio::sync::Notify;

pub(crate) use self::log::{LogRow, OpKind, OpSource, Origin};
pub(crate) use self::migrations::Migrator;
pub(crate) use self::tables::runtime_record::Model as Record;
use self::tables::runtime_record::{Column, Entity};
pub use self::tables::table_definitions;
use crate::error::{Because, Code, Result};
use crate::events::Entry;

pub(crate) struct Store {
    db: Pool,
    timeout: Duration,
    /// This is notified when the outbox has something new.
    pub(crate) committed: Notify,
}

/// What one transaction writes.
pub(crate) struct Change<'a> {
    /// The record as it was read, and as it is to be.
    pub(crate) record: Option<(Option<&'a Record>, &'a Record)>,
    pub(crate) log: Option<&'a LogRow>,
    pub(crate) entry: Option<&'a Entry>,
    pub(crate) exit: Option<(&'a GameId, &'a EngineExit)>,
}

impl Store {
    pub(crate) fn new(db: Pool, operation_timeout: Duration) -> Self {
        Self {
            db,
            // The margin lets the server's own timeout speak first, with the better message.
            timeout: operation_timeout * 2,
            committed: Notify::new(),
        }
    }

    pub(crate) async fn record(&self, game: &GameId) -> Result<Option<Record>> {
        self.bounded(Entity::find_by_id(game.clone()).one(&self.db))
            .await
    }

    /// Gives records in the order of their game ids.
    pub(crate) async fn page(
        &self,
        status: Option<Status>,
        after: Option<GameId>,
        limit: u64,
    ) -> Result<Vec<Record>> {
        let query = Entity::find()
            .apply_if(status, |query, status| {
                query.filter(Column::Status.eq(status))
            })
            .apply_if(after, |query, after| query.filter(Column::GameId.gt(after)));
        self.all(query.order_by_asc(Column::GameId).limit(limit))
            .await
    }

    /// Gives the games whose engine runs, or is about to.
    pub(crate) async fn live(&self) -> Result<Vec<Record>> {
        let running = Condition::any().add(Column::Status.eq(Status::Running));
        self.all(Entity::find().filter(running.add(Column::Replacing.eq(true))))
            .await
    }

    pub(crate) async fn stopped_before(&self, cutoff: Time) -> Result<Vec<Record>> {
        let stopped = Entity::find().filter(Column::Status.eq(Status::Stopped));
        self.all(stopped.filter(Column::LastOpAt.lt(cutoff))).await
    }

    pub(crate) async fn counts(&self) -> Result<Vec<(Status, i64)>> {
        let query = Entity::find()
            .select_only()
            .column(Column::Status)
            .column_as(Column::GameId.count(), "count")
            .group_by(Column::Status);
        self.bounded(query.into_tuple().all(&self.db)).await
    }

    /// The record is compared and swapped, so that an operation that has lost its lease cannot
    /// overwrite its successor's work.
    pub(crate) async fn commit(&self, change: Change<'_>) -> Result<()> {
        let write = async {
            let tx = self.db.begin().await?;
            if let Some((before, after)) = change.record
                && !swap(&tx, before, after).await?
            {
                return Ok(false);
            }
            if let Some((game, exit)) = change.exit {
                exits::replace(&tx, game, exit).await?;
            }
            if let Some(row) = change.log {
                row.insert(&tx).await?;
            }
            if let Some(entry) = change.entry {
                outbox::insert(&tx, entry).await?;
            }
            tx.commit().await.map(|()| true)
        };
        if !self.bounded(write).await? {
            return Err(Code::Conflict.because("another operation has changed the game meanwhile"));
        }
        if change.entry.is_some() {
            self.committed.notify_one();
        }
        Ok(())
    }

    async fn all(&self, query: Select<Entity>) -> Result<Vec<Record>> {
        self.bounded(query.all(&self.db)).await
    }

    /// Gives up on `work` after a while, since a frozen server enforces no timeout of its own.
    async fn bounded<T>(&self, work: impl Future<Output = Result<T, DbErr>>) -> Result<T> {
        let silent = || format!("PostgreSQL gave no answer within {:?}", self.timeout);
        let outcome = tokio::time::timeout(self.timeout, work).await;
        Ok(outcome.map_err(|_| Code::ServiceUnavailable.because(silent()))??)
    }
}

async fn swap(
    tx: &impl ConnectionTrait,
    before: Option<&Record>,
    after: &Record,
) -> Result<bool, DbErr> {
    let row = after.clone().into_active_model().reset_all();
    let Some(before) = before else {
        return Entity::insert(row)
            .exec_without_returning(tx)
            .await
            .map(|_| true);
    };
    let update = Entity::update_many()
        .set(row)
        .filter(Column::GameId.eq(before.game_id.clone()))
        .filter(Column::Status.eq(before.status))
        .filter(Column::LastOpAt.eq(before.last_op_at))
        // A stop that finds no engine changes nothing else, and must not be undone by a start
        // that began before it.
        .filter(match before.stop_requested_at {
            Some(at) => Column::StopRequestedAt.eq(at),
            None => Column::StopRequestedAt.is_null(),
        })
        .apply_if(before.container_id.as_deref(), |update, id| {
            update.filter(Column::ContainerId.eq(id))
        });
    Ok(update.exec(tx).await?.rows_affected == 1)
}
