//! A game's coming ticks. Thousands of games share a few schedules, so each is parsed once.

use std::sync::LazyLock;

use gamemaster_entities::{LockedGame, Time, values::Schedule};
use moka::sync::Cache;

use crate::debugging::scale_tick;

static PARSED: LazyLock<Cache<String, Option<Schedule>>> = LazyLock::new(|| Cache::new(4096));

/// The next tick of the game's schedule, after passing over `skipped` of them.
pub(crate) fn tick_from_now(game: &mut LockedGame, skipped: usize) -> Option<Time> {
    let text = &game.runtime.turn_schedule;
    let schedule = PARSED.get_with_by_ref(text, || text.parse().ok());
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
