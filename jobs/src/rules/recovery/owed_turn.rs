//! A turn that failed only because its engine was away.

use gamemaster_clients::{engine::State, runtime_manager};
use gamemaster_entities::{
    CallContainer, CallState, DeadlineReason, LockedGame, NewOperation, Notice, OpKind, Time,
    values::RuntimeStatus,
};

use super::origin;
use crate::rules::{
    health::HEALTHY,
    turn_call::{self, Proof},
    turn_result::TurnResult,
};

/// Whether the game has failed, and nothing but recovery is going to change that.
pub(super) fn is_waiting(game: &LockedGame) -> bool {
    game.status() == RuntimeStatus::GenerationFailed && game.live_jobs().next().is_none()
}

/// Goes on watching the container of a call whose job has failed, as that job did while it lived.
pub(super) fn watch_call(game: &mut LockedGame, record: &runtime_manager::Runtime) {
    if !is_waiting(game) || !turn_call::has_unknown_end(&game.runtime) {
        return;
    }
    let call = &mut game.runtime;
    match (turn_call::proof(call, record), call.call_sent_at) {
        (Proof::CallIsOver, _) => call.call_state = CallState::Over,
        (Proof::Watch(container), Some(sent_at)) => {
            call.call_container = Some(CallContainer::new(sent_at, container))
        }
        _ => {}
    }
}

/// Adopts the turn if it is there. Otherwise the game runs again, and the producer schedules the
/// turn like any other.
pub(crate) fn play(game: &mut LockedGame, state: &State, began_at: Time) {
    if state.turn > game.runtime.current_turn {
        let result = match TurnResult::read(&game.runtime, state) {
            Ok(result) => result,
            Err(violation) => return leave_to_a_person(game, violation.to_string()),
        };
        let recovery = game.runtime.recovery.as_ref();
        let reason = if recovery.is_some_and(|recovery| recovery.owed_turn_was_forced) {
            DeadlineReason::ForcedTurn
        } else if game.is_due() {
            DeadlineReason::Turn
        } else {
            DeadlineReason::RetriedTurn
        };
        game.move_to(RuntimeStatus::GenerationInProgress);
        result.apply(game, reason);
        game.audit(NewOperation::success(
            OpKind::TurnGeneration,
            &origin(),
            began_at,
        ));
    } else if turn_call::has_unknown_end(&game.runtime) {
        leave_to_a_person(
            game,
            "the engine got the turn's call, and has not generated the turn".into(),
        );
    } else {
        game.move_to(RuntimeStatus::Running);
        HEALTHY.clone_into(&mut game.runtime.engine_health);
        game.edit_recovery(|recovery| recovery.wrong_engine_is_reported = false);
        game.emit_snapshot(Vec::new());
        // A forced turn that failed is not played early by recovery, so nothing is owed any more.
        if !game.is_due() {
            forget(game);
        }
    }
}

fn leave_to_a_person(game: &mut LockedGame, cause: String) {
    report_failure(game, cause);
    forget(game);
}

/// Tells the administrators of a failed turn after all, if recovery had kept it from them.
pub(super) fn report_failure(game: &mut LockedGame, failure_reason: String) {
    if game.edit_recovery(|recovery| std::mem::take(&mut recovery.failure_is_unreported)) {
        game.emit_snapshot(Vec::new());
        game.notify(Notice::NeedsAttention { failure_reason });
    }
}

pub(super) fn forget(game: &mut LockedGame) {
    game.edit_recovery(|recovery| {
        (recovery.owed_turn, recovery.failure_is_unreported) = (None, false);
        recovery.owed_turn_was_forced = false;
    });
}
