//! What a test can make happen to the double's games.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use gamemaster_rtmanager_wire::{Runtime, StopReason};

use super::RuntimeManager;
use super::connection::Connection;
use super::game::Game;
use crate::process_states::Condition;
use crate::{Engine, Times};

/// Whether the Game Master is told of a change, or has to find it in the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    Published,
    Lost,
}

impl RuntimeManager {
    /// From now on the double publishes health events to this Redis, and each game at `engine`
    /// follows its record. One that has ended hangs up on every call, those under way included.
    /// Without a connection only the records change.
    pub fn connect(&self, engine: &Engine, redis_url: &str) -> io::Result<()> {
        let connection = Connection::new(
            engine.processes.get_or_init(Arc::default).clone(),
            redis_url,
        );
        let connected = self
            .runtimes
            .connection
            .set(connection.map_err(io::Error::other)?);
        connected.map_err(|_| io::Error::other("the double is connected already"))
    }

    /// The game's whole record, or `None` if it has been forgotten.
    pub fn record(&self, game_id: &str) -> Option<Runtime> {
        let read = |game: &mut Game| game.is_known.then(|| game.record.clone());
        self.runtimes.with(game_id, read)
    }

    /// From now on the game is `runtime_not_found`, until it is started. Its engine is not touched.
    pub fn forget(&self, game_id: &str) {
        self.runtimes.with(game_id, |game| game.is_known = false);
    }

    /// Ends the game's engine as SIGKILL would.
    pub async fn kill(&self, game_id: &str, event: Event) {
        self.change(game_id, event, Game::kill).await;
    }

    /// Ends the game's engine, and takes its container away.
    pub async fn remove_container(&self, game_id: &str, event: Event) {
        self.change(game_id, event, Game::lose_container).await;
    }

    /// Stops the game as a job on `runtime:stop_jobs` would, with the reason `cancelled`.
    pub async fn stop_on_request(&self, game_id: &str, event: Event) {
        let stop = |game: &mut Game| game.stop(StopReason::Cancelled);
        self.change(game_id, event, stop).await;
    }

    /// Calls to the engine wait until it is thawed or replaced. The double has no prober, so no
    /// event tells of this.
    pub fn freeze(&self, game_id: &str) {
        self.switch(game_id, Condition::Running, Condition::Frozen);
    }

    pub fn thaw(&self, game_id: &str) {
        self.switch(game_id, Condition::Frozen, Condition::Running);
    }

    /// Makes the game's starts, restarts and patches fail as if the new engine exited at once.
    /// `Times::Next(0)` lets them work again.
    pub fn crash_starts(&self, game_id: &str, times: Times) {
        self.runtimes.with(game_id, |game| game.crashes = times);
    }

    /// Adds to what the game's present engine has written.
    pub fn write_output(&self, game_id: &str, text: &str) {
        self.runtimes.with(game_id, |game| game.output += text);
    }

    /// How many restarts were carried out. One whose engine crashed counts; a refused one does not.
    pub fn restarts(&self, game_id: &str) -> usize {
        self.runtimes.with(game_id, |game| game.restarts)
    }

    /// Release 0.1.0 ignores guards, does not say what is meant, has no logs, and publishes neither
    /// output nor `container_stopped`.
    pub fn answer_as_0_1_0(&self, on: bool) {
        self.runtimes.is_0_1_0.store(on, Ordering::Relaxed);
    }

    fn switch(&self, game_id: &str, from: Condition, to: Condition) {
        self.runtimes.with(game_id, |game| {
            if game.process.condition == from {
                game.process.condition = to;
            }
        });
    }

    async fn change(&self, game_id: &str, event: Event, change: impl FnOnce(&mut Game)) {
        self.runtimes.with(game_id, |game| {
            change(game);
            if event == Event::Lost {
                game.events.clear();
            }
        });
        self.runtimes.publish().await;
    }
}
