//! The players' calls that this replica is working on, by game.
//!
//! A turn that begins takes each of them on one side or the other: a call that is being sent is
//! waited for, and one that is not yet being sent never will be. One lock decides which.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex},
};

use gamemaster_entities::values::GameId;
use tokio::sync::Notify;

use crate::lock;

#[derive(Default)]
pub(crate) struct PlayerCalls(Mutex<HashMap<GameId, Calls>>);

#[derive(Default)]
struct Calls {
    arrived: usize,
    /// How many of those that have arrived are on their way to the engine.
    sending: usize,
    turns_begun: u64,
    /// It exists once a turn waits, so that a call with no turn near allocates nothing.
    all_sent: Option<Arc<Notify>>,
}

/// One call, from its arrival until it is dropped.
pub(crate) struct PlayerCall<'a> {
    calls: &'a PlayerCalls,
    game: &'a GameId,
    turns_begun: u64,
    is_sending: bool,
}

impl PlayerCalls {
    /// Must come before the game's status is read. Otherwise a turn could begin unnoticed between
    /// the two.
    pub(crate) fn arrive<'a>(&'a self, game: &'a GameId) -> PlayerCall<'a> {
        let mut games = lock(&self.0);
        let calls = match games.get_mut(game) {
            Some(calls) => calls,
            None => games.entry(game.clone()).or_default(),
        };
        calls.arrived += 1;
        PlayerCall {
            calls: self,
            game,
            turns_begun: calls.turns_begun,
            is_sending: false,
        }
    }

    /// Keeps the calls that have arrived from being sent. If others are being sent already, it
    /// gives a future that completes when they have ended.
    pub(super) fn begin_turn(&self, game: &GameId) -> Option<impl Future<Output = ()> + use<>> {
        let mut games = lock(&self.0);
        let calls = games.get_mut(game)?;
        calls.turns_begun += 1;
        (calls.sending > 0).then(|| {
            calls
                .all_sent
                .get_or_insert_default()
                .clone()
                .notified_owned()
        })
    }
}

impl PlayerCall<'_> {
    /// Says whether the call may be sent, which it may not if a turn has begun since it arrived.
    pub(crate) fn begin_sending(&mut self) -> bool {
        let mut games = lock(&self.calls.0);
        let calls = games.get_mut(self.game);
        if let Some(calls) = calls.filter(|calls| calls.turns_begun == self.turns_begun) {
            calls.sending += 1;
            self.is_sending = true;
        }
        self.is_sending
    }
}

impl Drop for PlayerCall<'_> {
    fn drop(&mut self) {
        let mut games = lock(&self.calls.0);
        let Some(calls) = games.get_mut(self.game) else {
            return;
        };
        calls.arrived -= 1;
        calls.sending -= usize::from(self.is_sending);
        if calls.sending == 0
            && let Some(all_sent) = calls.all_sent.take()
        {
            all_sent.notify_waiters();
        }
        if calls.arrived == 0 {
            games.remove(self.game);
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[test]
    fn a_turn_waits_for_the_calls_being_sent_and_stops_those_that_are_not() {
        let (calls, game) = (PlayerCalls::default(), "g".parse().unwrap());
        let (mut early, mut late) = (calls.arrive(&game), calls.arrive(&game));
        assert!(early.begin_sending());

        let mut drained = Box::pin(calls.begin_turn(&game).unwrap());

        assert!(!late.begin_sending());
        drop(late);
        assert_eq!(drained.as_mut().now_or_never(), None);
        drop(early);
        assert_eq!(drained.now_or_never(), Some(()));
        assert!(calls.begin_turn(&game).is_none());
        assert!(calls.arrive(&game).begin_sending());
    }
}
