//! A game's coming ticks.

use gamemaster_entities::{LockedGame, Time, values::Schedule};

use crate::debugging::scale_tick;

/// The next tick of the game's schedule, after passing over `skipped` of them.
pub(crate) fn tick_from_now(game: &mut LockedGame, skipped: usize) -> Option<Time> {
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
