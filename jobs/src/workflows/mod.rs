//! The kinds of job. Each is a file or folder with its arguments, which are a stored format, and
//! its steps. A new kind implements `Workflow`, and is added to `JobKind` and to [`for_kind`].

mod move_engine;
mod patch;
mod register;
mod repair;
mod replacement;
mod restart;
mod rollback;
mod stop;
mod turn;

use std::sync::Arc;

use gamemaster_entities::{Failure, Job, JobId, JobKind, JobState, LockedGame, Offer, Queue};
pub(crate) use move_engine::Move;
pub(crate) use patch::Patch;
pub use register::Registration;
pub(crate) use register::{Register, already_registered};
pub(crate) use replacement::refusal as replacement_refusal;
pub(crate) use restart::Restart;
pub(crate) use rollback::{ChosenSnapshot, Rollback};
pub(crate) use stop::Stop;
pub(crate) use turn::Turn;

use crate::{
    rules::{
        timing::{self, GracePolicy},
        unreadable,
    },
    runner::{Runner, Slot, Workflow, end},
};

/// Evaluates `$body` with `$W` as the workflow of a kind.
macro_rules! for_kind {
    ($kind:expr, $W:ident => $body:expr) => {
        $crate::workflows::for_kind!($kind, $W, $body,
            RegisterRuntime => Register,
            TurnGeneration => Turn,
            Patch => Patch,
            Restart => Restart,
            Stop => Stop,
            Rollback => Rollback,
            Move => Move,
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

/// Acts on a delivery, with the workflow of its kind.
pub(crate) async fn attempt(runner: Arc<Runner>, queue: Queue, offer: Offer, slot: Slot) {
    for_kind!(offer.kind, W => Box::pin(runner.attempt::<W>(queue, offer, slot)).await);
}

/// Refuses a job that has a column or arguments which this release cannot read.
pub(crate) fn check_readable(job: &Job) -> Result<(), Failure> {
    job.check_readable()?;
    job.kind()
        .map_or(Ok(()), |kind| for_kind!(kind, W => W::of(job).map(drop)))
}

/// Whether no worker is at a live job, and none of this release will be until a row is mended.
pub(crate) fn is_held_up(game: &LockedGame, job: &Job) -> bool {
    let may_run = |kind| unreadable::check_may_run(game, kind).is_ok();
    let can_be_claimed = check_readable(job).is_ok() && job.kind().is_some_and(may_run);
    !can_be_claimed && !job.is_held(game.now)
}

/// Decides the game's deadline anew, and cancels a scheduled turn that waits and is no longer due.
/// Left in its queue, that job would be counted as late.
pub(crate) fn review_deadline(game: &mut LockedGame, policy: GracePolicy) {
    let refusal = timing::decide(game, policy).refusal();
    let is_waiting_tick =
        |job: &&Job| !job.has_started() && Turn::of(job).is_ok_and(|turn| !turn.by_operator);
    let waiting = game
        .live_job(JobKind::TurnGeneration)
        .filter(is_waiting_tick);
    if let (Some(job), Some(reason)) = (waiting, refusal) {
        cancel(game, job.id, &reason);
    }
}

/// Cancels one of the game's live jobs, unless it cannot be read.
pub(crate) fn cancel(game: &mut LockedGame, id: JobId, reason: &Failure) {
    if game.job(id).is_some_and(|job| check_readable(job).is_ok()) {
        cancel_even_if_unreadable(game, id, reason);
    }
}

/// Only an operator who names a job may have it cancelled so.
pub(crate) fn cancel_even_if_unreadable(game: &mut LockedGame, id: JobId, reason: &Failure) {
    game.with_job(id, |game, job| match job.kind() {
        Some(kind) => for_kind!(kind, W => end::<W>(game, job, JobState::Cancelled, Some(reason))),
        None => job.finish(game.now, JobState::Cancelled, Some(reason)),
    });
}
