//! Tells the event feeds of all replicas which games have new events.
//!
//! A `NOTIFY` holds a database-wide lock through its commit, so it is never part of a game's
//! transaction: one statement follows for many commits. One that fails is not sent again, since
//! the feeds also sweep.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use gamemaster_entities::{Head, LockedGame, Store};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use tokio::{sync::Notify, time::sleep};

use crate::{lock, signals::UNTIL_WOKEN};

/// Commits that come within this time after an announcement share the next one.
const SPACING: Duration = Duration::from_millis(10);

/// The games whose new events have not been announced yet.
#[derive(Default)]
pub(crate) struct FeedHints {
    heads: Mutex<Vec<Head>>,
    added: Notify,
}

impl FeedHints {
    /// Takes note of a game that has just been committed.
    pub(super) fn add(&self, game: &LockedGame) {
        // The subscribers of a game that is gone have to find that out.
        if game.has_events() || game.is_removed() {
            lock(&self.heads).push((game.id().clone(), game.runtime.event_position));
            self.added.notify_one();
        }
    }
}

pub(crate) struct FeedNotifier {
    pub(crate) store: Store,
    pub(crate) hints: Arc<FeedHints>,
}

impl Duty for FeedNotifier {
    const NAME: &str = "feed notifier";

    async fn pass(&mut self) -> Pass {
        let heads = std::mem::take(&mut *lock(&self.hints.heads));
        if !heads.is_empty() {
            let (sent, ()) = tokio::join!(self.store.announce(&heads), sleep(SPACING));
            sent?;
        }
        Ok(UNTIL_WOKEN)
    }

    async fn woken(&mut self) {
        self.hints.added.notified().await;
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        self.pass().await.map(drop)
    }
}
