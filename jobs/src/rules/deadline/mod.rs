//! When a game's next turn falls due.
//!
//! However late a turn is, the players get at least half an interval for the next one. A tick that
//! would leave them less is skipped, so the turns stay on the schedule's own ticks.

#[cfg(test)]
mod tests;

use chrono::TimeDelta;
use gamemaster_entities::{DeadlineReason, LockedGame, Time, values::Schedule};

use super::debug_clock::scale_tick;

/// Sets the deadline to the tick of the game's schedule that `reason` calls for.
pub(crate) fn schedule_next_turn(game: &mut LockedGame, reason: DeadlineReason) {
    let schedule = game.runtime.turn_schedule.parse::<Schedule>().ok();
    let tick = schedule.and_then(|schedule| next_tick(game, &schedule, reason));
    if tick.is_none() {
        let (game_id, turn_schedule) = (game.id().as_str(), &game.runtime.turn_schedule);
        tracing::error!(game_id, turn_schedule, "the schedule has no further tick");
    } else {
        game.runtime.reported_schedule = None;
    }
    game.set_deadline(tick, reason);
}

/// Sets the deadline that follows a turn which an operator has cancelled. An early turn has used up no tick.
pub(crate) fn skip_cancelled_turn(game: &mut LockedGame) {
    let regular = game
        .runtime
        .coming_turn()
        .and_then(|turn| turn.regular_deadline);
    if regular > Some(game.now) {
        game.set_deadline(regular, DeadlineReason::CancelledTick);
    } else {
        schedule_next_turn(game, DeadlineReason::CancelledTick);
    }
}

fn next_tick(game: &mut LockedGame, schedule: &Schedule, reason: DeadlineReason) -> Option<Time> {
    let (now, deadline) = (game.now, game.runtime.next_generation_at);
    let is_scaled = game.runtime.time_scale() != 1.0;
    let due = match reason {
        // A scheduled turn was due when it began, even if the clock has stepped back since.
        DeadlineReason::Turn if !is_scaled => deadline,
        // An operator may have moved a failed game's deadline ahead, and that one is not spent.
        DeadlineReason::RetriedTurn if !is_scaled => deadline.filter(|&due| due <= now),
        // The players get as much time as after a turn that ends now. A calendar's tick that has
        // passed under the hold is no time that anybody chose to play at.
        DeadlineReason::Release if !is_scaled => deadline.filter(|_| schedule.interval().is_some()),
        _ => {
            // After a forced turn the next tick may be seconds away, so it is always skipped. After
            // an early one or a rollback, `@every` has its first whole interval at once.
            let skipped = usize::from(match reason {
                DeadlineReason::EarlyTurn | DeadlineReason::Rollback => {
                    schedule.interval().is_none()
                }
                _ => reason == DeadlineReason::ForcedTurn,
            });
            let tick = schedule.ticks_after(now).nth(skipped)?;
            return Some(scale_tick(game, schedule, tick, skipped));
        }
    };
    match (schedule.interval(), due) {
        (Some(interval), Some(due)) => interval_after_turn(interval, due, now),
        (Some(_), None) => schedule.ticks_after(now).next(),
        (None, _) => {
            let chosen = due.filter(|&due| game.runtime.chosen_deadline == Some(due));
            calendar_after_turn(schedule, due.unwrap_or(now), chosen, now)
        }
    }
}

/// Counts whole intervals from the due time. Counting from the end would add the engine's time to
/// every interval.
fn interval_after_turn(interval: TimeDelta, due: Time, ended: Time) -> Option<Time> {
    let needed = (ended + interval / 2 - due).num_microseconds()?.max(1);
    let step = interval.num_microseconds()?.unsigned_abs();
    let wait = needed.unsigned_abs().next_multiple_of(step);
    due.checked_add_signed(TimeDelta::microseconds(wait.try_into().ok()?))
}

/// The first tick after both the turn's end and its due time, or the one after that if the turn
/// ended in the second half of the wait for it. That wait began at the tick before, or at the
/// `chosen` due time if that is later: whoever moves a turn close to a tick means both to be played.
fn calendar_after_turn(
    schedule: &Schedule,
    due: Time,
    chosen: Option<Time>,
    ended: Time,
) -> Option<Time> {
    let mut ticks = schedule.ticks_after(ended.max(due));
    let next = ticks.next()?;
    // At least half of the wait is left if it began at this time or later.
    let earliest_start = ended - (next - ended);
    let mut since = schedule.ticks_after(earliest_start - TimeDelta::nanoseconds(1));
    if since.next()? < next || chosen >= Some(earliest_start) {
        return Some(next);
    }
    ticks.next()
}
