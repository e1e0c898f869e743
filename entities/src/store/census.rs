//! The counts behind the gauges, and what replicas say of their workers.

use sea_orm::FromQueryResult;

use super::{Store, StoreError, UNHURRIED, debugging::NOT_PAUSED, sql, texts};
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

/// How busy one replica's worker for a queue is.
#[derive(Clone, Copy, Debug)]
pub struct WorkerLoad {
    pub queue: Queue,
    pub concurrency: i32,
    pub running: i32,
}

impl Store {
    pub async fn report_workers(&self, name: &str, loads: &[WorkerLoad]) -> Result<(), StoreError> {
        let text = format!(
            "INSERT INTO workers (name, queue, concurrency, running, started_at, seen_at)
             SELECT $1, unnest($2), unnest($3), unnest($4), now(), now() WHERE {UNHURRIED}
             ON CONFLICT (name, queue) DO UPDATE SET running = excluded.running, seen_at = now()"
        );
        let column = |of: fn(&WorkerLoad) -> i32| loads.iter().map(of).collect::<Vec<i32>>().into();
        let values = [
            name.into(),
            texts(loads.iter().map(|load| load.queue.as_str())),
            column(|load| load.concurrency),
            column(|load| load.running),
        ];
        self.0.execute(sql(text, values)).await.map(drop)
    }

    /// Removes a replica's workers, and those of replicas that died long ago.
    pub async fn forget_workers(&self, name: &str) -> Result<(), StoreError> {
        let text = "DELETE FROM workers WHERE name = $1 OR seen_at < now() - interval '1 hour'";
        self.0.execute(sql(text, [name.into()])).await.map(drop)
    }

    pub async fn census(&self) -> Result<Census, StoreError> {
        let mut census = Census::default();
        let text = "SELECT status, count(*) FROM runtime_records GROUP BY status";
        for row in self.0.query(sql(text, [])).await? {
            census.runtimes.push(row.try_get_many_by_index()?);
        }
        let text = "SELECT queue, state, count(*) FROM jobs WHERE finished_at IS NULL GROUP BY queue, state";
        census.queues = self.0.rows(sql(text, [])).await?;
        let text = format!(
            "SELECT
            (SELECT count(*) FROM runtime_records r
             WHERE status = 'running' AND next_generation_at <= now() AND {NOT_PAUSED}),
            (SELECT count(*) FROM engine_versions),
            (SELECT count(*) FROM game_events WHERE published_at IS NULL),
            (SELECT count(*) FROM notifications WHERE published_at IS NULL)"
        );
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
