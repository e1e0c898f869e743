//! Whether a game's next turn may start.
//!
//! The producer picks games in SQL, and the claim of each job asks [`may_start`] again under the
//! game's lock. If the two disagreed, a game would never get its job, or would get one and have it
//! cancelled for ever. So a test holds them to each other.

#[cfg(test)]
mod tests;

use gamemaster_entities::{Failure, JobKind, LockedGame, values::RuntimeStatus};

use super::{conflict, not_running};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trigger {
    /// The game's deadline.
    Schedule,
    /// A force, a retry or a debugger's step, none of which needs the deadline to have come.
    Operator,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Start {
    Now,
    /// Another job of the game goes first.
    AfterOtherJob,
    /// The service has just come back, and grace may yet put the turn off.
    OnceDowntimeIsRecorded,
    Refused(Failure),
}

impl Start {
    pub(crate) fn refusal(self) -> Option<Failure> {
        match self {
            Self::Refused(reason) => Some(reason),
            Self::Now | Self::AfterOtherJob | Self::OnceDowntimeIsRecorded => None,
        }
    }
}

pub(crate) fn may_start(game: &LockedGame, trigger: Trigger) -> Start {
    match (game.status(), trigger) {
        (RuntimeStatus::Running | RuntimeStatus::GenerationFailed, Trigger::Operator) => {}
        (RuntimeStatus::Running, Trigger::Schedule) if game.runtime.is_paused() => {
            return Start::Refused(conflict("a debugger has paused the game"));
        }
        (RuntimeStatus::Running, Trigger::Schedule) if game.runtime.hold.is_some() => {
            return Start::Refused(conflict("the game is held"));
        }
        (RuntimeStatus::Running, Trigger::Schedule) if !game.is_due() => {
            return Start::Refused(conflict("the turn is no longer due"));
        }
        (RuntimeStatus::Running, Trigger::Schedule) => {}
        _ => return Start::Refused(not_running(game)),
    }
    // A stop may overlap a turn that has begun. A new one would meet an engine that is shutting down.
    if game.live_job(JobKind::Stop).is_some() {
        return Start::Refused(conflict(format!("game {} is being stopped", game.id())));
    }
    let turn = Some(JobKind::TurnGeneration);
    if game.live_jobs().any(|job| job.kind() != turn) {
        Start::AfterOtherJob
    } else {
        Start::Now
    }
}

/// Whether a turn that has started may still call its engine. Seconds can lie between the two, and
/// an engine that is told to exit in the middle of a turn may leave a damaged save.
pub(crate) fn may_call(game: &LockedGame) -> bool {
    game.status() == RuntimeStatus::GenerationInProgress && game.live_job(JobKind::Stop).is_none()
}
