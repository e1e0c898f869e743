//! A debugger's pause and time scale. Both are written on the game's row, where every replica's
//! producer and workers meet them.

use std::time::Duration;

use chrono::{SubsecRound, TimeDelta};
use gamemaster_entities::{
    DeadlineReason, DebugClock, LockedGame, MovedTick, Runtime, Time, TimeScale,
    values::{RuntimeStatus, Schedule},
};

/// Players' commands are refused during a turn, so some time is always left between two.
const SHORTEST_WAIT: Duration = Duration::from_millis(100);

/// Gives `tick`, the schedule's next after `skipped` others, as the game's time scale has it.
///
/// The wait is a share of the schedule's whole interval. A share of the time that is left until
/// `tick` would shrink with every turn, and play an endless number of them before it.
pub(super) fn scale_tick(
    game: &mut LockedGame,
    schedule: &Schedule,
    tick: Time,
    skipped: usize,
) -> Time {
    let now = game.now;
    let clock = game.runtime.debug_clock.as_mut();
    let Some(scale) = clock.and_then(|clock| clock.scale.as_mut()) else {
        return tick;
    };
    let later = schedule.ticks_after(tick).nth(skipped);
    let wait = later.map_or(tick - now, |later| later - tick);
    let to = after(now, wait, scale.factor);
    scale.moved = Some(MovedTick { from: tick, to });
    to
}

/// Holds back the game's scheduled turns for as long as the replica `by` lives.
pub(crate) fn pause(game: &mut LockedGame, by: &str) {
    edit(game, |clock| clock.paused_by = Some(by.to_owned()));
}

/// Ends a pause. A tick that passed meanwhile gives one turn now, which does not count as late.
pub(crate) fn resume(game: &mut LockedGame) {
    if game.runtime.is_paused() {
        edit(game, |clock| clock.paused_by = None);
        let tick = game.runtime.next_generation_at;
        game.set_deadline(
            tick.map(|tick| tick.max(game.now)),
            DeadlineReason::Debugger,
        );
    }
}

/// Puts the next tick back where the schedule had it.
pub(crate) fn unscale(game: &mut LockedGame) {
    if let Some(moved) = moved_tick(&game.runtime) {
        // A turn that is under way keeps its due time, or its end would take the tick as played.
        let tick = match game.status() {
            RuntimeStatus::GenerationInProgress if game.is_due() => moved.to,
            _ => moved.from.max(game.now),
        };
        game.set_deadline(Some(tick), DeadlineReason::Debugger);
    }
    edit(game, |clock| clock.scale = None);
}

/// Makes time run `factor` times as fast, beginning with the wait that is under way.
pub(crate) fn rescale(game: &mut LockedGame, factor: f64, set_by: String) {
    let (runtime, now) = (&game.runtime, game.now);
    let mut moved = moved_tick(runtime);
    // A wait this short may have been rounded up, and a lower factor would multiply the rounding.
    let imminent = now + SHORTEST_WAIT;
    if let Some(tick) = runtime.next_generation_at.filter(|&tick| tick > imminent) {
        let to = after(now, tick - now, factor / runtime.time_scale());
        let from = moved.map_or(tick, |moved| moved.from);
        moved = Some(MovedTick { from, to });
        game.set_deadline(Some(to), DeadlineReason::Debugger);
    }
    let scale = TimeScale {
        factor,
        set_by,
        moved,
    };
    edit(game, |clock| clock.scale = Some(scale));
}

/// The tick that the time scale has moved, unless an operator has since chosen another time.
fn moved_tick(runtime: &Runtime) -> Option<MovedTick> {
    let moved = runtime.debug_clock.as_ref()?.scale.as_ref()?.moved?;
    (Some(moved.to) == runtime.next_generation_at).then_some(moved)
}

/// When `wait` ends, if it begins at `now` and time runs `factor` times as fast.
fn after(now: Time, wait: TimeDelta, factor: f64) -> Time {
    const CENTURY: Duration = Duration::from_secs(36_525 * 24 * 3600);
    let wait = wait.to_std().unwrap_or_default().min(CENTURY);
    (now + wait.div_f64(factor).clamp(SHORTEST_WAIT, CENTURY)).trunc_subsecs(6)
}

/// Leaves no clock on a game that runs as usual.
fn edit(game: &mut LockedGame, change: impl FnOnce(&mut DebugClock)) {
    let mut clock = game.runtime.debug_clock.take().unwrap_or_default();
    change(&mut clock);
    game.runtime.debug_clock = (clock != DebugClock::default()).then_some(clock);
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::testing::GameBuilder;

    use super::*;

    fn seconds_left(game: &LockedGame) -> Option<i64> {
        Some((game.runtime.next_generation_at? - game.now).num_seconds())
    }

    #[test]
    fn a_time_scale_divides_the_wait_and_its_end_puts_the_tick_back() {
        let mut game = GameBuilder::new().due_in(600).build();
        for (factor, left) in [(10.0, 60), (2.0, 300), (0.5, 1200)] {
            rescale(&mut game, factor, "replica".into());
            assert_eq!(seconds_left(&game), Some(left), "at {factor}");
        }
        unscale(&mut game);
        assert_eq!(seconds_left(&game), Some(600));
        assert_eq!(game.runtime.debug_clock, None);
    }

    #[test]
    fn a_tick_that_passed_in_a_pause_is_due_at_its_end() {
        for (due_in, left) in [(-600, 0), (600, 600)] {
            let mut game = GameBuilder::new().due_in(due_in).build();
            pause(&mut game, "replica");
            resume(&mut game);
            assert_eq!(seconds_left(&game), Some(left));
        }
    }
}
