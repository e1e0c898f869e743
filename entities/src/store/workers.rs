//! What replicas say of their workers and their release.

use std::{sync::LazyLock, time::Duration};

use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, ExprTrait, QueryFilter, QueryOrder, QuerySelect,
    QueryTrait, Select,
    sea_query::{Expr, OnConflict, Query},
};

use super::{
    Store, StoreError,
    sql::{ASYNC_COMMIT, ago, now},
};
use crate::{
    Queue, Worker,
    tables::worker::{Column, Entity},
};

/// A worker that has been silent for this long has missed several heartbeats.
const SILENCE: Duration = Duration::from_secs(10);
const FORGOTTEN_AFTER: Duration = Duration::from_secs(3600);

/// The opposite of [`Store::has_older_replica`], as a condition for a statement written by hand.
pub(super) static NO_OLDER_REPLICA: LazyLock<String> = LazyLock::new(|| {
    let names = older_replicas().select_only().column(Column::Name);
    format!("NOT EXISTS ({})", names.build(DbBackend::Postgres))
});

/// How busy one replica's worker for a queue is.
#[derive(Clone, Copy, Debug)]
pub struct WorkerLoad {
    pub queue: Queue,
    pub concurrency: i32,
    pub running: i32,
}

impl Store {
    /// Records that the replica `name` is alive, runs this release, and is this busy.
    pub async fn report_workers(&self, name: &str, loads: &[WorkerLoad]) -> Result<(), StoreError> {
        if loads.is_empty() {
            return Ok(());
        }
        let mut heartbeat = OnConflict::columns([Column::Name, Column::Queue]);
        heartbeat
            .update_columns([Column::Running, Column::SeenAt, Column::Release])
            .action_and_where(Expr::cust(ASYNC_COMMIT));
        let mut insert = Query::insert();
        insert.into_table(Entity).on_conflict(heartbeat);
        for load in loads {
            let row = [
                (Column::Name, name.into()),
                (Column::Queue, load.queue.into()),
                (Column::Concurrency, load.concurrency.into()),
                (Column::Running, load.running.into()),
                (Column::StartedAt, now()),
                (Column::SeenAt, now()),
                (Column::Release, env!("CARGO_PKG_VERSION").into()),
            ];
            let (columns, values): (Vec<Column>, Vec<Expr>) = row.into_iter().unzip();
            insert.columns(columns).values_panic(values);
        }
        self.0.write(insert).await.map(drop)
    }

    /// Removes a replica's workers, and those of replicas that died long ago.
    pub async fn forget_workers(&self, name: &str) -> Result<(), StoreError> {
        let long_dead = Column::SeenAt.into_expr().lt(ago(FORGOTTEN_AFTER));
        let delete = Entity::delete_many().filter(Column::Name.eq(name).or(long_dead));
        self.0.write(delete.into_query()).await.map(drop)
    }

    pub async fn live_workers(&self) -> Result<Vec<Worker>, StoreError> {
        let query = live().order_by_asc(Column::Name);
        let query = query.order_by_asc(Column::Queue);
        self.0.readable_rows(query.build(DbBackend::Postgres)).await
    }

    /// Whether a replica of release 0.1.0 is live. Whatever that release would ignore or fail on
    /// has to wait until none is.
    pub async fn has_older_replica(&self) -> Result<bool, StoreError> {
        self.0.exists(older_replicas()).await
    }
}

fn older_replicas() -> Select<Entity> {
    live().filter(Column::Release.is_null())
}

fn live() -> Select<Entity> {
    Entity::find().filter(Column::SeenAt.into_expr().gt(ago(SILENCE)))
}
