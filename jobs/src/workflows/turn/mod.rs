//! Generates a turn, once.
//!
//! The engine's call is not idempotent. So each call is recorded on the game's row before it is
//! sent, and whoever finds such a record asks the engine where it stands before anything else.

mod call;
mod result;

use gamemaster_clients::engine;
use gamemaster_entities::{
    CallState, DeadlineReason, ErrorCode, Failure, Job, JobKind, LockedGame, Notice, OpKind,
    values::RuntimeStatus,
};
use result::{TurnResult, wrong_turn};
use serde::{Deserialize, Serialize};

use crate::{
    metrics,
    neighbours::Neighbours,
    rules::{
        conflict,
        turn_call::{Decision, Situation, decide},
        turn_start::{Start, Trigger, may_start},
    },
    runner::{ClaimedJob, Setback, Workflow},
};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Turn {
    /// The turn to generate.
    pub(crate) turn: i32,
    #[serde(default)]
    pub(crate) forced: bool,
    /// An operator forced or retried it: it needs no tick, and adopts an engine that is ahead.
    #[serde(default)]
    pub(crate) by_operator: bool,
    /// A debugger asked for it, so it uses up no tick.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) stepped: bool,
}

impl Workflow for Turn {
    const KIND: JobKind = JobKind::TurnGeneration;
    type Done = TurnResult;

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
        if game.status() == RuntimeStatus::GenerationInProgress && job.has_started() {
            return None;
        }
        may_start(game, self.trigger()).refusal()
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        !job.has_started() && may_start(game, self.trigger()) == Start::AfterOtherJob
    }

    fn begin(&self, game: &mut LockedGame) {
        if game.move_to(RuntimeStatus::GenerationInProgress)
            && !self.by_operator
            && let Some(tick) = game.runtime.next_generation_at
        {
            metrics::TURN_LATENESS.record((game.now - tick).as_seconds_f64(), &[]);
        }
        if game.runtime.call_state == CallState::None {
            call::record(game);
        }
    }

    async fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<TurnResult, Setback> {
        let (runtime, timeout) = (&claimed.runtime, neighbours.turn_generation_timeout);
        if runtime.call_state == CallState::None {
            return call::send(claimed, neighbours, self.turn).await;
        }
        // The clock was read before the status is. Otherwise a slow status reply could make us
        // call an engine that has finished meanwhile.
        let sent_at = runtime.call_sent_at.unwrap_or(claimed.claimed_at);
        let known = Situation {
            target: self.turn,
            by_operator: self.by_operator,
            call: runtime.call_state,
            call_has_expired: claimed.claimed_at >= sent_at + timeout,
            call_is_of_this_attempt: claimed.job.attempt_started_at <= Some(sent_at),
        };
        let status = neighbours.engine.status(&runtime.engine_endpoint).await;
        let came_to_nothing = || {
            let cause = claimed
                .job
                .error_message
                .as_deref()
                .unwrap_or("engine: no answer");
            let turn = self.turn - 1;
            let message = format!("{cause}; {timeout:?} after the call it is still at turn {turn}");
            Failure::new(ErrorCode::EngineUnreachable, message)
        };
        match (
            decide(known, status.as_ref().map(|state| state.turn)),
            status,
        ) {
            (Decision::Call, _) => {
                claimed.record(|game, _| call::record(game)).await?;
                call::send(claimed, neighbours, self.turn).await
            }
            (Decision::Adopt, Ok(state)) => {
                TurnResult::read(runtime, &state).map_err(Setback::Fail)
            }
            (Decision::Wait, _) => Err(claimed.look_again(sent_at)),
            (Decision::CallLater, _) => {
                Err(call::is_over(claimed, Setback::Retry(came_to_nothing())).await)
            }
            (Decision::FailTimedOut, _) => Err(Setback::Fail(came_to_nothing())),
            (_, Ok(state)) => Err(Setback::Fail(wrong_turn(&state, self.turn))),
            (_, Err(error)) => Err(Setback::Retry(engine::failure(&error))),
        }
    }

    fn succeed(&self, game: &mut LockedGame, result: &TurnResult) {
        let reason = if self.forced {
            DeadlineReason::ForcedTurn
        } else if self.stepped {
            DeadlineReason::Step
        } else if self.by_operator {
            DeadlineReason::RetriedTurn
        } else {
            DeadlineReason::Turn
        };
        result.apply(game, reason);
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
    fn trigger(&self) -> Trigger {
        if self.by_operator {
            Trigger::Operator
        } else {
            Trigger::Schedule
        }
    }
}
