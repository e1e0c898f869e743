//! The schema and every query on it.

mod exits;
mod forget;
mod log;
mod migrations;
mod outbox;
mod ports;
mod tables;

use std::time::Duration;

use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;
use gamemaster_rtmanager_wire::{DesiredStatus, EngineExit, Status};
use gamemaster_service::postgres::Pool;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, ConnectionTrait, DbBackend, DbErr, EntityTrait,
    IdenStatic, IntoActiveModel, Iterable, ModelTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
};
use tokio::sync::Notify;

pub(crate) use self::log::{LogRow, OpKind, OpSource, Origin};
pub(crate) use self::migrations::Migrator;
pub(crate) use self::outbox::StoredEntry;
pub(crate) use self::tables::runtime_record::Model as Record;
use self::tables::runtime_record::{Column, Entity};
pub use self::tables::table_definitions;
use crate::error::{Because, Code, Failure, Result};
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
        Ok(self.all(Entity::find_by_id(game.clone())).await?.pop())
    }

    /// Gives records in the order of their game ids.
    pub(crate) async fn page(
        &self,
        status: Option<Status>,
        after: Option<String>,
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

    /// Gives the games whose engine runs, or is about to, if their records can be read.
    pub(crate) async fn live(&self) -> Result<Vec<Record>> {
        let running = Condition::any().add(Column::Status.eq(Status::Running));
        self.readable(Entity::find().filter(running.add(Column::Replacing.eq(true))))
            .await
    }

    /// Like [`Self::page`], without the games that were stopped on request and have no engine.
    pub(crate) async fn in_use_after(&self, game: &str, limit: u64) -> Result<Vec<Record>> {
        let in_use = Condition::any()
            .add(Column::DesiredStatus.ne(DesiredStatus::Stopped))
            .add(Column::Status.is_not_in([Status::Stopped, Status::Removed]));
        let query = Entity::find()
            .filter(in_use)
            .filter(Column::GameId.gt(game));
        self.all(query.order_by_asc(Column::GameId).limit(limit))
            .await
    }

    pub(crate) async fn stopped_before(&self, cutoff: Time) -> Result<Vec<Record>> {
        let stopped = Entity::find().filter(Column::Status.eq(Status::Stopped));
        self.readable(stopped.filter(Column::LastOpAt.lt(cutoff)))
            .await
    }

    /// Gives each status as it is stored, since a newer release may have written others.
    pub(crate) async fn counts(&self) -> Result<Vec<(String, i64)>> {
        let query = Entity::find()
            .select_only()
            .column(Column::Status)
            .column_as(Column::GameId.count(), "count")
            .group_by(Column::Status);
        self.bounded(query.into_tuple().all(&self.db)).await
    }

    /// How many running engines the driver finds unhealthy, or cannot tell the state of.
    pub(crate) async fn count_unhealthy(&self) -> Result<i64> {
        let query = Entity::find()
            .select_only()
            .column_as(Column::GameId.count(), "count")
            .filter(Column::Status.eq(Status::Running))
            .filter(Column::Unhealthy.eq(true));
        Ok(self
            .bounded(query.into_tuple().one(&self.db))
            .await?
            .unwrap_or(0))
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
            return Err(changed_meanwhile());
        }
        if change.entry.is_some() {
            self.committed.notify_one();
        }
        Ok(())
    }

    async fn all(&self, query: Select<Entity>) -> Result<Vec<Record>> {
        let rows = self.db.query_all_raw(query.build(DbBackend::Postgres));
        let rows = self.bounded(rows).await?;
        rows.iter().map(|row| Ok(Record::read(row)?)).collect()
    }

    async fn readable(&self, query: Select<Entity>) -> Result<Vec<Record>> {
        let mut records = self.all(query).await?;
        records.retain(Record::is_readable);
        Ok(records)
    }

    /// Gives up on `work` after a while, since a frozen server enforces no timeout of its own.
    async fn bounded<T>(&self, work: impl Future<Output = Result<T, DbErr>>) -> Result<T> {
        let silent = || format!("PostgreSQL gave no answer within {:?}", self.timeout);
        let outcome = tokio::time::timeout(self.timeout, work).await;
        Ok(outcome.map_err(|_| Code::ServiceUnavailable.because(silent()))??)
    }
}

fn changed_meanwhile() -> Failure {
    Code::Conflict.because("another operation has changed the game meanwhile")
}

async fn swap(
    tx: &impl ConnectionTrait,
    before: Option<&Record>,
    after: &Record,
) -> Result<bool, DbErr> {
    let mut row = after.clone().into_active_model().reset_all();
    let Some(before) = before else {
        return Entity::insert(row)
            .exec_without_returning(tx)
            .await
            .map(|_| true);
    };
    let is_readable = |column: Column| before.unreadable.iter().all(|name| name != column.as_str());
    // A placeholder is never written. Only a value that a stop has set replaces an unreadable one.
    for column in Column::iter() {
        if !is_readable(column) && before.get(column) == after.get(column) {
            row.not_set(column);
        }
    }
    // A stop that finds no engine changes nothing but the last of these, and must not be undone by
    // a start that began before it.
    let compared = [Column::Status, Column::LastOpAt, Column::StopRequestedAt];
    let mut unchanged = Condition::all();
    for column in compared.into_iter().filter(|&column| is_readable(column)) {
        let value = before.get(column);
        unchanged = unchanged.add(match value == value.as_null() {
            true => column.is_null(),
            false => column.eq(value),
        });
    }
    let update = Entity::update_many()
        .set(row)
        .filter(Column::GameId.eq(before.game_id.clone()))
        .filter(unchanged)
        .apply_if(before.container_id.as_deref(), |update, id| {
            update.filter(Column::ContainerId.eq(id))
        });
    Ok(update.exec(tx).await?.rows_affected == 1)
}
