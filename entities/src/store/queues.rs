//! The queues, as an operator sees them.

use std::collections::HashMap;
use std::time::Duration;

use sea_orm::{EntityTrait, FromQueryResult};

use super::{
    Store, StoreError,
    sql::{sql, time_left},
};
use crate::{JobState, Queue, tables::paused_queue};

#[derive(Clone, Debug)]
pub struct QueueStatus {
    pub queue: Queue,
    pub paused: bool,
    /// A state without jobs may be left out.
    pub counts: HashMap<JobState, i64>,
    /// How long ago the job fell due that has waited longest for a worker.
    pub oldest_wait: Duration,
}

#[derive(FromQueryResult)]
struct Tally {
    queue: Queue,
    state: JobState,
    count: i64,
    waited: Option<f64>,
}

impl Store {
    pub async fn paused_queues(&self) -> Result<Vec<Queue>, StoreError> {
        self.0
            .pick(paused_queue::Entity::find(), [paused_queue::Column::Queue])
            .await
    }

    /// Every queue. The counts are exact, and of one moment.
    pub async fn queues(&self) -> Result<Vec<QueueStatus>, StoreError> {
        let text = "
            SELECT queue, state, count(*),
                   extract(epoch FROM now() - min(run_at) FILTER (
                       WHERE state <> 'running' AND run_at <= now() AND isfinite(run_at)))::float8 AS waited
            FROM jobs WHERE finished_at IS NULL GROUP BY queue, state
            UNION ALL
            SELECT queue, state, count, NULL FROM job_tallies";
        let tallies = self.0.readable_rows::<Tally>(sql(text, [])).await?;
        let paused = self.paused_queues().await?;
        let status = |&queue: &Queue| {
            let mut status = QueueStatus {
                queue,
                paused: paused.contains(&queue),
                counts: HashMap::new(),
                oldest_wait: Duration::ZERO,
            };
            for tally in tallies.iter().filter(|tally| tally.queue == queue) {
                *status.counts.entry(tally.state).or_default() += tally.count;
                status.oldest_wait = status
                    .oldest_wait
                    .max(time_left(tally.waited).unwrap_or_default());
            }
            status
        };
        Ok(Queue::ALL.iter().map(status).collect())
    }
}
