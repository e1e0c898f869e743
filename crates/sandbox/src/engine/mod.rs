//! The engine's HTTP face: one game at the root, as in a container, and any number more under
//! `/games/{id}`, so that a load test needs one process and not ten thousand.

mod operations;
mod slot;

use std::collections::HashMap;
use std::io;
use std::net::SocketAddr;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde_json::json;

use self::operations::Operation;
use self::slot::Slot;
use crate::flaw::Flaw;
use crate::http::{Outcome, Reply, Request};
use crate::server::{Handler, Server};
use crate::{Interceptor, Rules, lock};

/// In place of a game id: the game that is served without a path prefix.
pub const ROOT_GAME: &str = "";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::AsRefStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Op {
    Init,
    Status,
    Turn,
    Banish,
    Command,
    Order,
    Report,
}

#[derive(Clone, Debug, Default)]
pub struct EngineOptions {
    /// The folder for saved games. Without one, games live in memory only.
    pub state_path: Option<PathBuf>,
    pub seed: u64,
    /// For games that are not given rules of their own.
    pub rules: Rules,
    /// Shown by `GET /sandbox/info`, to tell which image a patched game runs. A name such as
    /// `bad-turns` in it gives the engine that flaw.
    pub image_ref: Option<String>,
}

/// A running engine; it stops when dropped.
pub struct Engine {
    games: Arc<Games>,
    server: Server,
}

impl Engine {
    pub async fn start(addr: &str, options: EngineOptions) -> io::Result<Self> {
        let flaw = options.image_ref.as_deref().and_then(Flaw::of);
        if flaw == Some(Flaw::Start) {
            return Err(io::Error::other("this build cannot start"));
        }
        if let Some(path) = &options.state_path {
            std::fs::create_dir_all(path).map_err(|error| {
                io::Error::new(
                    error.kind(),
                    format!("cannot keep games in {}: {error}", path.display()),
                )
            })?;
        }
        let games = Arc::new(Games {
            options,
            flaw,
            slots: Mutex::default(),
            interceptor: Interceptor::default(),
        });
        Ok(Self {
            server: Server::start(addr, games.clone()).await?,
            games,
        })
    }

    /// Stops the engine and waits until its port refuses connections.
    pub async fn stop(self) {
        self.server.stop().await;
    }

    pub fn addr(&self) -> SocketAddr {
        self.server.addr()
    }

    /// The `engine_endpoint` to register this game with.
    pub fn endpoint(&self, game_id: &str) -> String {
        match game_id {
            ROOT_GAME => self.server.url(),
            _ => format!("{}/games/{game_id}", self.server.url()),
        }
    }

    /// Starts a game at turn 0 without a call, for tests that need thousands.
    pub fn init(&self, game_id: &str, races: &[&str]) -> io::Result<()> {
        let slot = self.games.slot(game_id)?;
        let mut slot = lock(&slot);
        let galaxy = slot.lay_out(races.iter().map(ToString::to_string).collect());
        slot.save(galaxy)
    }

    /// The game's current turn; `None` before init.
    pub fn turn(&self, game_id: &str) -> Option<u32> {
        let slot = self.games.slot(game_id).ok()?;
        Some(lock(&slot).galaxy().ok()??.turn)
    }

    /// Works before init as well as in mid-game.
    pub fn set_rules(&self, game_id: &str, rules: Rules) -> io::Result<()> {
        lock(&*self.games.slot(game_id)?).set_rules(rules)
    }
}

impl Deref for Engine {
    type Target = Interceptor<Op>;

    fn deref(&self) -> &Self::Target {
        &self.games.interceptor
    }
}

struct Games {
    options: EngineOptions,
    /// That of the process's own image.
    flaw: Option<Flaw>,
    slots: Mutex<HashMap<String, Arc<Mutex<Slot>>>>,
    interceptor: Interceptor<Op>,
}

impl Handler for Games {
    async fn handle(&self, request: &Request) -> Outcome {
        match request.path().as_slice() {
            ["sandbox", "games", id, path @ ..] => self.control(id, path, request),
            ["sandbox", path @ ..] => self.control(ROOT_GAME, path, request),
            ["games", id, path @ ..] if *id != ROOT_GAME => self.play(id, path, request).await,
            path => self.play(ROOT_GAME, path, request).await,
        }
    }
}

impl Games {
    async fn play(&self, game_id: &str, path: &[&str], request: &Request) -> Outcome {
        let op = match (request.method.as_str(), path) {
            ("POST", ["api", "v1", "admin", "init"]) => Op::Init,
            ("GET", ["api", "v1", "admin", "status"]) => Op::Status,
            ("PUT", ["api", "v1", "admin", "turn"]) => Op::Turn,
            ("POST", ["api", "v1", "admin", "race", "banish"]) => Op::Banish,
            ("PUT", ["api", "v1", "command"]) => Op::Command,
            ("PUT", ["api", "v1", "order"]) => Op::Order,
            ("GET", ["api", "v1", "report"]) => Op::Report,
            ("GET", ["healthz"]) => return Ok(Reply::json(200, &json!({"status": "ok"}))),
            _ => return Err(request.no_route()),
        };
        let slot = self.slot(game_id).map_err(Reply::invalid)?;
        let work = async {
            let processes = self.interceptor.processes.get();
            let flaw = self.flaw.or_else(|| processes?.flaw(game_id));
            if let Some(reply) = flaw.and_then(|flaw| flaw.reply(op == Op::Status, op == Op::Turn))
            {
                return Err(reply);
            }
            let operation = Operation::parse(op, request)?;
            let perform = move || operation.perform(&mut lock(&slot));
            match self.options.state_path {
                Some(_) => tokio::task::spawn_blocking(perform)
                    .await
                    .map_err(Reply::internal)?,
                None => perform(),
            }
        };
        self.interceptor.run(game_id, op, request, work).await
    }

    fn control(&self, game_id: &str, path: &[&str], request: &Request) -> Outcome {
        match (request.method.as_str(), path) {
            ("GET", ["info"]) => Ok(Reply::json(
                200,
                &json!({"image_ref": self.options.image_ref, "pid": std::process::id()}),
            )),
            ("GET", ["doubled-turns"]) => {
                let slot = self.slot(game_id).map_err(Reply::invalid)?;
                let turns = lock(&slot).galaxy()?.map(|galaxy| galaxy.doubled_turns);
                Ok(Reply::json(
                    200,
                    &json!({"turns": turns.unwrap_or_default()}),
                ))
            }
            ("PUT", ["rules"]) => {
                let slot = self.slot(game_id).map_err(Reply::invalid)?;
                lock(&slot).set_rules(request.json()?)?;
                Ok(Reply::no_content())
            }
            _ => self.interceptor.control(game_id, path, request),
        }
    }

    fn slot(&self, game_id: &str) -> io::Result<Arc<Mutex<Slot>>> {
        let mut slots = lock(&self.slots);
        if let Some(slot) = slots.get(game_id) {
            return Ok(slot.clone());
        }
        let slot = Arc::new(Mutex::new(Slot::new(game_id, &self.options)?));
        slots.insert(game_id.into(), slot.clone());
        Ok(slot)
    }
}
