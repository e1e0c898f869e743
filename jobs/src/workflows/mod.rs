//! The kinds of job. Each is a file or folder with its arguments, which are a stored format, and
//! its steps. A new kind implements `Workflow`, and is added to `JobKind` and to [`for_kind`].

mod patch;
mod register;
mod replacement;
mod restart;
mod stop;
mod turn;

use std::sync::Arc;

use gamemaster_entities::{Failure, JobId, JobState, LockedGame, Offer, Queue};
pub(crate) use patch::Patch;
pub use register::Registration;
pub(crate) use register::already_registered;
pub(crate) use replacement::refusal as replacement_refusal;
pub(crate) use restart::Restart;
pub(crate) use stop::Stop;
pub(crate) use turn::Turn;

use crate::runner::{Runner, Slot, end};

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

/// Acts on a delivery, with the workflow of its kind.
pub(crate) async fn attempt(runner: Arc<Runner>, queue: Queue, offer: Offer, slot: Slot) {
    for_kind!(offer.kind, W => Box::pin(runner.attempt::<W>(queue, offer, slot)).await);
}

/// Cancels one of the game's live jobs, unless it is of a kind from a newer release.
pub(crate) fn cancel(game: &mut LockedGame, id: JobId, reason: &Failure) {
    game.with_job(id, |game, job| {
        if let Some(kind) = job.kind() {
            for_kind!(kind, W => end::<W>(game, job, JobState::Cancelled, Some(reason)));
        }
    });
}
