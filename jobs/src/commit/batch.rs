//! Commits changes to many games in one transaction.
//!
//! A change is a plain function on a locked game. Those that arrive while a transaction is under
//! way share the next one, so a lone job waits for nothing and a storm costs a few statements for
//! hundreds of jobs. Each queue has a backlog of its own, so that a storm never delays a caller.

use std::{
    collections::{HashMap, HashSet},
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, Mutex},
    time::Duration,
};

use futures_util::{StreamExt, stream};
use gamemaster_entities::{LockedGame, Queue, StoreError, values::GameId};
use gamemaster_service::telemetry::Scope;
use tokio::{sync::oneshot, time::Instant};

use super::GameWriter;
use crate::{backlog, lock};

/// A change that waits for a transaction.
pub(super) struct Entry {
    game: GameId,
    change: Box<dyn FnMut(&mut LockedGame) + Send>,
    verdict: oneshot::Sender<Result<Verdict, StoreError>>,
}

#[derive(Clone, Copy)]
enum Verdict {
    Committed,
    NoSuchGame,
    /// Another transaction has the game.
    Held,
}

impl GameWriter {
    /// Commits `change` and gives its result, or `None` if there is no such game. It runs again,
    /// on a fresh copy of the game, whenever a transaction has to be repeated. So it must touch
    /// nothing but the game: a metric or a log line in it would be written twice.
    ///
    /// It is refused for a game whose row cannot be read, since it would go by placeholders.
    pub(crate) async fn change<T: Send + 'static>(
        self: &Arc<Self>,
        queue: Queue,
        game: &GameId,
        change: impl Fn(&mut LockedGame) -> T + Send + Sync + 'static,
    ) -> Result<Option<T>, StoreError> {
        let guarded = move |game: &mut LockedGame| {
            let readable = game.runtime.check_readable();
            readable.map(|()| change(game))
        };
        let changed = self.change_even_if_unreadable(queue, game, guarded).await?;
        changed
            .transpose()
            .map_err(|refusal| StoreError::Refused(refusal.message))
    }

    /// Like [`Self::change`], for a change that knows what to do with an unreadable game.
    pub(crate) async fn change_even_if_unreadable<T: Send + 'static>(
        self: &Arc<Self>,
        queue: Queue,
        game: &GameId,
        change: impl Fn(&mut LockedGame) -> T + Send + Sync + 'static,
    ) -> Result<Option<T>, StoreError> {
        let shared = Arc::new((change, Mutex::new(None)));
        let started = Instant::now();
        loop {
            let (verdict, heard) = oneshot::channel();
            let (own, caller) = (shared.clone(), Scope::actor());
            let change = Box::new(move |game: &mut LockedGame| {
                game.caller.clone_from(&caller);
                let result = own.0(game);
                *lock(&own.1) = Some(result);
            });
            let game = game.clone();
            let entry = Entry {
                game,
                change,
                verdict,
            };
            self.backlogs[queue].submit(entry, self, write_batch);
            let panicked = |_| StoreError::Refused("a change to the game panicked".into());
            match heard.await.map_err(panicked)?? {
                Verdict::Committed => return Ok(lock(&shared.1).take()),
                Verdict::NoSuchGame => return Ok(None),
                Verdict::Held if started.elapsed() > self.store.statement_timeout() => {
                    return Err(StoreError::Unavailable("the game stays locked".into()));
                }
                Verdict::Held => {
                    let pause = (started.elapsed() / 4).max(Duration::from_millis(1));
                    tokio::time::sleep(pause).await;
                }
            }
        }
    }

    /// Like [`Self::change_even_if_unreadable`] for each of many games. Only as many wait at a time as
    /// the transactions can take, so a caller's change waits for one batch at most.
    pub(crate) async fn change_each<T: Send + 'static>(
        self: &Arc<Self>,
        games: Vec<GameId>,
        change: Arc<impl Fn(&mut LockedGame) -> T + Send + Sync + 'static>,
    ) -> Vec<(GameId, Result<Option<T>, StoreError>)> {
        let one = |id: GameId| {
            let change = change.clone();
            async move {
                let changed =
                    self.change_even_if_unreadable(Queue::Control, &id, move |game| change(game));
                let outcome = changed.await;
                (id, outcome)
            }
        };
        let all = stream::iter(games).map(one);
        all.buffer_unordered(backlog::CAPACITY).collect().await
    }
}

/// Halves a batch that PostgreSQL refuses until the bad row stands alone.
async fn write_batch(writer: Arc<GameWriter>, batch: Vec<Entry>) {
    let mut parts = vec![batch];
    while let Some(mut part) = parts.pop() {
        match transact(&writer, &mut part).await {
            Ok(verdicts) => {
                for (entry, verdict) in part.into_iter().zip(verdicts) {
                    if let Some(verdict) = verdict {
                        let _ = entry.verdict.send(Ok(verdict));
                    }
                }
            }
            Err(StoreError::Refused(_)) if part.len() > 1 => {
                parts.push(part.split_off(part.len() / 2));
                parts.push(part);
            }
            Err(error) => {
                for entry in part {
                    let _ = entry.verdict.send(Err(error.clone()));
                }
            }
        }
    }
}

/// Gives a verdict for each entry, except those of a game on which a change panicked.
async fn transact(
    writer: &GameWriter,
    entries: &mut [Entry],
) -> Result<Vec<Option<Verdict>>, StoreError> {
    let tx = writer.store.begin().await?;
    let mut ids: Vec<&GameId> = entries.iter().map(|entry| &entry.game).collect();
    let locked = tx.lock_free(&ids).await?.into_iter();
    let mut games: HashMap<GameId, LockedGame> =
        locked.map(|game| (game.id().clone(), game)).collect();
    ids.retain(|id| !games.contains_key(*id));
    let mut held = HashSet::new();
    if !ids.is_empty() {
        held.extend(tx.existing(&ids).await?);
    }

    let mut spoiled = HashSet::new();
    for entry in entries.iter_mut() {
        if let Some(game) = games.get_mut(&entry.game)
            && catch_unwind(AssertUnwindSafe(|| (entry.change)(game))).is_err()
        {
            games.remove(&entry.game);
            spoiled.insert(entry.game.clone());
        }
    }
    let verdicts = entries.iter().map(|Entry { game, .. }| {
        if games.contains_key(game) {
            Some(Verdict::Committed)
        } else if held.contains(game) {
            Some(Verdict::Held)
        } else {
            (!spoiled.contains(game)).then_some(Verdict::NoSuchGame)
        }
    });
    let verdicts = verdicts.collect();
    writer
        .commit(tx, &games.into_values().collect::<Vec<_>>())
        .await?;
    Ok(verdicts)
}
