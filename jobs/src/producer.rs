//! Gives each game that falls due its turn job. Every replica does, and the unique key on a
//! game's live turn job lets one of them win.

use std::sync::Arc;

use gamemaster_entities::Queue;
use tokio::{sync::Notify, time::Instant};

use crate::{
    Context,
    duty::{Duty, Pass},
};

/// Workers get on with one batch while the next is written.
const BATCH: usize = 1000;

pub(crate) struct Producer;

impl Duty for Producer {
    const NAME: &str = "producer";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.signals.producer)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let (due, next_in) = cx.store.due_games().await?;
        let asked = Instant::now();
        for games in due.chunks(BATCH) {
            if cx
                .store
                .schedule_turns(games, cx.settings.max_attempts)
                .await?
                > 0
            {
                cx.signals.dispatchers[Queue::Turns].notify_one();
            }
        }
        let tick = cx.settings.tick_interval;
        Ok(next_in
            .map_or(tick, |next| next.min(tick))
            .saturating_sub(asked.elapsed()))
    }
}
