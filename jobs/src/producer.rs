//! Gives each game that falls due its turn job. Every replica does, and the unique key on a
//! game's live turn job lets one of them win.
//!
//! In a storm most due games have their job already, and looking at them all is costly. So the more
//! there are, the rarer a full pass is, and those between look only at what has just fallen due.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Queue, Time};
use tokio::{sync::Notify, time::Instant};

use crate::{
    Context,
    duty::{Duty, Pass},
};

/// Workers get on with one batch while the next is written.
const BATCH: usize = 1000;
const REST_PER_DUE_GAME: Duration = Duration::from_micros(200);
const MAX_BETWEEN_FULL_PASSES: Duration = Duration::from_secs(10);
/// Covers a tick that is committed just after its time.
const MARGIN: Duration = Duration::from_millis(100);

/// It has no `LastPass` after one that failed.
#[derive(Default)]
pub(crate) struct Producer(Option<LastPass>);

#[derive(Clone, Copy)]
struct LastPass {
    looked_at: Time,
    next_full: Instant,
}

impl Duty for Producer {
    const NAME: &str = "producer";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.signals.producer)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let began = Instant::now();
        let recent = self.0.take().filter(|last| began < last.next_full);
        let since = recent.map(|last| last.looked_at - MARGIN);
        let due = cx.store.due_games(since).await?;
        let asked = Instant::now();
        for games in due.without_job.chunks(BATCH) {
            let scheduled = cx.store.schedule_turns(games, cx.settings.max_attempts);
            if scheduled.await? > 0 {
                cx.signals.dispatchers[Queue::Turns].notify_one();
            }
        }
        let rest = (REST_PER_DUE_GAME * due.count).min(MAX_BETWEEN_FULL_PASSES);
        let next_full = recent.map_or(began + rest, |last| last.next_full);
        self.0 = Some(LastPass {
            looked_at: due.now,
            next_full,
        });

        let tick = cx.settings.tick_interval;
        let next_in = due.next_in.map_or(tick, |next| next.min(tick));
        Ok(next_in.saturating_sub(asked.elapsed()))
    }
}
