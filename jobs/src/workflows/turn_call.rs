//! A turn's dealings with the engine: the call, what came of an earlier one, and the answer.
//!
//! How a call ended decides whether another may follow, so that goes on the game's row too.

use std::collections::HashMap;

use gamemaster_clients::{
    CallError,
    engine::{self, State},
};
use gamemaster_entities::{CallState, ErrorCode, Failure, Job, LockedGame, PlayerStats, Standing};

use super::{Setback, Turn};
use crate::attempt::Attempt;

pub(crate) struct Generated {
    pub(super) turn: i32,
    pub(super) finished: bool,
    pub(super) standings: Vec<Standing>,
    pub(super) stats: Vec<PlayerStats>,
}

impl Turn {
    /// What came of the earlier call. `None` means nothing did, and another is safe.
    pub(super) async fn earlier_result(&self, attempt: &Attempt) -> Result<Option<State>, Setback> {
        let (runtime, timeout) = (
            &attempt.runtime,
            attempt.cx.settings.turn_generation_timeout,
        );
        let sent_at = runtime.call_sent_at.unwrap_or(attempt.claimed_at);
        // The clock was read before the status is, so "behind" is never older than "too late".
        let may_be_working =
            runtime.call_state != CallState::Over && attempt.claimed_at < sent_at + timeout;
        let state = match attempt.cx.engine.status(&runtime.engine_endpoint).await {
            Ok(state) => state,
            Err(_) if may_be_working => return Err(attempt.look_again(sent_at)),
            Err(error) => return Err(Setback::Retry(engine::failure(&error))),
        };
        if state.turn == self.turn || (self.by_operator && state.turn > self.turn) {
            return Ok(Some(state));
        }
        if state.turn != self.turn - 1 {
            return Err(self.wrong_turn(&state));
        }
        let cause = attempt
            .job
            .error_message
            .as_deref()
            .unwrap_or("engine: no answer");
        let message = format!(
            "{cause}; {timeout:?} after the call it is still at turn {}",
            state.turn
        );
        let failure = Failure::new(ErrorCode::EngineUnreachable, message);
        match runtime.call_state {
            _ if may_be_working => Err(attempt.look_again(sent_at)),
            CallState::TimedOut => Err(Setback::Fail(failure)),
            // Each call that comes to nothing spends an attempt, or they would never end.
            CallState::Unknown if attempt.job.attempt_started_at <= Some(sent_at) => {
                Err(call_is_over(attempt, Setback::Retry(failure)).await)
            }
            _ => Ok(None),
        }
    }

    pub(super) async fn call(&self, attempt: &Attempt) -> Result<Generated, Setback> {
        if let Err(lapsed) = attempt.check_lease() {
            return Err(call_is_over(attempt, lapsed).await);
        }
        let runtime = &attempt.runtime;
        let reply = attempt
            .cx
            .engine
            .turn(&runtime.engine_endpoint, &runtime.game_id, self.turn);
        let error = match reply.await {
            Ok(state) => {
                let checked = match state.turn == self.turn {
                    true => generated(attempt, &state),
                    false => Err(self.wrong_turn(&state)),
                };
                return match checked {
                    Err(violation) => Err(call_is_over(attempt, violation).await),
                    done => done,
                };
            }
            Err(error) => error,
        };
        let failure = engine::failure(&error);
        let still_open = match (&error, error.status().map(|status| status.as_u16())) {
            (CallError::TimedOut, _) => CallState::TimedOut,
            // A proxy sends these while the engine works on.
            (CallError::Broken(_), _) | (_, Some(501..)) => CallState::Unknown,
            (CallError::NotConnected(_), _) | (_, Some(500)) => {
                return Err(call_is_over(attempt, Setback::Retry(failure)).await);
            }
            _ => return Err(call_is_over(attempt, Setback::Fail(failure)).await),
        };
        let note = move |game: &mut LockedGame, job: &mut Job| {
            game.runtime.call_state = still_open;
            job.set_error(Some(&failure));
        };
        attempt.record(note).await?;
        Err(attempt.look_again(attempt.claimed_at))
    }

    fn wrong_turn(&self, state: &State) -> Setback {
        violation(format!(
            "it is at turn {} where turn {} was due",
            state.turn, self.turn
        ))
    }
}

async fn call_is_over(attempt: &Attempt, setback: Setback) -> Setback {
    let recorded = attempt.record(|game, _| game.runtime.call_state = CallState::Over);
    recorded.await.err().unwrap_or(setback)
}

/// Reads the engine's state against the roster. A race that it no longer lists has died out.
pub(super) fn generated(attempt: &Attempt, state: &State) -> Result<Generated, Setback> {
    let mut standings = attempt.runtime.standings().map_err(Setback::Fail)?;
    let mut listed: HashMap<&str, &engine::Player> = state
        .players
        .iter()
        .map(|player| (player.race_name.as_str(), player))
        .collect();
    let mut stats = Vec::with_capacity(listed.len());
    for standing in &mut standings {
        let player = listed.remove(standing.race_name.as_str());
        (standing.planets, standing.population) = player.map_or((0, 0), engine::Player::figures);
        stats.extend(player.map(|_| standing.stats()));
    }
    match listed.keys().next() {
        Some(race) => Err(violation(format!("race {race:?} is not in the roster"))),
        None => Ok(Generated {
            turn: state.turn,
            finished: state.finished,
            standings,
            stats,
        }),
    }
}

fn violation(cause: String) -> Setback {
    Setback::Fail(engine::failure(&CallError::Protocol(cause)))
}
