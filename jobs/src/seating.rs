//! What the players' path knows of each game, without asking PostgreSQL.
//!
//! A signal drops a game's seating when its status or roster changes. Since signals can be lost, a
//! seating also expires unless it is confirmed. Those in use are confirmed ahead of time and many
//! in one statement, so that no command waits for it.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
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

use crate::{
    Context,
    duty::{Duty, Pass},
};

/// How long a change can go unseen when its signal is lost.
const TRUSTED_FOR: Duration = Duration::from_millis(4500);
const CONFIRM_AFTER: Duration = Duration::from_millis(2500);
/// Doubts that come within this time after a confirmation share the next one.
const SPACING: Duration = Duration::from_millis(100);
/// Frees the memory of games whose players have left.
const KEPT_FOR: Duration = Duration::from_secs(600);

/// What is needed to let a player through to a game.
pub(crate) struct Seating {
    pub(crate) status: RuntimeStatus,
    pub(crate) engine: Address,
    pub(crate) roster_epoch: i64,
    pub(crate) players: HashMap<UserId, PlayerMapping>,
    trust: Mutex<Trust>,
}

struct Trust {
    /// From before the game's row was last read.
    since: Instant,
    is_doubted: bool,
}

impl Seating {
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
                is_doubted: false,
            }),
        }))
    }
}

pub(crate) struct Seatings {
    pub(crate) cache: LoadingCache<GameId, Arc<Seating>>,
    doubted: Mutex<Vec<(GameId, Arc<Seating>)>>,
    alarm: Notify,
}

impl Seatings {
    pub(crate) fn new(capacity: u64) -> Self {
        Self {
            cache: LoadingCache::new(capacity, KEPT_FOR),
            doubted: Mutex::default(),
            alarm: Notify::new(),
        }
    }

    pub(crate) async fn get(&self, store: &Store, id: &GameId) -> Result<Arc<Seating>, Failure> {
        let load = || Seating::load(store.clone(), id.clone());
        let seating = self.cache.get(id, load).await?;
        if self.trusts(id, &seating) {
            return Ok(seating);
        }
        self.cache.invalidate(id);
        self.cache.get(id, load).await
    }

    fn trusts(&self, id: &GameId, seating: &Arc<Seating>) -> bool {
        let mut trust = lock(&seating.trust);
        let age = trust.since.elapsed();
        if (CONFIRM_AFTER..TRUSTED_FOR).contains(&age) && !trust.is_doubted {
            trust.is_doubted = true;
            lock(&self.doubted).push((id.clone(), seating.clone()));
            self.alarm.notify_one();
        }
        age < TRUSTED_FOR
    }
}

/// Confirms the seatings that are in use, and drops those that no longer hold.
pub(crate) struct Usher;

impl Duty for Usher {
    const NAME: &str = "usher";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.seatings.alarm)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let doubted = std::mem::take(&mut *lock(&cx.seatings.doubted));
        if doubted.is_empty() {
            return Ok(Duration::from_secs(3600));
        }
        let since = Instant::now();
        let ids: Vec<&GameId> = doubted.iter().map(|(id, _)| id).collect();
        let stored = cx.store.statuses_and_epochs(&ids).await?;
        for (id, seating) in &doubted {
            if stored.get(id) == Some(&(seating.status, seating.roster_epoch)) {
                let is_doubted = false;
                *lock(&seating.trust) = Trust { since, is_doubted };
            } else {
                cx.seatings.cache.invalidate(id);
            }
        }
        sleep(SPACING).await;
        Ok(Duration::ZERO)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
