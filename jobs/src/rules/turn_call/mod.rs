//! Whether to call an engine for a turn, given the call on record and the engine's status.
//!
//! The call is not idempotent, and a doubled turn ruins a game. So in doubt nothing is called.

#[cfg(test)]
mod tests;

use std::time::Duration;

use gamemaster_clients::{CallError, runtime_manager};
use gamemaster_entities::{CallState, LockedGame, Runtime, Time};

/// What is known of the turn before the engine's status is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation {
    /// The turn to generate.
    pub(crate) target: i32,
    pub(crate) by_operator: bool,
    pub(crate) earlier_call: EarlierCall,
}

/// What is known of the latest call for the turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EarlierCall {
    /// There was none, or it has been dealt with.
    None,
    /// The engine may still be working on it.
    Open,
    /// The attempt under way made it, and its time has passed with no answer.
    Unanswered,
    /// The attempt under way made it, and every container that could have got it has ended.
    ContainerEnded,
    /// The engine sat on it for longer than a call may take.
    TimedOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Call,
    /// The engine has generated the turn, so its state is taken as the result.
    Adopt,
    /// An earlier call may still be at work, or we are short of something.
    Wait,
    /// The engine is away. This spends an attempt.
    AskAgain,
    /// The earlier call came to nothing. This spends an attempt, or such calls would never end.
    CallLater,
    /// The engine sat on the call, and only an operator may have it repeated.
    FailTimedOut,
    FailWrongTurn,
    /// The engine has no game, or breaks the protocol.
    FailBadStatus,
}

/// `status` is the turn that the engine says it is at.
pub(crate) fn decide(known: Situation, status: Result<i32, &CallError>) -> Decision {
    let turn = match status {
        Ok(turn) => turn,
        Err(error) if !is_away(error) => return Decision::FailBadStatus,
        Err(error) if error.is_shortage() => return Decision::Wait,
        Err(_) if known.earlier_call == EarlierCall::Open => return Decision::Wait,
        Err(_) => return Decision::AskAgain,
    };
    match known.earlier_call {
        _ if turn == known.target || (known.by_operator && turn > known.target) => Decision::Adopt,
        _ if turn != known.target - 1 => Decision::FailWrongTurn,
        EarlierCall::None => Decision::Call,
        EarlierCall::Open => Decision::Wait,
        EarlierCall::Unanswered | EarlierCall::ContainerEnded => Decision::CallLater,
        EarlierCall::TimedOut => Decision::FailTimedOut,
    }
}

/// Whether a status that could not be read may well be read later.
pub(crate) fn is_away(error: &CallError) -> bool {
    match error {
        CallError::Status { status, .. } => matches!(status.as_u16(), 408 | 429 | 500..),
        CallError::Protocol(_) => false,
        CallError::NotConnected(_) | CallError::Broken(_) | CallError::TimedOut => true,
        CallError::NotSent(_) | CallError::AnswerDropped(_) => true,
    }
}

/// Whether a neighbour has refused a request, and would do so again. A 408 or 429 means "not now".
pub(crate) fn is_refused_for_good(error: &CallError) -> bool {
    error.is_refusal() && !is_away(error)
}

/// Whether the game's row has a call whose end is unknown.
pub(crate) fn has_unknown_end(game: &Runtime) -> bool {
    matches!(game.call_state, CallState::Unknown | CallState::TimedOut)
}

/// Whether the engine may be working on a call at `now`. Either record of it is enough: the game's
/// row, or the mark in Redis, which names the call by the time of its record.
pub(crate) fn is_open(game: &Runtime, mark: Option<Time>, now: Time, window: Duration) -> bool {
    let is_recent = game
        .call_sent_at
        .is_none_or(|sent_at| now < sent_at + window);
    let row_has_lost_it = mark.is_some() && mark != game.call_sent_at;
    row_has_lost_it || (has_unknown_end(game) && (is_recent || mark.is_some()))
}

