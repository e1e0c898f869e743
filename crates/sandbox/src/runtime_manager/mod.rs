//! A double of the Runtime Manager, through which the Game Master's tests inject faults.
//!
//! One suite holds it and the real manager to the same contract. They differ in one way: tests
//! rarely start their games, so the double takes a game that it has not seen to be running.

mod connection;
mod controls;
mod game;
mod routes;
mod runtimes;

use std::io;
use std::ops::Deref;
use std::sync::Arc;

use serde::Serialize;

pub use self::controls::Event;
use self::runtimes::Runtimes;
use crate::Interceptor;
use crate::server::Server;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::AsRefStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum RuntimeOp {
    Get,
    Stop,
    Restart,
    Patch,
    Start,
    Cleanup,
    /// Its calls and faults are those of [`EVERY_GAME`](crate::EVERY_GAME).
    List,
    Logs,
}

/// The main fields of a game's record.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RuntimeRecord {
    pub game_id: String,
    /// This is `running`, `stopped` or `removed`.
    pub status: &'static str,
    /// This is empty once the container is removed.
    pub container_id: String,
    pub image_ref: String,
    pub engine_endpoint: String,
}

/// A running double; it stops when dropped.
pub struct RuntimeManager {
    runtimes: Arc<Runtimes>,
    server: Server,
}

impl RuntimeManager {
    pub async fn start(addr: &str) -> io::Result<Self> {
        let runtimes = Arc::<Runtimes>::default();
        Ok(Self {
            server: Server::start(addr, runtimes.clone()).await?,
            runtimes,
        })
    }

    pub fn url(&self) -> String {
        self.server.url()
    }

    pub fn runtime(&self, game_id: &str) -> RuntimeRecord {
        let record = self.runtimes.with(game_id, |game| game.record.clone());
        RuntimeRecord {
            game_id: record.game_id,
            status: record.status.as_str(),
            container_id: record.container_id.unwrap_or_default(),
            image_ref: record.image_ref,
            engine_endpoint: record.engine_endpoint,
        }
    }
}

impl Deref for RuntimeManager {
    type Target = Interceptor<RuntimeOp>;

    fn deref(&self) -> &Self::Target {
        &self.runtimes.interceptor
    }
}
