//! What runs the engines. "Container" stands for a process too, under the process driver.
//!
//! A driver lists only the containers of its own installation, which is named by its state root:
//! two installations cannot share that, and unlike a database it is never restored from a backup
//! while the engines run on.

pub(crate) mod docker;
mod process;

use std::net::Ipv4Addr;
use std::path::Path;

use async_trait::async_trait;
use gamemaster_entities::Time;
use gamemaster_entities::values::{GameId, ImageRef};
use tokio::net::TcpSocket;

use crate::error::Result;
use crate::settings::{DriverSettings, Settings};

/// Of an engine that ended at its start, this many lines of output go into the error.
const LAST_LINES: usize = 10;

#[async_trait]
pub(crate) trait Driver: Send + Sync {
    /// Gets the image, and checks all else that can be checked while the old engine still runs.
    async fn prepare(&self, image: &ImageRef) -> Result<()>;

    /// Gives the container's id. A failure leaves no container.
    async fn run(&self, launch: &Launch<'_>) -> Result<String>;

    /// Asks first and kills after the stop timeout. A container that is gone counts as stopped.
    async fn stop(&self, id: &str) -> Result<()>;

    /// Kills if need be, and never touches the state directory. One that is gone counts as removed.
    async fn remove(&self, id: &str) -> Result<()>;

    /// Our containers, or one game's. It is cheap, and may lag behind `inspect`.
    async fn list(&self, game: Option<&GameId>) -> Result<Vec<Listed>>;

    async fn inspect(&self, id: &str) -> Result<Option<Container>>;

    async fn last_output(&self, id: &str) -> String;

    /// Resolves when a container may have changed since the previous call. It is only for speed.
    async fn changed(&self);
}

pub(crate) struct Launch<'a> {
    pub(crate) game: &'a GameId,
    pub(crate) image: &'a ImageRef,
    pub(crate) state_path: &'a Path,
    /// On loopback. The process driver always gets one.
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
    /// `trouble` is `paused`, `restarting` or `unhealthy`.
    Alive {
        trouble: Option<&'static str>,
    },
    Exited {
        code: Option<i64>,
        oom: bool,
    },
}

pub(crate) async fn open(settings: &Settings) -> anyhow::Result<Box<dyn Driver>> {
    let (root, stop_timeout) = (&settings.state_root, settings.stop_timeout);
    Ok(match &settings.driver {
        DriverSettings::Docker(docker) => {
            Box::new(docker::DockerDriver::connect(docker.clone(), root, stop_timeout).await?)
        }
        DriverSettings::Process { command } => {
            Box::new(process::ProcessDriver::open(command, root, stop_timeout)?)
        }
    })
}

pub(crate) fn endpoint(game: &GameId, port: Option<u16>) -> String {
    match port {
        Some(port) => format!("http://{}:{port}", Ipv4Addr::LOCALHOST),
        None => docker::endpoint(game),
    }
}

/// Binds without listening, so that the check itself never keeps an engine from the port.
pub(crate) fn port_is_free(port: u16) -> bool {
    let bound = TcpSocket::new_v4().and_then(|socket| {
        socket.set_reuseaddr(true)?;
        socket.bind((Ipv4Addr::LOCALHOST, port).into())
    });
    bound.is_ok()
}