/// Whether an engine at `turn` is where it should be: at our turn, or at the next if a call for
/// that one is on record.
pub(crate) fn is_right_turn(game: &Runtime, turn: i32) -> bool {
    turn == game.current_turn
        || (turn == game.current_turn + 1 && game.call_state != CallState::None)
}

/// What the Runtime Manager's record says of a call whose end is unknown.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// Every container that could have got the call has ended.
    CallIsOver,
    /// This container may have got it, and no later one can have.
    Watch(String),
    None,
}

/// `record` must have been read after the sending of the call had ended. The container that the
/// game's row names plays no part, since it comes from events, which can be late or lost.
pub(crate) fn proof(game: &Runtime, record: &runtime_manager::Runtime) -> Proof {
    if record.has_ended() {
        // An engine answered just before the call. If the container had ended by then, that engine
        // is one which somebody else runs.
        let ended_at = record.stopped_at.or(record.removed_at);
        let ended_earlier = ended_at.is_some() && ended_at < game.call_sent_at;
        return if ended_earlier {
            Proof::None
        } else {
            Proof::CallIsOver
        };
    }
    let running = record.container_id.as_ref().filter(|_| record.is_running());
    let watched = game.call_container.as_ref();
    let watched = watched.filter(|watched| Some(watched.call_sent_at) == game.call_sent_at);
    match (watched, running) {
        (Some(watched), Some(running)) if watched.container_id != *running => {
            // The record had lost this container's start, so it may be the one that got the call.
            match Some(record.started_at) < game.call_sent_at && !running.contains('\0') {
                true => Proof::Watch(running.clone()),
                false => Proof::CallIsOver,
            }
        }
        (None, Some(running)) if !running.contains('\0') => Proof::Watch(running.clone()),
        _ => Proof::None,
    }
}

/// What a turn call that failed says of the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CallEnd {
    /// The engine may still be working on it.
    Open(CallState),
    NotSent,
    /// It was not sent, for a shortage of ours.
    HeldBack,
    /// The engine or its proxy said "not now".
    PutOff,
    /// The engine is not working on it, and another call may fare better.
    Failed,
    /// The engine refused it or broke the protocol, and would do so again.
    Refused,
}

pub(crate) fn end_of_call(error: &CallError) -> CallEnd {
    match (error, error.status().map(|status| status.as_u16())) {
        (CallError::TimedOut, _) => CallEnd::Open(CallState::TimedOut),
        // A proxy sends these while the engine works on.
        (CallError::Broken(_), _) | (_, Some(501..)) => CallEnd::Open(CallState::Unknown),
        // The engine's status will show the turn, which is then adopted.
        (CallError::AnswerDropped(_), _) => CallEnd::Open(CallState::Unknown),
        (CallError::NotConnected(_), _) => CallEnd::NotSent,
        (CallError::NotSent(_), _) => CallEnd::HeldBack,
        (_, Some(408 | 429)) => CallEnd::PutOff,
        (_, Some(500)) => CallEnd::Failed,
        _ => CallEnd::Refused,
    }
}

/// Lets one more call follow a call that timed out. Only an operator may.
pub(crate) fn allow_another_call(game: &mut LockedGame) {
    if game.runtime.call_state == CallState::TimedOut {
        game.runtime.call_state = CallState::Unknown;
    }
}

/// Whether the game's row has a call of unknown end from before an operator allowed another at
/// `allowed_at`.
pub(crate) fn is_overruled(game: &Runtime, allowed_at: Time) -> bool {
    let is_earlier = game.call_sent_at.is_some_and(|at| at < allowed_at);
    game.call_state == CallState::Unknown && is_earlier
}

/// Takes back what an operator allowed. Otherwise a later retry by filter could repeat the call
/// that timed out. However the calls since have ended, that one may still be at work.
pub(crate) fn forbid_another_call(game: &mut LockedGame) {
    if game.runtime.call_state != CallState::None {
        game.runtime.call_state = CallState::TimedOut;
    }
}
