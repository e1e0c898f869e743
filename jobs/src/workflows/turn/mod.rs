//! Generates a turn, once.
//!
//! The engine's call is not idempotent, and our record of a game can be wrong after a failover or
//! a restore. So each call follows a fresh read of the engine's status, and is recorded before it
//! is sent. `rules::turn_call` decides whether to call, and `rules::turn_result` what comes of it.

mod call;
mod progress;
mod snapshot;

use std::time::Duration;

use gamemaster_entities::{
    CallState, DeadlineReason, ErrorCode, Failure, Job, JobKind, LockedGame, Notice, OpKind,
    values::RuntimeStatus,
};
use progress::{blame_engine, engine_is_at_fault, overrules_a_call};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use snapshot::PendingSnapshot;

use crate::{
    metrics,
    neighbours::Neighbours,
    rules::{
        conflict,
        recovery::{is_automatic_restart, was_stopped_on_request},
        snapshots, timing,
        turn_call::{
            Decision, EarlierCall, Situation, decide, forbid_another_call, has_unknown_end,
        },
        turn_result::{TurnResult, wrong_turn},
        turn_start::{Start, Trigger, may_start},
    },
    runner::{ClaimedJob, Setback, Workflow},
    settings::Settings,
};

/// The job that follows a stop on request cancels a turn that waits.
const UNTIL_STOPPED: Duration = Duration::from_millis(500);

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

    fn details(_game: &LockedGame, job: &Job) -> Option<Value> {
        Some(json!({"turn": job.turn()?}))
    }

    fn turn(&self) -> Option<i32> {
        Some(self.turn)
    }

    fn prepare(&self, game: &mut LockedGame, job: &Job, settings: &Settings) -> bool {
        self.by_operator
            || job.has_started()
            || timing::decide(game, settings.grace) != Start::OnceDowntimeIsRecorded
    }

    fn overtaken(&self, game: &LockedGame, job: &Job) -> Option<Failure> {
        if self.turn != game.runtime.current_turn + 1 {
            return Some(conflict(format!(
                "turn {} has since been generated",
                self.turn
            )));
        }
        if game.status() == RuntimeStatus::GenerationInProgress && job.has_started() {
            // An engine that each call kills would otherwise be called until the attempts ran out.
            let is_given_up =
                game.runtime.recovery_has_given_up() && game.runtime.call_state == CallState::Over;
            let is_between_attempts = job.lease_until.is_none() && !engine_is_at_fault(job);
            return (is_given_up && is_between_attempts).then(|| {
                Failure::new(
                    ErrorCode::EngineUnreachable,
                    "recovery has given up on the engine",
                )
            });
        }
        may_start(game, self.trigger()).refusal()
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        if job.has_started() {
            return game.live_jobs().any(is_automatic_restart);
        }
        may_start(game, self.trigger()) == Start::AfterOtherJob
    }

    fn begin(&self, game: &mut LockedGame) {
        game.move_to(RuntimeStatus::GenerationInProgress);
    }

    async fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<TurnResult, Setback> {
        let game = &claimed.runtime;
        let is_first_claim = game.status != RuntimeStatus::GenerationInProgress;
        if let Some(tick) = game
            .next_generation_at
            .filter(|_| is_first_claim && !self.by_operator)
        {
            metrics::TURN_LATENESS.record((claimed.claimed_at - tick).as_seconds_f64(), &[]);
        }
        // An earlier claim may have ended before it had waited, or while Redis could not ask anyone.
        let mut is_still = true;
        if is_first_claim || !has_unknown_end(game) {
            let drained = neighbours.drain.wait_for_end(&game.game_id).await;
            is_still = drained.ok_or(Setback::WHILE_REDIS_IS_DOWN)?;
        }
        let setback = match self
            .generate(claimed, neighbours, Save::NotCopied { is_still })
            .await
        {
            Err(setback) if claimed.would_fail(&setback) => setback,
            outcome => return outcome,
        };
        // The engine may be gone because the game was stopped at the manager, which is no alarm.
        let record = call::manager_record(claimed, neighbours).await;
        if record.is_some_and(|record| was_stopped_on_request(game, &record)) {
            claimed.record(|game, _| game.examine_now()).await?;
            return Err(Setback::Wait(UNTIL_STOPPED));
        }
        Err(setback)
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

    fn abandon(game: &mut LockedGame, job: &Job, failure: &Failure) {
        if overrules_a_call(&game.runtime, job) {
            forbid_another_call(game);
        }
        if !game.move_to(RuntimeStatus::GenerationFailed) {
            return;
        }
        game.emit_snapshot(Vec::new());
        // The engine of a failed patch is as good as away, since recovery is going to replace it.
        let is_owed = game.runtime.image_is_in_doubt()
            || (failure.code == ErrorCode::EngineUnreachable && !engine_is_at_fault(job));
        let (was_owed, turn) = (game.runtime.owes_turn(), game.runtime.current_turn + 1);
        // Recovery tells the administrators itself if it gives up, and once is enough.
        let is_quiet = game.edit_recovery(|recovery| {
            let is_being_restarted = recovery
                .outage
                .as_ref()
                .is_some_and(|outage| outage.has_ended);
            let is_reported =
                recovery.gave_up.is_some() || (was_owed && !recovery.failure_is_unreported);
            recovery.owed_turn = is_owed.then_some(turn);
            recovery.owed_turn_was_forced = is_owed && job.args["forced"] == true;
            recovery.failure_is_unreported = is_owed && is_being_restarted && !is_reported;
            is_owed && (is_being_restarted || is_reported)
        });
        if is_owed {
            let recovery = game.runtime.recovery.as_ref();
            let down_since = recovery.and_then(|recovery| recovery.down_since);
            let asked_at = job.retried_at.unwrap_or(job.created_at);
            game.lock_players_out(down_since.map_or(asked_at, |since| since.min(asked_at)));
            game.examine_now();
        }
        if !is_quiet {
            game.notify(Notice::GenerationFailed {
                failure_reason: snapshots::with_offer(&game.runtime, failure.to_string()),
            });
        }
    }
}

