//! Stores how far the job streams have been answered, in the order in which they were read.

use std::time::Duration;

use gamemaster_service::duty::{Duty, DutyError, Pass};
use gamemaster_service::redis::Redis;
use redis::AsyncCommands;
use tokio::sync::mpsc::Receiver;
use tokio::task::JoinHandle;

use super::streams::EntryId;

pub(super) struct PendingJob {
    pub(super) offset_key: &'static str,
    pub(super) id: EntryId,
    /// The Redis process that it was read from.
    pub(super) process: String,
    /// It gives `None` if the shutdown came before the result was published.
    pub(super) answered: JoinHandle<Option<()>>,
}

pub(in crate::duties) struct OffsetWriter {
    redis: Redis,
    /// This is `None` once a job has gone unanswered, since no offset may pass that job.
    pending: Option<Receiver<PendingJob>>,
    /// An offset that Redis has yet to take. Left out, it would have its job answered again.
    unwritten: Option<(&'static str, EntryId, String)>,
}

impl Duty for OffsetWriter {
    const NAME: &str = "offset writer";
    // A pass that was dropped would forget the job that it waits for.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        self.write().await?;
        while let Some(pending) = &mut self.pending
            && let Some(job) = pending.recv().await
        {
            // A job that panicked is passed, since it would panic again at every start.
            if let Ok(None) = job.answered.await {
                self.pending = None;
                break;
            }
            self.unwritten = Some((job.offset_key, job.id, job.process));
            self.write().await?;
        }
        // The loop ends only during a shutdown, which cuts this rest short.
        Ok(Duration::from_secs(1))
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        self.pass().await.map(drop)
    }
}

impl OffsetWriter {
    pub(super) fn new(redis: Redis, pending: Receiver<PendingJob>) -> Self {
        Self {
            redis,
            pending: Some(pending),
            unwritten: None,
        }
    }

    async fn write(&mut self) -> Result<(), DutyError> {
        // Another process may lack the job, or the results before it, so the offset is not for that.
        if let Some((key, id, process)) = &self.unwritten
            && *process == self.redis.process()
        {
            let () = self.redis.shared().set(key, id.to_string()).await?;
        }
        self.unwritten = None;
        Ok(())
    }
}
