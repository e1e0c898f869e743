//! Gives each job a task of its own, which waits for its game's previous job.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};
use tokio::sync::mpsc::Sender;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::job_runner::JobRunner;
use super::offset_writer::PendingJob;
use super::streams::{EntryId, Job, JobStreams};
use crate::operations::Runtimes;

pub(in crate::duties) struct JobReader {
    tasks: TaskTracker,
    runner: Arc<JobRunner>,
    begun: Sender<PendingJob>,
    streams: JobStreams,
    /// The jobs under way, by their offset's key and their id. A failover has them read again.
    running: HashMap<(&'static str, EntryId), CancellationToken>,
    /// Each game has a token that is cancelled when its latest job has ended.
    latest: HashMap<String, CancellationToken>,
}

impl Duty for JobReader {
    const NAME: &str = "job reader";

    async fn pass(&mut self) -> Pass {
        let jobs = self.streams.next().await?;
        self.latest.retain(|_, ended| !ended.is_cancelled());
        self.running.retain(|_, ended| !ended.is_cancelled());
        for job in jobs {
            if self.running.contains_key(&(job.offset_key(), job.id)) {
                continue;
            }
            let pending = self.begin(job);
            // The offset writer hangs up only during a shutdown, which ends this duty too.
            let _ = self.begun.send(pending).await;
        }
        Ok(Duration::ZERO)
    }
}

impl JobReader {
    pub(super) fn new(runtimes: &Runtimes, runner: JobRunner, begun: Sender<PendingJob>) -> Self {
        Self {
            tasks: runtimes.tasks.clone(),
            runner: Arc::new(runner),
            begun,
            streams: JobStreams::new(&runtimes.redis, &runtimes.settings.streams),
            running: HashMap::new(),
            latest: HashMap::new(),
        }
    }

    fn begin(&mut self, job: Job) -> PendingJob {
        let ended = CancellationToken::new();
        let previous = self.latest.insert(job.game_id(), ended.clone());
        self.running
            .insert((job.offset_key(), job.id), ended.clone());
        let runner = self.runner.clone();
        PendingJob {
            offset_key: job.offset_key(),
            id: job.id,
            process: self.streams.process(),
            answered: self.tasks.spawn(async move {
                let _ended = ended.drop_guard();
                if let Some(previous) = previous {
                    previous.cancelled().await;
                }
                runner.answer(&job).await
            }),
        }
    }
}
