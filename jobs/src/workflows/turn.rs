//! Generates a turn, once.
//!
//! The engine's call is not idempotent. So each call is recorded on the game's row before it is
//! sent, and whoever finds such a record asks the engine where it stands before anything else.

use std::collections::HashMap;

use gamemaster_clients::{
    CallError,
    engine::{self, State},
};
use gamemaster_entities::{
    CallState, ErrorCode, Event, Failure, Job, JobKind, LockedGame, Notice, OpKind, PlayerStats,
    Standing, values::RuntimeStatus,
};
use serde::{Deserialize, Serialize};

use super::{Setback, Workflow, conflict, not_running, tick_from_now};
use crate::{attempt::Attempt, health::HEALTHY, metrics};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Turn {
    /// The turn to generate.
    pub(crate) turn: i32,
    #[serde(default)]
    pub(crate) forced: bool,
    /// An operator forced or retried it: it needs no tick, and adopts an engine that is ahead.
    #[serde(default)]
    pub(crate) by_operator: bool,
}

pub(crate) struct Generated {
    turn: i32,
    finished: bool,
    standings: Vec<Standing>,
    stats: Vec<PlayerStats>,
}

impl Workflow for Turn {
    const KIND: JobKind = JobKind::TurnGeneration;
    type Done = Generated;

    fn operations(job: &Job) -> &'static [OpKind] {
        if job.args["forced"] == true {
            &[OpKind::TurnGeneration, OpKind::ForceNextTurn]
        } else {
            &[OpKind::TurnGeneration]
        }
    }

    fn turn(&self) -> Option<i32> {
        Some(self.turn)
    }

    fn overtaken(&self, game: &LockedGame, job: &Job) -> Option<Failure> {
        if self.turn != game.runtime.current_turn + 1 {
            return Some(conflict(format!(
                "turn {} has since been generated",
                self.turn
            )));
        }
        let due = game
            .runtime
            .next_generation_at
            .is_some_and(|tick| tick <= game.now);
        match game.status() {
            RuntimeStatus::GenerationInProgress if job.has_started() => None,
            RuntimeStatus::Running | RuntimeStatus::GenerationFailed if self.by_operator => None,
            RuntimeStatus::Running if game.runtime.is_paused() => {
                Some(conflict("a debugger has paused the game"))
            }
            RuntimeStatus::Running => (!due).then(|| conflict("the turn is no longer due")),
            _ => Some(not_running(game)),
        }
    }

    fn waits_for(other: &Job) -> bool {
        other.kind() != Some(JobKind::Stop)
    }

    fn begin(&self, game: &mut LockedGame) {
        if game.move_to(RuntimeStatus::GenerationInProgress)
            && !self.by_operator
            && let Some(tick) = game.runtime.next_generation_at
        {
            metrics::TURN_LATENESS.record((game.now - tick).as_seconds_f64(), &[]);
        }
        if game.runtime.call_state == CallState::None {
            record_call(game);
        }
    }

    async fn run(&self, attempt: &Attempt) -> Result<Generated, Setback> {
        if attempt.runtime.call_state != CallState::None {
            if let Some(state) = self.earlier_result(attempt).await? {
                return generated(attempt, &state);
            }
            attempt.record(|game, _| record_call(game)).await?;
        }
        self.call(attempt).await
    }

    fn succeed(&self, game: &mut LockedGame, done: &Generated) {
        game.set_standings(&done.standings);
        game.runtime.current_turn = done.turn;
        game.runtime.call_state = CallState::None;
        game.runtime.call_sent_at = None;
        if game.status() != RuntimeStatus::Stopped {
            HEALTHY.clone_into(&mut game.runtime.engine_health);
        }
        let stats = done.stats.clone();
        if done.finished {
            game.move_to(RuntimeStatus::Finished);
            game.emit(Event::Finished {
                final_turn_number: done.turn,
                player_turn_stats: stats,
            });
            game.notify(Notice::Finished {
                final_turn_number: done.turn,
            });
        } else if game.move_to(RuntimeStatus::Running) {
            // After a forced turn the next tick may be seconds away, so it is skipped.
            game.runtime.next_generation_at = tick_from_now(game, self.forced.into());
            game.runtime.skip_next_tick = self.forced;
            game.emit_snapshot(stats);
            game.notify(Notice::TurnReady {
                turn_number: done.turn,
            });
        } else {
            // Stopped meanwhile: the turn is recorded, and nobody is asked for the next move.
            game.emit_snapshot(stats);
        }
    }

    fn abandon(game: &mut LockedGame, _job: &Job, failure: &Failure) {
        if game.move_to(RuntimeStatus::GenerationFailed) {
            game.emit_snapshot(Vec::new());
            game.notify(Notice::GenerationFailed {
                failure_reason: failure.to_string(),
            });
        }
    }
}

impl Turn {
    /// What came of the earlier call. `None` means nothing did, and another is safe.
    async fn earlier_result(&self, attempt: &Attempt) -> Result<Option<State>, Setback> {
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

    async fn call(&self, attempt: &Attempt) -> Result<Generated, Setback> {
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

/// Lets one more call follow a call that timed out. Only an operator may.
pub(crate) fn allow_another_call(game: &mut LockedGame) {
    if game.runtime.call_state == CallState::TimedOut {
        game.runtime.call_state = CallState::Unknown;
    }
}

fn record_call(game: &mut LockedGame) {
    game.runtime.call_state = CallState::Unknown;
    game.runtime.call_sent_at = Some(game.now);
}

async fn call_is_over(attempt: &Attempt, setback: Setback) -> Setback {
    let recorded = attempt.record(|game, _| game.runtime.call_state = CallState::Over);
    recorded.await.err().unwrap_or(setback)
}

/// Reads the engine's state against the roster. A race that it no longer lists has died out.
fn generated(attempt: &Attempt, state: &State) -> Result<Generated, Setback> {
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
