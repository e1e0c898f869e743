//! What a kind of job has to provide, and how a job ends.

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobKind, JobState, LockedGame, NewOperation, OpKind, OpSource,
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::claimed::{ClaimedJob, Setback};
use crate::{neighbours::Neighbours, settings::Settings};

/// A kind of job. Only [`Self::run`] talks to neighbours. The other steps run under the game's
/// lock, and may be run again if their transaction is.
pub(crate) trait Workflow: Serialize + DeserializeOwned + Send + Sync + 'static {
    const KIND: JobKind;
    /// What a successful run hands to [`Self::succeed`].
    type Done: Send + Sync;

    /// Reads the workflow from the job's arguments.
    fn of(job: &Job) -> Result<Self, Failure> {
        Self::deserialize(&job.args).map_err(|cause| {
            let message = format!("the arguments of job {} are unreadable: {cause}", job.id);
            Failure::new(ErrorCode::InternalError, message)
        })
    }

    /// The audit rows that the job's end writes.
    fn operations(job: &Job) -> &'static [OpKind];

    /// What those rows say that the job was given, and which values it replaced.
    fn details(_game: &LockedGame, _job: &Job) -> Option<Value> {
        None
    }

    /// The turn that it is about, for the log.
    fn turn(&self) -> Option<i32> {
        None
    }

    /// Brings the game up to date before each claim is decided. It gives `false` if the job has to wait.
    fn prepare(&self, _game: &mut LockedGame, _job: &Job, _settings: &Settings) -> bool {
        true
    }

    /// Why the job is pointless by now, if it is.
    fn overtaken(&self, game: &LockedGame, job: &Job) -> Option<Failure>;

    /// Whether one of the game's other live jobs has to end before this one may be claimed.
    fn must_wait(&self, _game: &LockedGame, _job: &Job) -> bool {
        false
    }

    /// Makes the changes that commit with each claim.
    fn begin(&self, _game: &mut LockedGame) {}

    /// Does the work, with no transaction open.
    fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> impl Future<Output = Result<Self::Done, Setback>> + Send;

    /// Makes the changes that commit with the job's success.
    fn succeed(&self, game: &mut LockedGame, done: &Self::Done);

    /// Leaves the game in a status that is true, once the job has failed or been cancelled.
    fn abandon(_game: &mut LockedGame, _job: &Job, _failure: &Failure) {}

    /// Follows [`Self::abandon`] for a job that has failed, and not for one that was cancelled.
    fn report(_game: &mut LockedGame, _job: &Job, _failure: &Failure) {}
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
        if state == JobState::Failed {
            W::report(game, job, failure);
        }
    }
    let asked_for = job.op_source != OpSource::Scheduler;
    if asked_for || job.has_started() || state != JobState::Cancelled {
        let mut due_at = (state != JobState::Cancelled).then(|| job.first_due_at());
        for &kind in W::operations(job) {
            let operation = NewOperation {
                kind,
                origin: job.origin(),
                started_at: job.retried_at.unwrap_or(job.created_at),
                due_at: due_at.take(),
                failure: failure.cloned(),
            };
            game.audit_job(job, operation, W::details(game, job));
        }
    }
    job.finish(game.now, state, failure);
    if job.may_have_a_caller() && failure.is_none() {
        job.result = serde_json::to_value(game.after()).ok();
    }
    // The jobs that waited for this one may start now, and need not wait for their next look.
    let now = game.now;
    for waiting in game
        .jobs
        .iter_mut()
        .filter(|other| other.is_live() && !other.has_started() && other.unreadable.is_empty())
    {
        waiting.run_at = waiting.run_at.min(now);
    }
}
