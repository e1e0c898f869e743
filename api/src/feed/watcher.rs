//! Learns which games have new events, and wakes their subscribers. It works only while there are
//! any.
//!
//! Announcements are for speed. One is lost when its sender dies after the commit, or while our
//! connection is down, so the watcher also sweeps the outbox every second. A sweep costs in
//! proportion to the events of late, whatever the number of subscribers.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_entities::{Head, Store, StoreError};
use tokio::sync::mpsc;
use tokio::time::{MissedTickBehavior, interval, sleep, timeout};

use super::subscribers::Subscribers;

const SWEEP_INTERVAL: Duration = Duration::from_secs(1);
/// Sweeps overlap, in case the database's clock is set back a little.
const SWEEP_OVERLAP: Duration = Duration::from_millis(500);
const RECONNECT_PAUSE: Duration = Duration::from_millis(500);
/// How long the last subscriber has to come back before the connection is closed.
const LINGER: Duration = Duration::from_secs(5);
const ANNOUNCEMENTS_HELD: usize = 256;

pub(super) async fn run(store: Store, subscribers: Arc<Subscribers>) {
    let mut count = subscribers.count();
    while count.wait_for(|count| *count > 0).await.is_ok() {
        let no_subscribers = async {
            while count.wait_for(|count| *count == 0).await.is_ok()
                && timeout(LINGER, count.changed()).await.is_ok()
            {}
        };
        let (announce, announcements) = mpsc::channel(ANNOUNCEMENTS_HELD);
        tokio::select! {
            () = no_subscribers => {}
            () = listen(&store, announce) => {}
            () = watch(&store, &subscribers, announcements) => {}
        }
    }
}

async fn listen(store: &Store, announce: mpsc::Sender<Vec<Head>>) {
    let mut is_failing = false;
    loop {
        let error = match store.listen().await {
            Ok(mut listener) => {
                is_failing = false;
                tracing::debug!("the feed is listening");
                loop {
                    match listener.next().await {
                        // An announcement that does not fit is dropped, since the sweep finds it.
                        Ok(heads) => _ = announce.try_send(heads),
                        Err(error) => break error,
                    }
                }
            }
            Err(error) => error,
        };
        if !std::mem::replace(&mut is_failing, true) {
            tracing::warn!(%error, "the feed cannot listen, and looks for events every second until it can");
        }
        sleep(RECONNECT_PAUSE).await;
    }
}

async fn watch(
    store: &Store,
    subscribers: &Subscribers,
    mut announcements: mpsc::Receiver<Vec<Head>>,
) {
    loop {
        if let Err(error) = follow(store, subscribers, &mut announcements).await {
            tracing::warn!(%error, "the feed cannot look for events");
        }
        sleep(SWEEP_INTERVAL).await;
    }
}

/// Passes on every commit from now on, until the database fails.
async fn follow(
    store: &Store,
    subscribers: &Subscribers,
    announcements: &mut mpsc::Receiver<Vec<Head>>,
) -> Result<(), StoreError> {
    let mut swept_at = store.now().await?;
    subscribers.wake_everyone();

    // Remember the heads that subscribers were woken for, or the next sweep would wake them again.
    let mut told: HashMap<GameId, i64> = HashMap::new();
    let mut sweeps = interval(SWEEP_INTERVAL);
    sweeps.set_missed_tick_behavior(MissedTickBehavior::Delay);
    let mut announced = Vec::new();
    loop {
        let games = tokio::select! {
            biased;
            _ = sweeps.tick() => {
                let heads;
                (swept_at, heads) = store.heads_since(swept_at - SWEEP_OVERLAP).await?;
                let missed = heads.iter().filter(|(game, head)| told.get(game) < Some(head));
                let missed: Vec<GameId> = missed.map(|(game, _)| game.clone()).collect();
                told = heads.into_iter().collect();
                missed
            }
            _ = announcements.recv_many(&mut announced, ANNOUNCEMENTS_HELD) => {
                let games = announced.iter().flatten().map(|(game, _)| game.clone()).collect();
                told.extend(announced.drain(..).flatten());
                games
            }
        };
        wake(store, subscribers, &games).await?;
    }
}

async fn wake(
    store: &Store,
    subscribers: &Subscribers,
    games: &[GameId],
) -> Result<(), StoreError> {
    games.iter().for_each(|game| subscribers.wake_game(game));
    // The players are read from the roster, since a player's subscription may not know of the game yet.
    if subscribers.has_players() {
        for games in games.chunks(1000) {
            for (game, users) in store.users_of(games).await? {
                subscribers.wake_players(&game, &users);
            }
        }
    }
    Ok(())
}
