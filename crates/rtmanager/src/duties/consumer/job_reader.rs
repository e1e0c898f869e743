//! Gives each job a task of its own, which waits for its game's previous job.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};
use gamemaster_service::redis::Redis;
use tokio::sync::mpsc::Sender;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::job_runner::JobRunner;
use super::offset_writer::PendingJob;
use super::streams::{Job, JobStreams};
use crate::operations::Runtimes;
use crate::settings::Streams;

pub(in crate::duties) struct JobReader {
    redis: Redis,
    names: Streams,
    tasks: TaskTracker,
    runner: Arc<JobRunner>,
    begun: Sender<PendingJob>,
    /// This is `None` until the stored offsets have been read.
    streams: Option<JobStreams>,
    /// Each game has a token that is cancelled when its latest job has ended.
    latest: HashMap<String, CancellationToken>,
}

impl Duty for JobReader {
    const NAME: &str = "job reader";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(1);

    async fn pass(&mut self) -> Pass {
        let streams = match &mut self.streams {
            Some(streams) => streams,
            unopened => unopened.insert(JobStreams::open(&self.redis, &self.names).await?),
        };
        let jobs = streams.next().await?;
        self.latest.retain(|_, ended| !ended.is_cancelled());
        for job in jobs {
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
            redis: runtimes.redis.clone(),
            names: runtimes.settings.streams.clone(),
            tasks: runtimes.tasks.clone(),
            runner: Arc::new(runner),
            begun,
            streams: None,
            latest: HashMap::new(),
        }
    }

    fn begin(&mut self, job: Job) -> PendingJob {
        let ended = CancellationToken::new();
        let previous = self.latest.insert(job.game_id(), ended.clone());
        let runner = self.runner.clone();
        PendingJob {
            offset_key: job.offset_key(),
            id: job.id,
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
