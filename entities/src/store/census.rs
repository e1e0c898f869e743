//! The counts behind the gauges.

use sea_orm::FromQueryResult;

use super::{Store, StoreError, sql};
use crate::{JobState, Queue, values::RuntimeStatus};

#[derive(Clone, Debug, Default)]
pub struct Census {
    pub runtimes: Vec<(RuntimeStatus, i64)>,
    pub queues: Vec<QueueDepth>,
    pub due_games: i64,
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

impl Store {
    pub async fn census(&self) -> Result<Census, StoreError> {
        let mut census = Census::default();
        let text = "SELECT status, count(*) FROM runtime_records GROUP BY status";
        for row in self.0.query(sql(text, [])).await? {
            census.runtimes.push(row.try_get_many_by_index()?);
        }
        let text = "SELECT queue, state, count(*) FROM jobs WHERE finished_at IS NULL GROUP BY queue, state";
        census.queues = self.0.rows(sql(text, [])).await?;
        let text = "SELECT
            (SELECT count(*) FROM runtime_records WHERE status = 'running' AND next_generation_at <= now()),
            (SELECT count(*) FROM engine_versions),
            (SELECT count(*) FROM game_events WHERE published_at IS NULL),
            (SELECT count(*) FROM notifications WHERE published_at IS NULL)";
        for row in self.0.query(sql(text, [])).await? {
            (
                census.due_games,
                census.engine_versions,
                census.unpublished_events,
                census.unpublished_notifications,
            ) = row.try_get_many_by_index()?;
        }
        Ok(census)
    }
}
