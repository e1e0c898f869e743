//! When a game's next turn is, and whether it may start now.
//!
//! Holds, postponements, grace and readiness are stored as facts on the game's row, and [`decide`]
//! is the one function that turns them into a deadline. It is called by whoever changes such a fact,
//! by the reviewer when `review_at` comes, and by the claim of every scheduled turn. Calling it again
//! changes nothing, so no turn depends on a loop having been there first.

pub(crate) mod grace;
pub(crate) mod hold;
#[cfg(test)]
mod model;
pub(crate) mod readiness;
#[cfg(test)]
mod tests;

use std::time::Duration;

use gamemaster_entities::{
    DeadlineReason, LockedGame, NewOperation, OpKind, OpSource, Origin, Postponement, old_and_new,
    values::RuntimeStatus,
};
use serde_json::{Value, json};

pub(crate) use self::grace::GracePolicy;
use super::turn_start::{Start, Trigger, may_start};

/// How soon an early turn is looked at again while it waits for the Lobby's member list, or for an
/// older replica to leave.
const LOOK_AGAIN: Duration = Duration::from_secs(5);

/// Brings the game's deadline up to date, and says whether its scheduled turn may start.
pub(crate) fn decide(game: &mut LockedGame, policy: GracePolicy) -> Start {
    // The end of a hold may set a deadline, which must not pass for one that was set in good time.
    let grace_until = policy.owed_until(game);
    hold::end_if_over(game);
    if has_deadline_to_move(game) {
        readiness::withdraw_early_turn(game);
        keep_to_postponement(game);
        grace::give(game, grace_until);
        readiness::bring_turn_forward(game);
    }
    plan_review(game);
    match may_start(game, Trigger::Schedule) {
        Start::Now if policy.has_unrecorded_downtime(game) => Start::OnceDowntimeIsRecorded,
        start => start,
    }
}

/// Stores a postponement, unless the game has ended or has a later one. [`decide`] moves the deadline.
pub(crate) fn postpone(game: &mut LockedGame, postponement: &Postponement, origin: &Origin) {
    let known = game.runtime.postponement(game.now);
    let from = known.map_or(game.now, |known| known.until);
    if !game.status().has_ended() && postponement.until > from {
        let details = json!({
            "reason": postponement.reason,
            "not_before": old_and_new(known.map(|known| known.until), postponement.until),
            "was_due_at": game.runtime.next_generation_at,
        });
        game.edit_timing(|timing| timing.postponement = Some(postponement.clone()));
        let operation = NewOperation::success(OpKind::Postpone, origin, game.now);
        game.audit_with(operation, Some(details));
    }
}

/// A turn that is under way keeps its due time, from which the next deadline is worked out.
fn has_deadline_to_move(game: &LockedGame) -> bool {
    use RuntimeStatus::*;
    matches!(
        game.status(),
        Running | EngineUnreachable | GenerationFailed
    ) && game.runtime.next_generation_at.is_some()
}

/// Such a deadline is left where it is. Moved ahead, it would stand when the hold ends, and could
/// leave the players less than half an interval.
fn has_passed_under_hold(game: &LockedGame) -> bool {
    game.runtime.hold.is_some() && game.is_due()
}

fn keep_to_postponement(game: &mut LockedGame) {
    let until = game.runtime.postponement(game.now).map(|it| it.until);
    if until > game.runtime.next_generation_at && !has_passed_under_hold(game) {
        game.set_deadline(game.runtime.next_generation_at, DeadlineReason::Postpone);
    }
}

/// Plans the next call of [`decide`] for the first time at which it could change something.
fn plan_review(game: &mut LockedGame) {
    let (runtime, now) = (&game.runtime, game.now);
    let is_complete = readiness::is_complete(runtime);
    let waits = readiness::needs_count(runtime) || (is_complete && game.beside_older_replica);
    let times = [
        runtime.hold.as_ref().and_then(|hold| hold.until),
        runtime
            .postponement(now)
            .map(|it| it.until)
            .filter(|_| is_complete),
        waits.then(|| now + LOOK_AGAIN),
    ];
    game.runtime.review_at = times.into_iter().flatten().min();
}

/// Writes the audit row of something that nobody asked for at that moment.
fn audit(game: &mut LockedGame, kind: OpKind) {
    let origin = Origin {
        source: OpSource::Scheduler,
        request_id: None,
    };
    let operation = NewOperation::success(kind, &origin, game.now);
    game.audit_with(operation, Some(deadline_details(game)));
}

/// How this transaction has moved the deadline so far, for an audit row.
fn deadline_details(game: &LockedGame) -> Value {
    let (old, new) = (game.before(), &game.runtime);
    json!({"next_generation_at": old_and_new(old.next_generation_at, new.next_generation_at)})
}
