//! A double of the Runtime Manager, through which the Game Master's tests inject faults.
//!
//! Nobody asks it to start a game, so it takes every game that it has not seen to be running.

use std::collections::{HashMap, HashSet};
use std::io;
use std::ops::Deref;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::http::{Outcome, Reply, Request};
use crate::server::{Handler, Server};
use crate::{Switchboard, lock};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::AsRefStr, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum RuntimeOp {
    Get,
    Stop,
    Restart,
    Patch,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct RuntimeRecord {
    pub game_id: String,
    /// `running` or `stopped`.
    pub status: &'static str,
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
        self.runtimes.update(game_id, |_| {})
    }
}

impl Deref for RuntimeManager {
    type Target = Switchboard<RuntimeOp>;

    fn deref(&self) -> &Self::Target {
        &self.runtimes.switchboard
    }
}

#[derive(Default)]
struct Runtimes {
    records: Mutex<HashMap<String, RuntimeRecord>>,
    busy: Mutex<HashSet<String>>,
    switchboard: Switchboard<RuntimeOp>,
}

#[derive(Deserialize)]
struct Stop {
    reason: String,
}

#[derive(Deserialize)]
struct Patch {
    image_ref: String,
}

impl Handler for Runtimes {
    async fn handle(&self, request: &Request) -> Outcome {
        let (id, op) = match (request.method.as_str(), request.path().as_slice()) {
            ("GET", ["api", "v1", "internal", "runtimes", id]) => (*id, RuntimeOp::Get),
            ("POST", ["api", "v1", "internal", "runtimes", id, "stop"]) => (*id, RuntimeOp::Stop),
            ("POST", ["api", "v1", "internal", "runtimes", id, "restart"]) => {
                (*id, RuntimeOp::Restart)
            }
            ("POST", ["api", "v1", "internal", "runtimes", id, "patch"]) => (*id, RuntimeOp::Patch),
            _ => return Err(request.no_route()),
        };
        let exclusive = op != RuntimeOp::Get;
        if exclusive && !lock(&self.busy).insert(id.into()) {
            self.switchboard.record(id, op, request);
            return Err(Reply::conflict(format!(
                "another operation on game {id:?} is in progress"
            )));
        }
        let outcome = self
            .switchboard
            .run(id, op, request, async { self.perform(id, op, request) })
            .await;
        if exclusive {
            lock(&self.busy).remove(id);
        }
        outcome
    }
}

impl Runtimes {
    fn perform(&self, game_id: &str, op: RuntimeOp, request: &Request) -> Outcome {
        let record = match op {
            RuntimeOp::Get => self.update(game_id, |_| {}),
            RuntimeOp::Stop => {
                required("reason", request.json::<Stop>()?.reason)?;
                self.update(game_id, |record| record.status = "stopped")
            }
            RuntimeOp::Restart => self.update(game_id, replace_container),
            RuntimeOp::Patch => {
                let image_ref = required("image_ref", request.json::<Patch>()?.image_ref)?;
                self.update(game_id, |record| {
                    record.image_ref = image_ref;
                    replace_container(record);
                })
            }
        };
        Ok(Reply::json(200, &record))
    }

    fn update(&self, game_id: &str, change: impl FnOnce(&mut RuntimeRecord)) -> RuntimeRecord {
        let mut records = lock(&self.records);
        let record = records
            .entry(game_id.into())
            .or_insert_with(|| RuntimeRecord {
                game_id: game_id.into(),
                status: "running",
                container_id: container_id(),
                image_ref: "galaxy/sandbox".into(),
                engine_endpoint: format!("http://galaxy-game-{game_id}:8080"),
            });
        change(record);
        record.clone()
    }
}

fn replace_container(record: &mut RuntimeRecord) {
    record.status = "running";
    record.container_id = container_id();
}

fn container_id() -> String {
    Uuid::new_v4().simple().to_string()
}

fn required(field: &str, value: String) -> Result<String, Reply> {
    if value.is_empty() {
        return Err(Reply::invalid(format!("{field} must not be empty")));
    }
    Ok(value)
}
