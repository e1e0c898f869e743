//! Turns a caller's request into a job row, in the transaction that accepts it.

use std::time::Duration;

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobKey, JobState, LockedGame, NewJob, OpSource, Origin, Queue,
    Runtime, Tx,
    values::{GameId, IdempotencyKey},
};
use gamemaster_service::telemetry;
use serde::Serialize;
use serde_json::Value;

use super::Requests;
use crate::{
    rules::{conflict, recovery, unreadable},
    runner::Workflow,
};

const ATTEMPTS_WHILE_A_CALLER_WAITS: i32 = 3;
const LOOK_AGAIN: Duration = Duration::from_millis(500);

/// Who asks for a job, and how.
#[derive(Clone, Debug)]
pub struct Caller {
    pub origin: Origin,
    pub key: Option<IdempotencyKey>,
    /// Whether it waits for the job's end.
    pub waits: bool,
}

#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "its variants are released, so they cannot be boxed"
)]
pub enum Accepted {
    Job(Job),
    /// There was nothing to do.
    Done(Runtime),
}

/// Something that a caller can ask for. Its serde form is what an idempotency key stands for.
pub(crate) trait Request: Serialize + Sync {
    type Workflow: Workflow;
    /// Whether it replaces a different job of its kind that has not started.
    const TAKES_OVER: bool = false;
    /// Whether it replaces recovery's job of its kind, or joins that job if it has started.
    const OUTRANKS_RECOVERY: bool = false;

    /// Locks the game and refuses what can be refused at once. `None` leaves nothing to do.
    fn admit(
        &self,
        tx: &Tx,
        id: &GameId,
    ) -> impl Future<Output = Result<(LockedGame, Option<Self::Workflow>), Failure>> + Send;
}

impl Requests {
    pub(crate) async fn accept<R: Request>(
        &self,
        game_id: &GameId,
        request: &R,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        let kind = R::Workflow::KIND;
        // Redis is asked before any lock is taken, since it may be slow. Its answer counts only
        // further down, because a refusal or an earlier result needs no Redis.
        let queue_works = if caller.waits {
            self.check_queue().await
        } else {
            Ok(())
        };
        let tx = self.store.begin().await?;
        let key = caller.key.as_ref().map(|key| JobKey { game_id, kind, key });
        if let Some(key) = key
            && let Some((job, first)) = tx.job_by_key(key).await?
        {
            if first != to_json(request)? {
                return Err(conflict(
                    "this Idempotency-Key was first sent with another body",
                ));
            }
            return Ok(Accepted::Job(job));
        }
        let (game, job) = loop {
            let (mut game, workflow) = request.admit(&tx, game_id).await?;
            let Some(workflow) = workflow else {
                return Ok(Accepted::Done(game.runtime));
            };
            unreadable::check_may_run(&game, kind)?;
            queue_works.clone()?;
            if caller.origin.source != OpSource::Scheduler {
                recovery::start_afresh(&mut game);
            }
            let most = if caller.waits {
                ATTEMPTS_WHILE_A_CALLER_WAITS
            } else {
                i32::MAX
            };
            let new = NewJob {
                kind,
                args: to_json(&workflow)?,
                origin: caller.origin.clone(),
                traceparent: telemetry::trace_context(),
                max_attempts: self.max_attempts.min(most),
                quick_retries: caller.waits,
            };
            let outranks = |live: &Job| {
                R::OUTRANKS_RECOVERY
                    && (live.op_source == OpSource::Scheduler
                        || recovery::is_automatic_restart(live))
                    && caller.origin.source != OpSource::Scheduler
            };
            let job = match game.live_job(kind) {
                None => tx.insert_job(&mut game, &new).await?,
                Some(live) if live.args == new.args => Some(live.clone()),
                Some(live) if (R::TAKES_OVER || outranks(live)) && !live.has_started() => {
                    game.with_job(live.id, |game, job| take_over(game, job, new))
                }
                // The job is the caller's from now on, so it counts as the remedy that they chose.
                Some(live) if outranks(live) => game.with_job(live.id, |game, job| {
                    job.actor = game.actor(&new.origin);
                    (job.op_source, job.source_ref) = (new.origin.source, new.origin.request_id);
                    job.clone()
                }),
                Some(live) => {
                    return Err(conflict(format!(
                        "game {game_id} has another {kind} job under way, job {}",
                        live.id
                    )));
                }
            };
            // Otherwise the producer has just made a job, and the next round sees it.
            if let Some(job) = job {
                break (game, job);
            }
        };
        if let Some(key) = key {
            tx.remember_key(key, &to_json(request)?, job.id).await?;
        }
        self.writer.commit(tx, &[game]).await?;
        self.signals.dispatchers[Queue::Control].notify_one();
        Ok(Accepted::Job(job))
    }

    pub(crate) async fn outcome(&self, job: &Job) -> Result<Runtime, Failure> {
        let mut ended = self.signals.ended_jobs.subscribe();
        loop {
            let stored = self.store.known_job(job.id).await?;
            match stored.outcome() {
                // The job has succeeded, but its stored result does not pass validation, so the game's row is read.
                Some(Err(_)) if stored.state == JobState::Succeeded => {
                    return self.store.runtime_to_show(&job.game_id).await;
                }
                Some(outcome) => return outcome,
                None => {}
            }
            let heard = async { while ended.recv().await.is_ok_and(|id| id != job.id) {} };
            let _ = tokio::time::timeout(LOOK_AGAIN, heard).await;
        }
    }

    /// Tries a write, since a Redis that is out of memory still answers a ping.
    async fn check_queue(&self) -> Result<(), Failure> {
        let probe = redis::Cmd::set_ex("gamemaster:probe", 1, 1);
        probe
            .exec_async(&mut self.redis.shared())
            .await
            .map_err(|cause| {
                Failure::new(
                    ErrorCode::ServiceUnavailable,
                    format!("Redis is unavailable: {cause}"),
                )
            })
    }
}

fn take_over(game: &LockedGame, job: &mut Job, new: NewJob) -> Job {
    job.queue = Queue::Control;
    job.actor = game.actor(&new.origin);
    job.args = new.args;
    job.op_source = new.origin.source;
    job.source_ref = new.origin.request_id;
    job.traceparent = new.traceparent;
    job.max_attempts = job.failed_attempts + new.max_attempts;
    job.quick_retries = new.quick_retries;
    job.postpone(game.now);
    job.clone()
}

pub(crate) fn to_json(value: &impl Serialize) -> Result<Value, Failure> {
    serde_json::to_value(value)
        .map_err(|cause| Failure::new(ErrorCode::InternalError, cause.to_string()))
}
