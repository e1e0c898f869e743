//! The counts behind the gauges.

use sea_orm::{
    ColumnTrait, DbBackend, EntityTrait, FromQueryResult, QueryFilter, QuerySelect, QueryTrait,
    sea_query::Expr,
};

use super::{Store, StoreError, deadlines::NOT_HELD_BACK, sql::sql};
use crate::{
    JobState, Queue,
    tables::{job, runtime},
    values::RuntimeStatus,
};

#[derive(Clone, Debug, Default)]
pub struct Census {
    pub runtimes: Vec<(RuntimeStatus, i64)>,
    pub queues: Vec<QueueDepth>,
    pub due_games: i64,
    pub held_games: i64,
    pub engine_versions: i64,
    pub unpublished_events: i64,
    pub unpublished_notifications: i64,
}

/// How many live jobs of a queue are in one state.
#[derive(Clone, Debug, FromQueryResult)]
pub struct QueueDepth {
    pub queue: Queue,
    pub state: JobState,
    pub count: i64,
}

#[derive(FromQueryResult)]
struct Totals {
    held_games: i64,
    due_games: i64,
    engine_versions: i64,
    unpublished_events: i64,
    unpublished_notifications: i64,
}

impl Store {
    pub async fn census(&self) -> Result<Census, StoreError> {
        let runtimes = self
            .0
            .count_by(runtime::Entity::find(), runtime::Column::Status)
            .await?;
        let queues = job::Entity::find()
            .select_only()
            .columns([job::Column::Queue, job::Column::State])
            .expr_as(Expr::cust("count(*)"), "count")
            .filter(job::Column::FinishedAt.is_null())
            .group_by(job::Column::Queue)
            .group_by(job::Column::State)
            .build(DbBackend::Postgres);
        let queues = self.0.readable_rows(queues).await?;
        let text = format!(
            "SELECT
            (SELECT count(*) FROM runtime_records r
             WHERE status = 'running' AND next_generation_at <= now() AND {NOT_HELD_BACK}) AS due_games,
            (SELECT count(*) FROM runtime_records WHERE hold IS NOT NULL) AS held_games,
            (SELECT count(*) FROM engine_versions) AS engine_versions,
            (SELECT count(*) FROM game_events WHERE published_at IS NULL) AS unpublished_events,
            (SELECT count(*) FROM notifications WHERE published_at IS NULL) AS unpublished_notifications"
        );
        let totals: Totals = self.0.row(sql(text, [])).await?;
        Ok(Census {
            runtimes,
            queues,
            due_games: totals.due_games,
            held_games: totals.held_games,
            engine_versions: totals.engine_versions,
            unpublished_events: totals.unpublished_events,
            unpublished_notifications: totals.unpublished_notifications,
        })
    }
}
