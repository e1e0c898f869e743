//! Carries out the Lobby's start and stop jobs, and publishes their results.
//!
//! One game's jobs run in order, and different games' side by side, so that a long pull holds up
//! nobody else. A stream's offset passes an entry only when that and all before it have their
//! result. What a crash leaves beyond the offset is read again, and known by the operation log.

mod reader;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use redis::AsyncCommands;
use tokio::sync::{Semaphore, mpsc};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

use self::reader::{EntryId, Job, Reader};
use super::{RETRY_PAUSE, logged, pause};
use crate::error::{Failure, Result};
use crate::events::Entry;
use crate::operations::{Done, Runtimes};
use crate::store::{OpSource, Origin};

const CONCURRENCY: usize = 16;
/// How many entries may be read beyond the oldest unfinished one.
const READ_AHEAD: usize = 4096;
const LEASE_POLL: Duration = Duration::from_millis(200);

struct Consumer {
    runtimes: Arc<Runtimes>,
    stop: CancellationToken,
    slots: Semaphore,
}

struct Pending {
    offset_key: &'static str,
    id: EntryId,
    /// `None` if the shutdown came before the result was out.
    answered: JoinHandle<Option<()>>,
}

pub(super) async fn run(runtimes: Arc<Runtimes>, stop: CancellationToken) {
    let consumer = Arc::new(Consumer {
        runtimes,
        stop,
        slots: Semaphore::new(CONCURRENCY),
    });
    let (begun, pending) = mpsc::channel(READ_AHEAD);
    let reading = consumer.stop.run_until_cancelled(consumer.read(begun));
    tokio::join!(reading, consumer.advance_offsets(pending));
}

impl Consumer {
    async fn read(self: &Arc<Self>, begun: mpsc::Sender<Pending>) {
        let mut reader = loop {
            match logged("consumer", Reader::open(&self.runtimes).await) {
                Some(reader) => break reader,
                None => tokio::time::sleep(RETRY_PAUSE).await,
            }
        };
        // Per game, a token that is cancelled when its latest job has ended.
        let mut latest = HashMap::<String, CancellationToken>::new();
        loop {
            let Some(jobs) = logged("consumer", reader.next().await.map_err(Failure::from)) else {
                tokio::time::sleep(RETRY_PAUSE).await;
                continue;
            };
            latest.retain(|_, ended| !ended.is_cancelled());
            for job in jobs {
                let (offset_key, id) = (job.offset_key(), job.id);
                let ended = CancellationToken::new();
                let previous = latest.insert(job.game_id(), ended.clone());
                let consumer = self.clone();
                let answered = self.runtimes.tasks.spawn(async move {
                    let _ended = ended.drop_guard();
                    if let Some(previous) = previous {
                        previous.cancelled().await;
                    }
                    consumer.answer(&job).await
                });
                if begun
                    .send(Pending {
                        offset_key,
                        id,
                        answered,
                    })
                    .await
                    .is_err()
                {
                    return;
                }
            }
        }
    }

    async fn answer(&self, job: &Job) -> Option<()> {
        let result = Entry::job_result(&job.game_id(), &self.carry_out(job).await?);
        let command = result.command(&self.runtimes.settings.streams);
        while let Err(error) = command
            .exec_async(&mut self.runtimes.redis.connection())
            .await
        {
            tracing::warn!(%error, entry_id = %job.id, "cannot publish a job's result yet");
            pause(&self.stop, RETRY_PAUSE).await.then_some(())?;
        }
        Some(())
    }

    /// Waits for a busy game: unlike a REST caller, the Lobby is not there to try again.
    async fn carry_out(&self, job: &Job) -> Option<Result<Done>> {
        let (game, request) = match job.request() {
            Ok(parsed) => parsed,
            Err(error) => {
                tracing::warn!(%error, entry_id = %job.id, "a job is malformed");
                return Some(Err(error));
            }
        };
        let origin = Origin {
            source: OpSource::LobbyStream,
            reference: Some(job.id.to_string()),
        };
        loop {
            let slot = self.stop.run_until_cancelled(self.slots.acquire()).await?;
            if let Some(result) = self.runtimes.try_perform(&game, &request, &origin).await {
                return Some(result);
            }
            drop(slot);
            pause(&self.stop, LEASE_POLL).await;
        }
    }

    async fn advance_offsets(&self, mut pending: mpsc::Receiver<Pending>) {
        while let Some(Pending {
            offset_key,
            id,
            answered,
        }) = pending.recv().await
        {
            // A job that panicked is passed, since it would again at every start.
            if let Ok(None) = answered.await {
                return;
            }
            let mut redis = self.runtimes.redis.connection();
            let stored = redis.set::<_, _, ()>(offset_key, id.to_string()).await;
            logged("consumer", stored.map_err(Failure::from));
        }
    }
}
