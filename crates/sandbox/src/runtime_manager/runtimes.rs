//! The double's games, and the one way in which they are changed.

use std::collections::{BTreeMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};

use gamemaster_rtmanager_wire::Health;

use super::RuntimeOp;
use super::connection::Connection;
use super::game::Game;
use crate::{Interceptor, lock};

#[derive(Default)]
pub(super) struct Runtimes {
    pub(super) games: Mutex<BTreeMap<String, Game>>,
    /// These games have an operation under way, as the real manager's leases would show.
    pub(super) busy: Mutex<HashSet<String>>,
    pub(super) interceptor: Interceptor<RuntimeOp>,
    pub(super) connection: OnceLock<Connection>,
    pub(super) is_0_1_0: AtomicBool,
}

impl Runtimes {
    /// The engine follows the change before anyone can read the record, so that the record never
    /// shows an end that has not happened.
    pub(super) fn with<T>(&self, id: &str, change: impl FnOnce(&mut Game) -> T) -> T {
        let mut games = lock(&self.games);
        let game = games.entry(id.into()).or_insert_with(|| Game::assumed(id));
        let outcome = change(game);
        let mut events = std::mem::take(&mut game.events);
        if self.is_0_1_0() {
            events.retain_mut(|entry| match &mut entry.event {
                Health::ContainerStopped { .. } => false,
                Health::ContainerExited { output, .. } => {
                    *output = None;
                    true
                }
                _ => true,
            });
        }
        if let Some(connection) = self.connection.get() {
            connection.engines.set(id, game.process);
            connection.enqueue(events);
        }
        outcome
    }

    pub(super) async fn publish(&self) {
        if let Some(connection) = self.connection.get() {
            // A test may have stopped Redis. The events then wait for the next change.
            let _ = connection.publish().await;
        }
    }

    pub(super) fn is_0_1_0(&self) -> bool {
        self.is_0_1_0.load(Ordering::Relaxed)
    }
}
