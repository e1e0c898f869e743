//! Generates a turn, once.
//!
//! The engine's call is not idempotent. So each call is recorded on the game's row before it is
//! sent, and whoever finds such a record asks the engine where it stands before anything else.

use gamemaster_entities::{
    CallState, Event, Failure, Job, JobKind, LockedGame, Notice, OpKind, values::RuntimeStatus,
};
use serde::{Deserialize, Serialize};

use super::{
    Setback, Workflow, conflict, not_running, tick_from_now,
    turn_call::{Generated, generated},
};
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
