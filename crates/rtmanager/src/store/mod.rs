//! The schema and every query on it.

mod log;
mod outbox;
mod ports;
#[allow(unreachable_pub, reason = "SeaORM's derives need public types")]
mod record;

use std::time::Duration;

use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;
use gamemaster_service::postgres::SqlStep;
use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, ConnectionTrait, DatabaseConnection, DbBackend,
    DbErr, EntityTrait, IntoActiveModel, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    Statement, TransactionTrait, Value,
};
use sea_orm_migration::{MigrationTrait, MigratorTrait};
use tokio::sync::Notify;

pub(crate) use self::log::{LogRow, OpKind, OpSource, Origin};
use self::record::{Column, Entity};
pub(crate) use self::record::{Model as Record, Status, now};
use crate::error::{Code, Result};
use crate::events::Entry;

pub(crate) struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        vec![Box::new(SqlStep {
            name: "m0001_init",
            sql: include_str!("m0001_init.sql"),
        })]
    }
}

pub(crate) struct Store {
    db: DatabaseConnection,
    patience: Duration,
    /// Raised when the outbox has something new.
    pub(crate) committed: Notify,
}

/// What one transaction writes.
pub(crate) struct Change<'a> {
    /// The record as it was read, and as it is to be.
    pub(crate) record: Option<(Option<&'a Record>, &'a Record)>,
    pub(crate) log: Option<&'a LogRow>,
    pub(crate) entry: Option<&'a Entry>,
}

impl Store {
    pub(crate) fn new(db: DatabaseConnection, operation_timeout: Duration) -> Self {
        Self {
            db,
            // The margin lets the server's own timeout speak first, with the better message.
            patience: operation_timeout * 2,
            committed: Notify::new(),
        }
    }

    pub(crate) async fn record(&self, game: &GameId) -> Result<Option<Record>> {
        self.bounded(Entity::find_by_id(game.clone()).one(&self.db))
            .await
    }

    /// In the order of their game ids.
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

    /// The games whose engine runs, or is about to.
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
            let inserts = [
                change.log.map(LogRow::insert),
                change.entry.map(outbox::insert),
            ];
            for insert in inserts.into_iter().flatten() {
                tx.execute_raw(insert).await?;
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

    /// A frozen server enforces no timeout of its own.
    async fn bounded<T>(&self, work: impl Future<Output = Result<T, DbErr>>) -> Result<T> {
        let silent = || format!("PostgreSQL gave no answer within {:?}", self.patience);
        let outcome = tokio::time::timeout(self.patience, work).await;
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
        .apply_if(before.container_id.as_deref(), |update, id| {
            update.filter(Column::ContainerId.eq(id))
        });
    Ok(update.exec(tx).await?.rows_affected == 1)
}

fn sql(text: &str, values: impl IntoIterator<Item = Value>) -> Statement {
    Statement::from_sql_and_values(DbBackend::Postgres, text, values)
}
