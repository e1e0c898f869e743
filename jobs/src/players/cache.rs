//! What the players' path knows of each game, without asking PostgreSQL.
//!
//! A signal drops a cached game when its status or roster changes. Since signals can be lost, an
//! entry also expires unless it is confirmed. Those in use are confirmed ahead of time and many in
//! one statement, so that no command waits for it.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use gamemaster_clients::{LoadingCache, engine::Address};
use gamemaster_entities::{
    Failure, PlayerMapping, Store,
    values::{GameId, RuntimeStatus, UserId},
};
use tokio::{
    sync::Notify,
    time::{Instant, sleep},
};

use gamemaster_service::duty::{Duty, Pass};

use crate::{
    lock,
    signals::{Invalidate, UNTIL_WOKEN},
};

/// How long a change can go unseen when its signal is lost.
const TRUSTED_FOR: Duration = Duration::from_millis(4500);
const CONFIRM_AFTER: Duration = Duration::from_millis(2500);
/// Entries that age within this time after a confirmation share the next one.
const SPACING: Duration = Duration::from_millis(100);
/// Frees the memory of games whose players have left.
const KEPT_FOR: Duration = Duration::from_secs(600);

/// What is needed to let a player through to a game.
pub(crate) struct CachedGame {
    pub(crate) status: RuntimeStatus,
    pub(crate) engine: Address,
    pub(crate) roster_epoch: i64,
    pub(crate) players: HashMap<UserId, PlayerMapping>,
    trust: Mutex<Trust>,
}

struct Trust {
    /// The moment just before the game's row was last read.
    since: Instant,
    is_queued: bool,
}

impl CachedGame {
    async fn load(store: Store, id: GameId) -> Result<Arc<Self>, Failure> {
        let since = Instant::now();
        let runtime = store.known_runtime(&id).await?;
        let players = store.mappings(&id).await?.into_iter();
        Ok(Arc::new(Self {
            status: runtime.status,
            engine: Address::new(runtime.engine_endpoint)?,
            roster_epoch: runtime.roster_epoch,
            players: players
                .map(|player| (player.user_id.clone(), player))
                .collect(),
            trust: Mutex::new(Trust {
                since,
                is_queued: false,
            }),
        }))
    }
}

pub(crate) struct GameCache {
    store: Store,
    entries: LoadingCache<GameId, Arc<CachedGame>>,
    to_confirm: Mutex<Vec<(GameId, Arc<CachedGame>)>>,
    queued: Notify,
}

impl GameCache {
    pub(crate) fn new(store: Store, capacity: u64) -> Self {
        Self {
            store,
            entries: LoadingCache::new(capacity, KEPT_FOR),
            to_confirm: Mutex::default(),
            queued: Notify::new(),
        }
    }

    pub(crate) async fn get(&self, id: &GameId) -> Result<Arc<CachedGame>, Failure> {
        let load = || CachedGame::load(self.store.clone(), id.clone());
        let game = self.entries.get(id, load).await?;
        if self.trusts(id, &game) {
            return Ok(game);
        }
        self.entries.invalidate(id);
        self.entries.get(id, load).await
    }

    fn trusts(&self, id: &GameId, game: &Arc<CachedGame>) -> bool {
        let mut trust = lock(&game.trust);
        let age = trust.since.elapsed();
        if (CONFIRM_AFTER..TRUSTED_FOR).contains(&age) && !trust.is_queued {
            trust.is_queued = true;
            lock(&self.to_confirm).push((id.clone(), game.clone()));
            self.queued.notify_one();
        }
        age < TRUSTED_FOR
    }
}

impl Invalidate for GameCache {
    fn invalidate(&self, game: &GameId) {
        self.entries.invalidate(game);
    }

    fn invalidate_all(&self) {
        self.entries.invalidate_all();
    }
}

/// Confirms the cached games that are in use, and drops those that no longer hold.
pub(crate) struct CacheRefresher(pub(crate) Arc<GameCache>);

impl Duty for CacheRefresher {
    const NAME: &str = "cache refresher";

    async fn woken(&mut self) {
        self.0.queued.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        let to_confirm = std::mem::take(&mut *lock(&self.0.to_confirm));
        if to_confirm.is_empty() {
            return Ok(UNTIL_WOKEN);
        }
        let since = Instant::now();
        let ids: Vec<&GameId> = to_confirm.iter().map(|(id, _)| id).collect();
        let stored = self.0.store.statuses_and_epochs(&ids).await?;
        for (id, game) in &to_confirm {
            if stored.get(id) == Some(&(game.status, game.roster_epoch)) {
                let is_queued = false;
                *lock(&game.trust) = Trust { since, is_queued };
            } else {
                self.0.entries.invalidate(id);
            }
        }
        sleep(SPACING).await;
        Ok(Duration::ZERO)
    }
}
