//! An operator's hold on one game.

use gamemaster_entities::{
    DeadlineReason, Hold, LockedGame, NewOperation, OpKind, Origin, Time, old_and_new,
    values::Reason,
};
use serde_json::json;

use super::{GracePolicy, audit, deadline_details, grace, has_deadline_to_move, readiness};
use crate::rules::deadline;

/// Holds the game. A hold that it has already takes the new reason and end.
pub(crate) fn place(game: &mut LockedGame, reason: &Reason, until: Option<Time>, origin: &Origin) {
    end_if_over(game);
    let since = game
        .runtime
        .hold
        .as_ref()
        .map_or(game.now, |hold| hold.since);
    let by = game
        .actor(origin)
        .unwrap_or_else(|| origin.source.to_string());
    let hold = Some(Hold::new(reason, since, until, &by));
    if game.runtime.hold != hold {
        let old_until = game.runtime.hold.as_ref().and_then(|hold| hold.until);
        let details = json!({"reason": reason, "until": old_and_new(old_until, until)});
        game.runtime.hold = hold;
        if has_deadline_to_move(game) {
            readiness::withdraw_early_turn(game);
        }
        game.tell_of_deadline(DeadlineReason::Hold, Some(reason.to_string()));
        let operation = NewOperation::success(OpKind::Hold, origin, game.now);
        game.audit_with(operation, Some(details));
    }
}

pub(crate) fn release(game: &mut LockedGame, policy: GracePolicy, origin: &Origin) {
    let grace_until = policy.owed_until(game);
    end_if_over(game);
    if game.runtime.hold.is_some() {
        end(game, game.now);
        let operation = NewOperation::success(OpKind::Release, origin, game.now);
        game.audit_with(operation, Some(deadline_details(game)));
    }
    if has_deadline_to_move(game) {
        grace::give(game, grace_until);
    }
}

pub(super) fn end_if_over(game: &mut LockedGame) {
    let until = game.runtime.hold.as_ref().and_then(|hold| hold.until);
    if let Some(until) = until.filter(|&until| until <= game.now) {
        end(game, until);
        audit(game, OpKind::Release);
    }
}

/// A deadline that comes after `at` stands, however late the end is noticed.
fn end(game: &mut LockedGame, at: Time) {
    game.runtime.hold = None;
    let has_passed = game
        .runtime
        .next_generation_at
        .is_some_and(|deadline| deadline <= at);
    if has_passed && has_deadline_to_move(game) {
        deadline::schedule_next_turn(game, DeadlineReason::Release);
    } else {
        game.tell_of_deadline(DeadlineReason::Release, None);
    }
}
