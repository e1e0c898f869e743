//! What runs the engines. "Container" stands for a process too, under the process driver.
//!
//! A driver lists only the containers of its own installation, which is named by its state root:
//! two installations cannot share that, and unlike a database it is never restored from a backup
//! while the engines run on.

pub(crate) mod docker;
mod process;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gamemaster_entities::Time;
use gamemaster_entities::values::{GameId, ImageRef};

use crate::error::Result;
use crate::loopback;
use crate::output::Tail;

#[async_trait]
pub(crate) trait Driver: Send + Sync {
    /// Gets the image, and checks all else that can be checked while the old engine still runs.
    async fn prepare(&self, image: &ImageRef) -> Result<()>;

    /// Gives the container's id. A failure leaves no container.
    async fn run(&self, launch: &Launch<'_>) -> Result<String>;

    /// Asks first and kills after `grace`. It succeeds only once the container has ended or is gone.
    async fn stop(&self, id: &str, grace: Duration) -> Result<()>;

    /// Kills if need be, and never touches the state directory. One that is gone counts as removed.
    async fn remove(&self, id: &str) -> Result<()>;

    /// Gives our containers, or one game's. It is cheap, and may lag behind `inspect`.
    async fn list(&self, game: Option<&GameId>) -> Result<Vec<Listed>>;

    async fn inspect(&self, id: &str) -> Result<Option<Container>>;

    /// Gives the end of what the container wrote, or `None` if it is gone.
    async fn output(&self, id: &str, tail: Tail) -> Result<Option<String>>;

    /// Watches the containers for a while, on behalf of [`changed`](Self::changed). It gives the
    /// time to rest before the next call.
    async fn watch(&self) -> Result<Duration>;

    /// Resolves when a container may have changed since the previous call. It is only for speed.
    async fn changed(&self);
}

pub(crate) enum Settings {
    Docker(docker::Settings),
    Process { command: String },
}

pub(crate) struct Launch<'a> {
    pub(crate) game: &'a GameId,
    pub(crate) image: &'a ImageRef,
    pub(crate) state_path: &'a Path,
    /// This is a loopback port. The process driver always gets one.
    pub(crate) port: Option<u16>,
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

pub(crate) struct Listed {
    pub(crate) id: String,
    pub(crate) game: GameId,
    pub(crate) alive: bool,
    pub(crate) unhealthy: bool,
}

pub(crate) struct Container {
    pub(crate) image_ref: String,
    pub(crate) port: Option<u16>,
    pub(crate) started_at: Time,
    pub(crate) state: State,
}

#[derive(Clone, Copy)]
pub(crate) enum State {
    /// `unhealthy` is `paused`, `restarting` or `unhealthy`.
    Alive {
        unhealthy: Option<&'static str>,
    },
    Exited {
        code: Option<i64>,
        oom: bool,
    },
}

pub(crate) async fn open(
    settings: &Settings,
    root: &Path,
    log_size: u64,
) -> anyhow::Result<Arc<dyn Driver>> {
    Ok(match settings {
        Settings::Docker(docker) => {
            Arc::new(docker::DockerDriver::connect(docker.clone(), root, log_size).await?)
        }
        Settings::Process { command } => {
            Arc::new(process::ProcessDriver::open(command, root, log_size)?)
        }
    })
}

pub(crate) fn endpoint(game: &GameId, port: Option<u16>) -> String {
    port.map_or_else(|| docker::endpoint(game), loopback::endpoint)
}
