//! When a game's next turn falls due.

use gamemaster_entities::{DeadlineReason, LockedGame, Time, values::Schedule};

use super::debug_clock::scale_tick;

/// Sets the deadline to the tick of the game's schedule that `reason` calls for.
pub(crate) fn schedule_next_turn(game: &mut LockedGame, reason: DeadlineReason) {
    // After a forced turn the next tick may be seconds away, which would leave players no time.
    let skipped = usize::from(reason == DeadlineReason::ForcedTurn);
    let tick = tick_from_now(game, skipped);
    game.set_deadline(tick, reason);
}

/// The next tick of the game's schedule, after passing over `skipped` of them.
fn tick_from_now(game: &mut LockedGame, skipped: usize) -> Option<Time> {
    let text = &game.runtime.turn_schedule;
    let schedule = text.parse::<Schedule>().ok();
    let tick = schedule
        .as_ref()
        .and_then(|schedule| schedule.ticks_after(game.now).nth(skipped));
    if tick.is_none() {
        let game_id = game.id().as_str();
        tracing::error!(
            game_id,
            turn_schedule = text,
            "the schedule has no further tick"
        );
    }
    Some(scale_tick(game, &schedule?, tick?, skipped))
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::testing::{GameBuilder, time};

    use super::*;

    #[test]
    fn the_next_turn_is_the_next_tick_and_after_a_force_the_one_after_it() {
        use DeadlineReason::*;
        for (reason, deadline, skips) in [
            (Registration, "2030-01-01T18:00:00Z", false),
            (Turn, "2030-01-01T18:00:00Z", false),
            (Reschedule, "2030-01-01T18:00:00Z", false),
            (ForcedTurn, "2030-01-02T18:00:00Z", true),
        ] {
            let game = GameBuilder::at("2030-01-01T05:00:00Z");
            let mut game = game.schedule("0 18 * * *").build();

            schedule_next_turn(&mut game, reason);

            let runtime = game.runtime;
            assert_eq!(
                runtime.next_generation_at,
                Some(time(deadline)),
                "{reason:?}"
            );
            assert_eq!(runtime.skip_next_tick, skips, "{reason:?}");
        }
    }

    #[test]
    fn a_schedule_that_has_run_out_leaves_no_deadline() {
        let game = GameBuilder::at("2101-01-01T05:00:00Z");
        let mut game = game.schedule("0 18 * * *").due_in(0).build();

        schedule_next_turn(&mut game, DeadlineReason::Turn);

        assert_eq!(game.runtime.next_generation_at, None);
    }
}
