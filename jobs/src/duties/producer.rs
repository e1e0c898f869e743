//! Gives each game that falls due its turn job. Every replica does, and the unique key on a
//! game's live turn job lets one of them win.
//!
//! In a storm most due games have their job already, and looking at them all is costly. So the more
//! there are, the rarer a full pass is, and those between look only at what has just fallen due.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Queue, Store, Time};
use gamemaster_service::duty::{Duty, Pass};
use tokio::time::Instant;

use crate::{settings::Settings, signals::Signals};

/// Workers get on with one batch while the next is written.
const BATCH: usize = 1000;
const REST_PER_DUE_GAME: Duration = Duration::from_micros(200);
const MAX_BETWEEN_FULL_PASSES: Duration = Duration::from_secs(10);
/// Covers a tick that is committed just after its time.
const MARGIN: Duration = Duration::from_millis(100);

pub(crate) struct Producer {
    store: Store,
    signals: Arc<Signals>,
    settings: Arc<Settings>,
    /// There is none after a pass that failed, so the next one is full.
    last: Option<LastPass>,
}

impl Producer {
    pub(crate) fn new(store: Store, signals: Arc<Signals>, settings: Arc<Settings>) -> Self {
        Self {
            store,
            signals,
            settings,
            last: None,
        }
    }
}

#[derive(Clone, Copy)]
struct LastPass {
    looked_at: Time,
    next_full: Instant,
}

impl Duty for Producer {
    const NAME: &str = "producer";

    async fn woken(&mut self) {
        self.signals.producer.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        let began = Instant::now();
        let recent = self.last.take().filter(|last| began < last.next_full);
        let since = recent.map(|last| last.looked_at - MARGIN);
        let due = self.store.due_games(since).await?;
        let asked = Instant::now();
        for games in due.without_job.chunks(BATCH) {
            let scheduled = self
                .store
                .schedule_turns(games, self.settings.retries.max_attempts);
            if scheduled.await? > 0 {
                self.signals.dispatchers[Queue::Turns].notify_one();
            }
        }
        let rest = (REST_PER_DUE_GAME * due.count).min(MAX_BETWEEN_FULL_PASSES);
        let next_full = recent.map_or(began + rest, |last| last.next_full);
        self.last = Some(LastPass {
            looked_at: due.now,
            next_full,
        });

        let tick = self.settings.tick_interval;
        let next_in = due.next_in.map_or(tick, |next| next.min(tick));
        Ok(next_in.saturating_sub(asked.elapsed()))
    }
}
