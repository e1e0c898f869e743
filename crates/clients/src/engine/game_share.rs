//! What the callers of one game may hold of the files and the memory that all callers share.

use std::{
    collections::HashMap,
    sync::{
        Arc, LazyLock, Mutex, MutexGuard, PoisonError, Weak,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use gamemaster_service::limits::{BodyShare, Files, Limit, Purpose, Shortage, bytes_per_game};

use crate::body::Account;

static ALL_CALLS: AtomicUsize = AtomicUsize::new(0);
/// By endpoint, which no two games have in common. Calls outlive the cache entry that began them,
/// so the counts cannot live there.
static GAMES: LazyLock<Mutex<HashMap<String, Weak<GameShare>>>> = LazyLock::new(Mutex::default);

fn games() -> MutexGuard<'static, HashMap<String, Weak<GameShare>>> {
    GAMES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct GameShare {
    endpoint: String,
    calls: AtomicUsize,
    bytes: AtomicUsize,
}

impl GameShare {
    pub(super) fn of(endpoint: &str) -> Arc<Self> {
        let mut games = games();
        if let Some(share) = games.get(endpoint).and_then(Weak::upgrade) {
            return share;
        }
        let share = Arc::new(Self {
            endpoint: endpoint.to_owned(),
            calls: AtomicUsize::new(0),
            bytes: AtomicUsize::new(0),
        });
        games.insert(endpoint.to_owned(), Arc::downgrade(&share));
        share
    }

    /// Lets in a call that sends this many bytes, or refuses it at once.
    pub(super) fn admit(self: &Arc<Self>, bytes: usize) -> Result<AdmittedCall, Shortage> {
        let (of_all, of_game) = (
            ALL_CALLS.fetch_add(1, Relaxed),
            self.calls.fetch_add(1, Relaxed),
        );
        let mut call = AdmittedCall {
            game: self.clone(),
            bytes: 0,
            request: BodyShare::new(Purpose::Caller),
        };
        may_call(Files::shares().player_calls, of_all, of_game).map_err(Limit::reached)?;
        call.add(bytes)?;
        let beside = self.bytes.load(Relaxed) - bytes;
        call.request.grow_to(bytes, beside)?;
        Ok(call)
    }
}

/// The last quarter of the files is for games with no call under way. Of the others a game gets
/// half as many as stay free, so each further game whose engine hangs gets fewer.
fn may_call(files: usize, of_all: usize, of_game: usize) -> Result<(), Limit> {
    let free = files.saturating_sub(of_all);
    match of_game {
        0 if free == 0 => Err(Limit::EngineCalls),
        // Not even a second call finds room, which is the doing of other games.
        1 if free < files / 4 + 2 => Err(Limit::EngineCalls),
        1.. if free < files / 4 + 2 * of_game => Err(Limit::GameCalls),
        _ => Ok(()),
    }
}

impl Drop for GameShare {
    fn drop(&mut self) {
        let mut games = games();
        // A new share may have taken this one's place since its count fell to nothing.
        let is_gone = |share: &Weak<Self>| share.strong_count() == 0;
        if games.get(&self.endpoint).is_some_and(is_gone) {
            games.remove(&self.endpoint);
        }
    }
}

/// One call's part of its game's share, which is given back when this is dropped.
pub(super) struct AdmittedCall {
    game: Arc<GameShare>,
    bytes: usize,
    request: BodyShare,
}

impl Account for AdmittedCall {
    fn purpose(&self) -> Purpose {
        Purpose::Caller
    }

    fn add(&mut self, bytes: usize) -> Result<(), Shortage> {
        let fits = |held: usize| Some(held + bytes).filter(|held| *held <= bytes_per_game());
        let added = self.game.bytes.fetch_update(Relaxed, Relaxed, fits);
        added.map_err(|_| Limit::GameBytes.reached())?;
        self.bytes += bytes;
        Ok(())
    }
}

impl Drop for AdmittedCall {
    fn drop(&mut self) {
        self.game.bytes.fetch_sub(self.bytes, Relaxed);
        self.game.calls.fetch_sub(1, Relaxed);
        ALL_CALLS.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_game_that_floods_its_engine_gets_less_and_leaves_room_for_quiet_ones() {
        let mut of_all = 0;
        let mut flood = || {
            let allowed = (0..).take_while(|&n| may_call(128, of_all + n, n).is_ok());
            let calls = allowed.count();
            of_all += calls;
            calls
        };

        let calls: Vec<usize> = (0..50).map(|_| flood()).collect();

        assert_eq!(calls[..5], [33, 22, 14, 10, 6]);
        assert_eq!(calls.iter().sum::<usize>(), 128);
        assert!(calls.iter().filter(|&&calls| calls > 0).count() > 32);
    }
}
