//! What runs the engines. "Container" stands for a process too, and for a StatefulSet with its pod.
//!
//! A driver lists only the containers of its own installation, which is named by its state root or
//! its namespace: two installations cannot share that, and unlike a database it is never restored
//! from a backup while the engines run on.

pub(crate) mod docker;
mod host;
mod host_names;
pub(crate) mod kubernetes;
mod process;

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gamemaster_entities::Time;
use gamemaster_entities::values::{GameId, ImageRef};

pub(crate) use self::host::HostPlacer;
use crate::error::Result;
use crate::output::Tail;
use crate::save::{Owner, Save};
use crate::store::Store;

/// Where an engine in a container finds its save, and the port on which it listens there.
const STATE_PATH: &str = "/var/lib/galaxy-game";
const PORT: u16 = 8080;

/// All but [`list`](Self::list) and [`output`](Self::output) are called under the game's lease.
#[async_trait]
pub(crate) trait Driver: Send + Sync {
    fn placer(&self) -> &dyn Placer;

    /// Gets the image, and checks all else that can be checked while the old engine still runs.
    async fn prepare(&self, game: &GameId, image: &ImageRef) -> Result<()>;

    /// Gives the container's id. A failure leaves no container.
    async fn run(&self, launch: &Launch<'_>) -> Result<String>;

    /// Asks first and kills after `grace`. It succeeds only once the container has ended or is gone.
    async fn stop(&self, id: &str, grace: Duration) -> Result<()>;

    /// Kills if need be, and never touches the save. One that is gone counts as removed.
    async fn remove(&self, id: &str) -> Result<()>;

    /// Gives our containers, or one game's. The list of all is cheap, and may lag behind `inspect`.
    async fn list(&self, game: Option<&GameId>) -> Result<Vec<Listed>>;

    /// Says that a container has exited, or is gone, only if no engine can run under its id again.
    async fn inspect(&self, id: &str) -> Result<Option<Container>>;

    /// Gives the end of what the container wrote, or `None` if it is gone.
    async fn output(&self, id: &str, tail: Tail) -> Result<Option<String>>;

    /// Watches the containers for a while, on behalf of [`changed`](Self::changed). It gives the
    /// time to rest before the next call.
    async fn watch(&self) -> Result<Duration>;

    /// Resolves when a container may have changed since the previous call. It is only for speed.
    async fn changed(&self);
}

/// Keeps what outlasts a game's containers: its save and its address.
#[async_trait]
pub(crate) trait Placer: Send + Sync {
    /// Gives the game a place, unless it has one. `endpoint` is the one on its record.
    async fn provide(&self, store: &Store, game: &GameId, endpoint: Option<&str>) -> Result<Place>;

    /// The place of a container that runs without a record.
    async fn adopt(&self, store: &Store, game: &GameId, container: &Container) -> Result<Place>;

    async fn open_save(&self, game: &GameId) -> Result<Arc<dyn Save>>;

    /// The games whose [staging](Save::clear_staging) holds something that only we can clear.
    async fn staged_games(&self) -> Result<Vec<GameId>>;

    /// Deletes the save for good. No engine may be running.
    async fn delete(&self, game: &GameId) -> Result<()>;
}

pub(crate) enum Settings {
    Docker(docker::Settings),
    Process { command: String },
    Kubernetes(Box<kubernetes::Settings>),
}

/// The settings that more than one driver has a use for.
pub(crate) struct EngineSettings {
    pub(crate) root: PathBuf,
    pub(crate) owner: Owner,
    pub(crate) ports: Option<RangeInclusive<u16>>,
    pub(crate) log_size: u64,
    pub(crate) stop_timeout: Duration,
}

/// Where a game's engine is reached, and where its save is.
pub(crate) struct Place {
    pub(crate) endpoint: String,
    pub(crate) state_path: String,
    /// This is a loopback port. The process driver always gets one.
    port: Option<u16>,
}

pub(crate) struct Launch<'a> {
    pub(crate) game: &'a GameId,
    pub(crate) image: &'a ImageRef,
    pub(crate) place: &'a Place,
}

impl Launch<'_> {
    /// The path and the address are as the engine sees them.
    fn environment(&self, state_path: &str, addr: &str) -> [(&'static str, String); 3] {
        [
            ("GAME_STATE_PATH", state_path.to_owned()),
            ("GAME_HTTP_ADDR", addr.to_owned()),
            ("GAME_IMAGE_REF", self.image.to_string()),
        ]
    }
}

#[derive(Clone)]
pub(crate) struct Listed {
    pub(crate) id: String,
    pub(crate) game: GameId,
    /// Its engine runs, or may.
    pub(crate) alive: bool,
    pub(crate) unhealthy: bool,
    /// It has to be inspected whatever its record says, until it has ended.
    pub(crate) is_ending: bool,
}

pub(crate) struct Container {
    pub(crate) image_ref: String,
    pub(crate) port: Option<u16>,
    pub(crate) started_at: Time,
    pub(crate) state: State,
}

pub(crate) enum State {
    /// `unhealthy` is `paused`, `restarting` or `unhealthy`.
    Alive {
        unhealthy: Option<&'static str>,
    },
    /// Its engine may be running, and so counts as running. The cause is for an operator.
    Unknown {
        cause: String,
    },
    Exited {
        code: Option<i64>,
        oom: bool,
    },
}

impl State {
    /// What is amiss with a container that has not exited.
    pub(crate) fn unhealthy_reason(&self) -> Option<&str> {
        match self {
            Self::Alive { unhealthy } => *unhealthy,
            Self::Unknown { cause } => Some(cause),
            Self::Exited { .. } => None,
        }
    }
}

pub(crate) async fn open(
    settings: &Settings,
    all: &EngineSettings,
) -> anyhow::Result<Arc<dyn Driver>> {
    let (placer, log_size) = (HostPlacer::new(all), all.log_size);
    Ok(match settings {
        Settings::Docker(docker) => {
            Arc::new(docker::DockerDriver::connect(docker.clone(), placer, log_size).await?)
        }
        Settings::Process { command } => {
            Arc::new(process::ProcessDriver::open(command, placer, log_size)?)
        }
        Settings::Kubernetes(settings) => {
            Arc::new(kubernetes::KubernetesDriver::connect(settings, all).await?)
        }
    })
}
