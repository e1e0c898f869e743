//! Tells the event feeds of all replicas which games have new events.
//!
//! A `NOTIFY` holds a database-wide lock through its commit, so it is never part of a game's
//! transaction: one statement follows for many commits. One that fails is not sent again, since
//! the feeds also sweep.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use gamemaster_entities::{Head, LockedGame};
use tokio::{sync::Notify, time::sleep};

use crate::{
    Context,
    duty::{Duty, Pass},
};

/// Commits that come within this time after an announcement share the next one.
const SPACING: Duration = Duration::from_millis(10);

#[derive(Default)]
pub(crate) struct Unannounced {
    heads: Mutex<Vec<Head>>,
    alarm: Notify,
}

impl Unannounced {
    /// Takes note of a game that has just been committed.
    pub(crate) fn add(&self, game: &LockedGame) {
        if game.has_events() {
            self.heads()
                .push((game.id().clone(), game.runtime.event_position));
            self.alarm.notify_one();
        }
    }

    fn heads(&self) -> MutexGuard<'_, Vec<Head>> {
        self.heads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Announcer;

impl Duty for Announcer {
    const NAME: &str = "announcer";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.unannounced.alarm)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let heads = std::mem::take(&mut *cx.unannounced.heads());
        if !heads.is_empty() {
            let (sent, ()) = tokio::join!(cx.store.announce(&heads), sleep(SPACING));
            sent?;
        }
        Ok(Duration::from_secs(3600))
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        self.pass(cx).await
    }
}
