//! The queues and their workers, as an operator sees them.

use std::collections::HashMap;
use std::time::Duration;

use sea_orm::FromQueryResult;

use super::{Store, StoreError, seconds, sql, time_left};
use crate::{JobState, Queue, Time};

/// A worker that has been silent for this long has missed several heartbeats.
const WORKER_SILENCE: Duration = Duration::from_secs(10);

#[derive(Clone, Debug)]
pub struct QueueStatus {
    pub queue: Queue,
    pub paused: bool,
    /// A state without jobs may be left out.
    pub counts: HashMap<JobState, i64>,
    /// How long ago the job fell due that has waited longest for a worker.
    pub oldest_wait: Duration,
}

/// One replica's workers on one queue.
#[derive(Clone, Debug, FromQueryResult)]
pub struct Worker {
    pub name: String,
    pub queue: Queue,
    pub concurrency: i32,
    pub running: i32,
    pub started_at: Time,
    pub seen_at: Time,
}

#[derive(FromQueryResult)]
struct Tally {
    queue: Queue,
    state: JobState,
    count: i64,
    waited: Option<f64>,
}

impl Store {
    /// Every queue. The counts are exact, and of one moment.
    pub async fn queues(&self) -> Result<Vec<QueueStatus>, StoreError> {
        let text = "
            SELECT queue, state, count(*),
                   extract(epoch FROM now() - min(run_at) FILTER (WHERE state <> 'running'))::float8 AS waited
            FROM jobs WHERE finished_at IS NULL GROUP BY queue, state
            UNION ALL
            SELECT queue, state, count, NULL FROM job_tallies";
        let tallies = self.0.rows::<Tally>(sql(text, [])).await?;
        let paused: Vec<Queue> = self
            .0
            .column(sql("SELECT queue FROM paused_queues", []))
            .await?;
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

    pub async fn live_workers(&self) -> Result<Vec<Worker>, StoreError> {
        let text = "SELECT name, queue, concurrency, running, started_at, seen_at FROM workers
                    WHERE seen_at > now() - make_interval(secs => $1) ORDER BY name, queue";
        self.0.rows(sql(text, [seconds(WORKER_SILENCE)])).await
    }
}
