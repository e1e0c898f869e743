//! The queues and their workers.

use gamemaster_entities::{self as entities, JobState, Queue, Time};
use poem_openapi::Object;
use serde::Serialize;

use super::Valid;

/// Every queue, and the workers that are alive.
#[derive(Object, Serialize)]
pub(crate) struct Queues {
    queues: Vec<QueueStatus>,
    /// Those heard from in the last ten seconds.
    workers: Vec<Worker>,
}

/// A queue, over all replicas.
#[derive(Object, Serialize)]
struct QueueStatus {
    name: Valid<Queue>,
    paused: bool,
    counts: JobCounts,
    /// How long the longest-waiting job has been due. It is 0 if no due job waits.
    oldest_waiting_ms: u64,
}

/// Jobs by state. Those that have ended count until they are pruned.
#[derive(Object, Serialize)]
struct JobCounts {
    queued: i64,
    running: i64,
    retrying: i64,
    succeeded: i64,
    failed: i64,
    cancelled: i64,
}

/// One replica's work on one queue.
#[derive(Object, Serialize)]
struct Worker {
    /// The replica, as in an attempt's `worker`.
    name: String,
    queue: Valid<Queue>,
    /// How many jobs it takes at a time, not counting slow calls.
    concurrency: i32,
    /// How many jobs it was running at `seen_at`.
    running: i32,
    started_at: Time,
    seen_at: Time,
    /// The release that the replica runs.
    release: String,
}

impl Queues {
    pub(crate) fn new(queues: Vec<entities::QueueStatus>, workers: Vec<entities::Worker>) -> Self {
        Self {
            queues: queues.into_iter().map(Into::into).collect(),
            workers: workers.into_iter().map(Into::into).collect(),
        }
    }
}

impl From<entities::QueueStatus> for QueueStatus {
    fn from(status: entities::QueueStatus) -> Self {
        let count = |state| status.counts.get(&state).copied().unwrap_or(0);
        Self {
            name: Valid(status.queue),
            paused: status.paused,
            counts: JobCounts {
                queued: count(JobState::Queued),
                running: count(JobState::Running),
                retrying: count(JobState::Retrying),
                succeeded: count(JobState::Succeeded),
                failed: count(JobState::Failed),
                cancelled: count(JobState::Cancelled),
            },
            oldest_waiting_ms: status
                .oldest_wait
                .as_millis()
                .try_into()
                .unwrap_or(u64::MAX),
        }
    }
}

impl From<entities::Worker> for Worker {
    fn from(row: entities::Worker) -> Self {
        Self {
            release: row.release().to_owned(),
            name: row.name,
            queue: Valid(row.queue),
            concurrency: row.concurrency,
            running: row.running,
            started_at: row.started_at,
            seen_at: row.seen_at,
        }
    }
}
