//! Pure decisions. A rule is given a locked game or plain facts, and reads no clock and no store.
//! So each has a table test that runs in a moment.

pub(crate) mod deadline;
pub(crate) mod debug_clock;
pub(crate) mod diagnosis;
pub(crate) mod given_up;
pub(crate) mod health;
pub(crate) mod lost_schedule;
pub(crate) mod recovery;
pub(crate) mod retries;
pub(crate) mod rollback;
pub(crate) mod rollout;
pub(crate) mod snapshots;
pub(crate) mod timing;
pub(crate) mod turn_call;
pub(crate) mod turn_result;
pub(crate) mod turn_start;
pub(crate) mod unreadable;

use gamemaster_entities::{ErrorCode, Failure, LockedGame};

pub(crate) fn not_running(game: &LockedGame) -> Failure {
    let message = format!("game {} is {}", game.id(), game.status());
    Failure::new(ErrorCode::RuntimeNotRunning, message)
}

pub(crate) fn conflict(message: impl AsRef<str>) -> Failure {
    Failure::new(ErrorCode::Conflict, message)
}