/// How far an attempt has come with its snapshot.
enum Save {
    /// It is not still if a player's call may be under way, whose order the copy would lack.
    NotCopied { is_still: bool },
    /// It holds none if the snapshot has failed.
    Copied(Option<PendingSnapshot>),
}

impl Turn {
    /// Asks the engine where it stands, and acts on that.
    async fn generate(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
        save: Save,
    ) -> Result<TurnResult, Setback> {
        let game = &claimed.runtime;
        // The wait for a place comes first. Otherwise the status could be old when the call is sent.
        let engine = neighbours.engine.with_place(&game.engine_endpoint).await;
        let (earlier_call, mark) = call::earlier(claimed, neighbours).await?;
        let status = engine.status(&game.engine_endpoint).await;
        let known = Situation {
            target: self.turn,
            by_operator: self.by_operator,
            earlier_call,
        };
        match (
            decide(known, status.as_ref().map(|state| state.turn)),
            status,
        ) {
            (Decision::Call, Ok(state)) => {
                // An engine with other races holds another game, whose players would lose a move.
                TurnResult::read(game, &state).map_err(Setback::Fail)?;
                let snapshot = match save {
                    Save::Copied(snapshot) => snapshot,
                    Save::NotCopied { .. } if neighbours.snapshot_timeout.is_none() => None,
                    // A snapshot takes time, so the place is given up and everything is asked anew.
                    Save::NotCopied { is_still } => {
                        drop(engine);
                        let copied = async {
                            let save = Save::Copied(
                                PendingSnapshot::take(game, neighbours, is_still).await,
                            );
                            self.generate(claimed, neighbours, save).await
                        };
                        return Box::pin(copied).await;
                    }
                };
                call::send(claimed, neighbours, &engine, &mark, snapshot).await
            }
            (Decision::Adopt, Ok(state)) => TurnResult::read(game, &state).map_err(Setback::Fail),
            (Decision::Wait, _) => {
                let since = game.call_sent_at.or(claimed.job.attempt_started_at);
                Err(claimed.look_again(since.unwrap_or(claimed.claimed_at)))
            }
            (Decision::AskAgain, Err(error)) => {
                claimed.record(|game, _| game.examine_now()).await?;
                Err(Setback::Retry(call::failure(&error)))
            }
            (Decision::CallLater, _) if earlier_call == EarlierCall::ContainerEnded => {
                let message = "engine: its container ended during the call";
                Err(Setback::Retry(Failure::new(
                    ErrorCode::EngineUnreachable,
                    message,
                )))
            }
            (Decision::CallLater, _) => {
                call::is_over(claimed).await?;
                Err(Setback::Retry(
                    self.came_to_nothing(claimed, neighbours).await?,
                ))
            }
            (Decision::FailTimedOut, _) => Err(Setback::Fail(
                self.came_to_nothing(claimed, neighbours).await?,
            )),
            (_, Ok(state)) => Err(Setback::Fail(wrong_turn(&state, self.turn))),
            (_, Err(error)) => Err(Setback::Fail(call::failure(&error))),
        }
    }

    /// Records that a live engine has left a call without effect, and gives that as a failure.
    async fn came_to_nothing(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<Failure, Setback> {
        claimed.record(|_, job| blame_engine(job)).await?;
        let cause = claimed
            .job
            .error_message
            .as_deref()
            .unwrap_or("engine: no answer");
        let (window, turn) = (neighbours.open_call_window, self.turn - 1);
        let message = format!("{cause}; {window:?} after the call it is still at turn {turn}");
        Ok(Failure::new(ErrorCode::EngineUnreachable, message))
    }

    fn trigger(&self) -> Trigger {
        if self.by_operator {
            Trigger::Operator
        } else {
            Trigger::Schedule
        }
    }
}
