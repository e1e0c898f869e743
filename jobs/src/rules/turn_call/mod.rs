//! Whether to call an engine for a turn, given the call on record and the engine's status.
//!
//! The call is not idempotent, and a doubled turn ruins a game. So in doubt nothing is called.

#[cfg(test)]
mod tests;

use gamemaster_clients::CallError;
use gamemaster_entities::{CallState, LockedGame};

/// What is known of the turn before the engine's status is read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Situation {
    /// The turn to generate.
    pub(crate) target: i32,
    pub(crate) by_operator: bool,
    pub(crate) call: CallState,
    /// Whether the time for which an engine may work on that call has passed.
    pub(crate) call_has_expired: bool,
    /// Whether the attempt that made that call is the one under way.
    pub(crate) call_is_of_this_attempt: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decision {
    Call,
    /// The engine has generated the turn, so its state is taken as the result.
    Adopt,
    /// An earlier call may still be at work.
    Wait,
    /// The status could not be read. This spends an attempt.
    AskAgain,
    /// The earlier call came to nothing. This spends an attempt, or such calls would never end.
    CallLater,
    /// The engine sat on the call, and only an operator may have it repeated.
    FailTimedOut,
    FailWrongTurn,
}

/// `status` is the turn that the engine says it is at.
pub(crate) fn decide(known: Situation, status: Result<i32, &CallError>) -> Decision {
    let may_be_at_work = known.call != CallState::Over && !known.call_has_expired;
    let turn = match status {
        Ok(turn) => turn,
        Err(_) if may_be_at_work => return Decision::Wait,
        Err(_) => return Decision::AskAgain,
    };
    match known.call {
        _ if turn == known.target || (known.by_operator && turn > known.target) => Decision::Adopt,
        _ if turn != known.target - 1 => Decision::FailWrongTurn,
        _ if may_be_at_work => Decision::Wait,
        CallState::TimedOut => Decision::FailTimedOut,
        CallState::Unknown if known.call_is_of_this_attempt => Decision::CallLater,
        _ => Decision::Call,
    }
}

/// What a turn call that failed says of the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CallEnd {
    /// The engine may still be working on it.
    Open(CallState),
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
        (CallError::NotConnected(_), _) | (_, Some(500)) => CallEnd::Failed,
        _ => CallEnd::Refused,
    }
}

/// Lets one more call follow a call that timed out. Only an operator may.
pub(crate) fn allow_another_call(game: &mut LockedGame) {
    if game.runtime.call_state == CallState::TimedOut {
        game.runtime.call_state = CallState::Unknown;
    }
}
