//! When a rollout may patch one game, and what the end of that job means.

use std::time::Duration;

use gamemaster_entities::{
    Failure, JobKind, LockedGame, Queue, RolloutGame, RolloutGameState, Runtime, Time, storable,
    values::{RuntimeStatus, Schedule},
};

/// Players send their orders just before a turn, and a patch would keep them out.
const TOO_NEAR: Duration = Duration::from_secs(120);

/// Whether this is a good moment for a patch. If not, the game is looked at again later.
pub(crate) fn may_patch(game: &Runtime, now: Time, turns_paused: bool) -> bool {
    let is_recovering = game
        .recovery
        .as_ref()
        .is_some_and(|recovery| recovery.outage.is_some() && recovery.gave_up.is_none());
    let is_calm = match game.status {
        RuntimeStatus::Running => turns_paused || game.is_held_back() || !is_turn_near(game, now),
        RuntimeStatus::GenerationFailed | RuntimeStatus::EngineUnreachable => true,
        _ => false,
    };
    is_calm && !is_recovering && game.unreadable.is_empty()
}

/// Whether the turn is within two minutes, or within a quarter of its interval if that is less.
fn is_turn_near(game: &Runtime, now: Time) -> bool {
    let Some(deadline) = game.next_generation_at else {
        return false;
    };
    let left = (deadline - now).to_std().unwrap_or_default();
    let interval = || {
        let schedule: Schedule = game.turn_schedule.parse().ok()?;
        let mut ticks = schedule.ticks_after(deadline);
        let (first, second) = (ticks.next()?, ticks.next()?);
        (second - first).to_std().ok()
    };
    left <= TOO_NEAR && interval().is_none_or(|interval| left <= interval / 4)
}

/// Whether the game has no job, but for a turn that the paused queue holds back.
pub(crate) fn is_idle(game: &LockedGame) -> bool {
    game.live_jobs().all(|job| {
        game.turns_paused
            && job.kind() == Some(JobKind::TurnGeneration)
            && job.fence == 0
            && job.queue == Queue::Turns
    })
}

/// How one of a rollout's patch jobs has ended.
pub(crate) enum JobEnd {
    /// With the turn at which the new engine stood.
    Succeeded(i32),
    Failed(Failure),
    /// The game has ended, and was not patched.
    GameEnded,
    /// The Runtime Manager was away, and nothing was done.
    PutOff,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Settled {
    Fine,
    /// The game counts as one more failure.
    NewFailure,
    /// It is as if the rollout had not taken the game.
    Gone,
}

pub(crate) fn settle(row: &mut RolloutGame, end: JobEnd, is_reverting: bool) -> Settled {
    let (is_going_back, has_failed) = (row.is_moved, row.state == RolloutGameState::Failed);
    row.is_busy = false;
    match end {
        JobEnd::Succeeded(_) if is_going_back => {
            row.is_moved = false;
            if !has_failed {
                row.state = RolloutGameState::Reverted;
            }
        }
        JobEnd::Succeeded(turn) => {
            (row.state, row.turn) = (RolloutGameState::Patched, turn);
            (row.is_moved, row.is_watched) = (true, true);
        }
        JobEnd::GameEnded if is_going_back => {}
        // A game that was to be put back is found again as long as it is watched.
        JobEnd::PutOff if is_going_back => row.is_watched = has_failed && !is_reverting,
        JobEnd::GameEnded | JobEnd::PutOff => return Settled::Gone,
        JobEnd::Failed(failure) => {
            // A revert tries each game once, and that includes one which could not be put back before.
            row.is_moved &= !is_reverting;
            let message = match row.error_message.take() {
                Some(first) => format!("{first}. It could not be put back: {}", failure.message),
                None if is_going_back => format!("it could not be reverted: {}", failure.message),
                None => failure.message,
            };
            row.error_message = Some(storable(&message));
            row.error_code
                .get_or_insert_with(|| failure.code.to_string());
            row.state = RolloutGameState::Failed;
            if !has_failed {
                return Settled::NewFailure;
            }
        }
    }
    Settled::Fine
}
