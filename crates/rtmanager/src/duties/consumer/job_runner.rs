//! Carries out one job, and publishes its result.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep};
use tokio_util::sync::CancellationToken;

use super::streams::Job;
use crate::clock::now;
use crate::error::Result;
use crate::events::{Entry, JobSuccess};
use crate::operations::{OnOutage, Outcome, Runtimes};
use crate::store::{OpSource, Origin};

const CONCURRENCY: usize = 16;
const LEASE_POLL: Duration = Duration::from_millis(200);
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// Managers that run side by side all read each job, and only the first publishes its result. An
/// answer from before this manager's start does not count, since it is asked again on purpose.
const ANSWER_ONCE: &str = "
    local at, by = (redis.call('GET', KEYS[1]) or ''):match('(%d+) (%d+)')
    if at and by ~= ARGV[1] and tonumber(at) > tonumber(ARGV[1]) then return end
    redis.call(unpack(ARGV, 3))
    redis.call('SET', KEYS[1], ARGV[2] .. ' ' .. ARGV[1], 'EX', 3600)";

pub(super) struct JobRunner {
    runtimes: Arc<Runtimes>,
    stop: CancellationToken,
    slots: Semaphore,
    started_at: i64,
}

impl JobRunner {
    pub(super) fn new(runtimes: Arc<Runtimes>, stop: CancellationToken) -> Self {
        Self {
            runtimes,
            stop,
            started_at: now().timestamp_micros(),
            slots: Semaphore::new(CONCURRENCY),
        }
    }

    /// Gives `None` if the shutdown came before the result was published.
    pub(super) async fn answer(&self, job: &Job) -> Option<()> {
        let outcome = self.carry_out(job).await?;
        let result = outcome.as_ref().map(|outcome| JobSuccess {
            container_id: outcome.record.container_id.as_deref(),
            engine_endpoint: &outcome.record.engine_endpoint,
            replay: outcome.replay,
        });
        let entry = Entry::job_result(&job.game_id(), result);
        let add = entry.command(&self.runtimes.settings.streams);
        let script = redis::Script::new(ANSWER_ONCE);
        let key = format!("{}:answered:{}", job.offset_key(), job.id);
        let mut command = script.key(key);
        command.arg(self.started_at).arg(now().timestamp_micros());
        for argument in add.args_iter() {
            if let redis::Arg::Simple(bytes) = argument {
                command.arg(bytes);
            }
        }
        let redis = &self.runtimes.redis;
        while let Err(error) = command.invoke_async::<()>(&mut redis.shared()).await {
            tracing::warn!(%error, entry_id = %job.id, "cannot publish a job's result yet");
            self.stop.run_until_cancelled(sleep(RETRY_PAUSE)).await?;
        }
        Some(())
    }

    /// This waits for a busy game and through an outage, because unlike a REST caller the Lobby
    /// does not try again. The game's later jobs wait behind this one.
    async fn carry_out(&self, job: &Job) -> Option<Result<Outcome>> {
        let (game, request) = match job.request() {
            Ok(parsed) => parsed,
            Err(error) => {
                tracing::warn!(%error, entry_id = %job.id, "a job is malformed");
                return Some(Err(error));
            }
        };
        let origin = Origin {
            key: None,
            source: OpSource::LobbyStream,
            reference: Some(job.id.to_string()),
            sent_at: job.id.time(),
        };
        let timeout = self.runtimes.settings.job_outage_timeout;
        let mut outage_since = None::<Instant>;
        loop {
            let slot = self.stop.run_until_cancelled(self.slots.acquire()).await?;
            let on_outage = match outage_since {
                Some(since) if since.elapsed() >= timeout => OnOutage::Fail,
                _ => OnOutage::Retry,
            };
            let result = self
                .runtimes
                .try_perform(&game, &request, &origin, on_outage);
            let pause = match result.await {
                None => LEASE_POLL,
                Some(Err(error)) if error.is_outage && on_outage == OnOutage::Retry => {
                    if outage_since.is_none() {
                        let (entry_id, game_id) = (job.id.to_string(), game.as_str());
                        tracing::warn!(%error, entry_id, game_id, "a job waits for an outage to end");
                        outage_since = Some(Instant::now());
                    }
                    RETRY_PAUSE
                }
                result => return result,
            };
            drop(slot);
            self.stop.run_until_cancelled(sleep(pause)).await?;
        }
    }
}
