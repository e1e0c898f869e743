//! What the players' path knows of each game, without asking PostgreSQL.
//!
//! A signal drops a cached game when its status, deadline, roster, patch or repair changes. Since signals can be lost, an
//! entry also expires unless it is confirmed. Those in use are confirmed ahead of time and many in
//! one statement, so that no command waits for it. A game whose deadline has passed may begin its
//! turn at any moment, so before a command it is confirmed every time.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
    time::Duration,
};

use gamemaster_clients::{LoadingCache, engine::Address};
use gamemaster_entities::{
    Failure, PlayerMapping, Store, Time, TurnState,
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
/// However many calls to an engine fail, they cause one write in this time.
const REPORT_EVERY: Duration = Duration::from_secs(5);
/// Frees the memory of games whose players have left.
const KEPT_FOR: Duration = Duration::from_secs(600);

/// What is needed to let a player through to a game.
pub(crate) struct CachedGame {
    pub(crate) status: RuntimeStatus,
    /// The turn to be generated next.
    pub(crate) next_turn: i32,
    pub(crate) is_being_patched: bool,
    pub(crate) engine: Address,
    pub(crate) roster_epoch: i64,
    pub(crate) players: HashMap<UserId, PlayerMapping>,
    freshness: Mutex<Freshness>,
    reported_at: Mutex<Option<Instant>>,
}

struct Freshness {
    /// The moment just before the game's row was last read.
    since: Instant,
    /// The game's deadline, by this replica's clock. It errs towards being early.
    due_at: Option<Instant>,
    is_queued: bool,
}

impl Freshness {
    /// `now` is the database's clock, read after `since`.
    fn new(since: Instant, deadline: Option<Time>, now: Time) -> Self {
        let left = deadline.map(|deadline| (deadline - now).to_std().unwrap_or_default());
        Self {
            since,
            due_at: left.and_then(|left| since.checked_add(left)),
            is_queued: false,
        }
    }
}

impl CachedGame {
    async fn load(store: Store, id: GameId) -> Result<Arc<Self>, Failure> {
        let since = Instant::now();
        let runtime = store.known_runtime(&id).await?;
        let (players, state) = tokio::join!(store.mappings(&id), store.turn_state(&id));
        let (players, state) = (players?, state?);
        Ok(Arc::new(Self {
            status: runtime.status,
            next_turn: runtime.current_turn + 1,
            is_being_patched: state.is_being_patched,
            engine: Address::new(runtime.engine_endpoint)?,
            roster_epoch: runtime.roster_epoch,
            players: players
                .into_iter()
                .map(|player| (player.user_id.clone(), player))
                .collect(),
            freshness: Mutex::new(Freshness::new(since, runtime.next_generation_at, state.now)),
            reported_at: Mutex::default(),
        }))
    }

    /// Trusts the entry afresh if it agrees with `stored`, which was read after `since`.
    fn confirm(&self, stored: Option<&TurnState>, since: Instant) -> bool {
        let cached = (
            self.status,
            self.roster_epoch,
            self.next_turn,
            self.is_being_patched,
        );
        let same = |row: &&TurnState| {
            (
                row.status,
                row.roster_epoch,
                row.current_turn + 1,
                row.is_being_patched,
            ) == cached
        };
        let Some(row) = stored.filter(same) else {
            return false;
        };
        *lock(&self.freshness) = Freshness::new(since, row.next_generation_at, row.now);
        true
    }

    /// Whether a failed call may be acted on now. Asking uses up the chance.
    pub(super) fn may_report(&self) -> bool {
        let mut reported_at = lock(&self.reported_at);
        let may = reported_at.is_none_or(|at| at.elapsed() > REPORT_EVERY);
        if may {
            *reported_at = Some(Instant::now());
        }
        may
    }

    fn may_have_begun_its_turn(&self) -> bool {
        let due_at = lock(&self.freshness).due_at;
        self.status == RuntimeStatus::Running
            && due_at.is_some_and(|due_at| due_at <= Instant::now())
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

    /// Like [`Self::get`], but sure to know of a scheduled turn that has begun.
    pub(crate) async fn get_for_commands(&self, id: &GameId) -> Result<Arc<CachedGame>, Failure> {
        let game = self.get(id).await?;
        if !game.may_have_begun_its_turn() {
            return Ok(game);
        }
        // This is rare, and boxed so that it does not enlarge the future of every command.
        Box::pin(self.confirmed(id, game)).await
    }

    /// `game` if it still agrees with the database, and otherwise the game as it is now.
    pub(crate) async fn confirmed(
        &self,
        id: &GameId,
        game: Arc<CachedGame>,
    ) -> Result<Arc<CachedGame>, Failure> {
        let since = Instant::now();
        if game.confirm(self.store.turn_states(&[id]).await?.get(id), since) {
            return Ok(game);
        }
        self.entries.invalidate(id);
        self.get(id).await
    }

    fn trusts(&self, id: &GameId, game: &Arc<CachedGame>) -> bool {
        let mut freshness = lock(&game.freshness);
        let age = freshness.since.elapsed();
        if (CONFIRM_AFTER..TRUSTED_FOR).contains(&age) && !freshness.is_queued {
            freshness.is_queued = true;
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
        let stored = self.0.store.turn_states(&ids).await?;
        for (id, game) in &to_confirm {
            if !game.confirm(stored.get(id), since) {
                self.0.entries.invalidate(id);
            }
        }
        sleep(SPACING).await;
        Ok(Duration::ZERO)
    }
}
