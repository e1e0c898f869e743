//! The kinds of job. Each is a file with its arguments, which are a stored format, and its steps.

mod force;
mod patch;
mod register;
mod replacement;
mod restart;
mod stop;
mod ticks;
mod turn;
mod turn_call;

use std::time::Duration;

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobId, JobKind, JobState, LockedGame, NewOperation, OpKind, OpSource,
};
pub(crate) use patch::Patch;
pub use register::Registration;
pub(crate) use restart::Restart;
use serde::{Serialize, de::DeserializeOwned};
pub(crate) use stop::Stop;
pub(crate) use ticks::tick_from_now;
pub(crate) use turn::{Turn, allow_another_call};

use crate::attempt::Attempt;

/// Evaluates `$body` with `$W` as the workflow of a kind.
macro_rules! for_kind {
    ($kind:expr, $W:ident => $body:expr) => {
        $crate::workflows::for_kind!($kind, $W, $body,
            RegisterRuntime => Registration,
            TurnGeneration => Turn,
            Patch => Patch,
            Restart => Restart,
            Stop => Stop,
        )
    };
    ($kind:expr, $W:ident, $body:expr, $($name:ident => $workflow:ident,)+) => {
        match $kind {$(
            gamemaster_entities::JobKind::$name => {
                type $W = $crate::workflows::$workflow;
                $body
            }
        )+}
    };
}
pub(crate) use for_kind;

/// How an attempt ends when it is not done.
#[derive(Debug)]
pub(crate) enum Setback {
    /// Spends an attempt, and backs off.
    Retry(Failure),
    /// Runs again after this pause, in the same attempt.
    Wait(Duration),
    /// Fails for good.
    Fail(Failure),
}

/// A kind of job. Only [`Self::run`] talks to neighbours. The other steps run under the game's
/// lock, and may be run again if their transaction is.
pub(crate) trait Workflow: Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: JobKind;
    /// What a successful run hands to [`Self::succeed`].
    type Done: Send + Sync;

    fn of(job: &Job) -> Result<Self, Failure> {
        Self::deserialize(&job.args).map_err(|cause| {
            let message = format!("the arguments of job {} are unreadable: {cause}", job.id);
            Failure::new(ErrorCode::InternalError, message)
        })
    }

    /// The audit rows that the job's end writes.
    fn operations(job: &Job) -> &'static [OpKind];

    /// The turn that it is about, for the log.
    fn turn(&self) -> Option<i32> {
        None
    }

    /// Why the job is pointless by now, if it is.
    fn overtaken(&self, game: &LockedGame, job: &Job) -> Option<Failure>;

    /// Whether another live job of the game keeps this one from starting.
    fn waits_for(_other: &Job) -> bool {
        false
    }

    /// Commits with each claim.
    fn begin(&self, _game: &mut LockedGame) {}

    fn run(&self, attempt: &Attempt) -> impl Future<Output = Result<Self::Done, Setback>> + Send;

    fn succeed(&self, game: &mut LockedGame, done: &Self::Done);

    /// Leaves the game in a status that is true, once the job has failed or been cancelled.
    fn abandon(_game: &mut LockedGame, _job: &Job, _failure: &Failure) {}
}

/// Ends a job for good.
pub(crate) fn end<W: Workflow>(
    game: &mut LockedGame,
    job: &mut Job,
    state: JobState,
    failure: Option<&Failure>,
) {
    if let Some(failure) = failure {
        W::abandon(game, job, failure);
    }
    let asked_for = job.op_source != OpSource::Scheduler;
    if asked_for || job.has_started() || state != JobState::Cancelled {
        // A retry moves `run_at` on; the job's creation is then the closest thing to its due time.
        let mut due_at = (state != JobState::Cancelled).then(|| job.run_at.min(job.created_at));
        for &kind in W::operations(job) {
            game.audit(NewOperation {
                kind,
                origin: job.origin(),
                started_at: job.retried_at.unwrap_or(job.created_at),
                due_at: due_at.take(),
                failure: failure.cloned(),
            });
        }
    }
    job.finish(game.now, state, failure);
    if asked_for && failure.is_none() {
        job.result = serde_json::to_value(game.after()).ok();
    }
    // Whoever waited for this job need not wait out the pause.
    let now = game.now;
    for waiting in game
        .jobs
        .iter_mut()
        .filter(|other| other.is_live() && !other.has_started())
    {
        waiting.run_at = waiting.run_at.min(now);
    }
}

/// Cancels one of the game's live jobs, unless it is of a kind from a newer release.
pub(crate) fn cancel(game: &mut LockedGame, id: JobId, reason: &Failure) {
    game.with_job(id, |game, job| {
        if let Some(kind) = job.kind() {
            for_kind!(kind, W => end::<W>(game, job, JobState::Cancelled, Some(reason)));
        }
    });
}

pub(crate) fn not_running(game: &LockedGame) -> Failure {
    let message = format!("game {} is {}", game.id(), game.status());
    Failure::new(ErrorCode::RuntimeNotRunning, message)
}

pub(crate) fn conflict(message: impl AsRef<str>) -> Failure {
    Failure::new(ErrorCode::Conflict, message)
}
