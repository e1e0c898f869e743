//! Engines as Docker containers.

mod container;
mod image;
mod limits;
mod oom;

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use anyhow::anyhow;
use async_trait::async_trait;
use bollard::errors::Error;
use bollard::query_parameters::{
    CreateContainerOptions, EventsOptions, ListContainersOptions, LogsOptions,
    RemoveContainerOptions, StopContainerOptions,
};
use bollard::{API_DEFAULT_VERSION, Docker};
use futures_util::{StreamExt, TryStreamExt};
use gamemaster_entities::values::{GameId, ImageRef};
use gamemaster_service::settings::Setting;
use tokio::sync::Notify;

pub(super) use self::container::endpoint;
use self::image::PullPolicy;
pub(crate) use self::limits::Limits;
use super::{Container, Driver, LAST_LINES, Launch, Listed};
use crate::clock::now;
use crate::error::{Because, Code, Failure, Result};

const CALL_TIMEOUT: Duration = Duration::from_secs(60);
const RECONNECT_PAUSE: Duration = Duration::from_secs(1);
const WATCHED: [&str; 6] = [
    "start",
    "die",
    "destroy",
    "pause",
    "unpause",
    "health_status",
];

#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) socket: Socket,
    pub(crate) network: String,
    pub(crate) pull_policy: PullPolicy,
    pub(crate) pull_timeout: Duration,
    /// For an image that has no labels of its own.
    pub(crate) limits: Limits,
}

/// State directories and loopback ports are this host's, so the daemon must be too.
#[derive(Clone)]
pub(crate) struct Socket(String);

impl Setting for Socket {
    fn parse(text: &str) -> Result<Self, String> {
        let path = text.strip_prefix("unix://");
        let path = path.ok_or("expected a socket such as unix:///var/run/docker.sock")?;
        Ok(Self(path.to_owned()))
    }
}

pub(super) struct DockerDriver {
    docker: Docker,
    settings: Settings,
    installation: String,
    stop_timeout: Duration,
    changed: Notify,
}

impl DockerDriver {
    pub(super) async fn connect(
        settings: Settings,
        root: &Path,
        stop_timeout: Duration,
    ) -> anyhow::Result<Self> {
        let Socket(path) = &settings.socket;
        let connect = async {
            let docker =
                Docker::connect_with_unix(path, CALL_TIMEOUT.as_secs(), API_DEFAULT_VERSION);
            docker?.negotiate_version().await
        };
        let docker = connect.await.map_err(|error| {
            anyhow!(
                "cannot connect to Docker at {path}: {:#}. Without Docker, set RTMANAGER_DRIVER=process",
                anyhow!(error)
            )
        })?;
        Ok(Self {
            docker,
            settings,
            installation: root.to_string_lossy().into_owned(),
            stop_timeout,
            changed: Notify::new(),
        })
    }
}

#[async_trait]
impl Driver for DockerDriver {
    async fn prepare(&self, image: &ImageRef) -> Result<()> {
        let network = &self.settings.network;
        if unless_missing(self.docker.inspect_network(network, None).await)?.is_none() {
            let message = format!("the Docker network {network} does not exist");
            return Err(Code::StartConfigInvalid.because(message));
        }
        self.pull(image).await?;
        self.limits(image).await.map(drop)
    }

    async fn run(&self, launch: &Launch<'_>) -> Result<String> {
        let failed = |error| failure(Code::ContainerStartFailed, error);
        let limits = self.limits(launch.image).await?;
        let body = container::describe(launch, &self.installation, &self.settings.network, limits);
        let options = CreateContainerOptions {
            name: Some(container::name(launch.game, launch.port)),
            ..Default::default()
        };
        let created = self.docker.create_container(Some(options), body).await;
        let id = created.map_err(failed)?.id;
        if let Err(error) = self.docker.start_container(&id, None).await {
            if let Err(error) = self.remove(&id).await {
                tracing::warn!(%error, "cannot remove a container that did not start");
            }
            return Err(failed(error));
        }
        Ok(id)
    }

    async fn stop(&self, id: &str) -> Result<()> {
        let options = StopContainerOptions {
            t: Some(self.stop_timeout.as_secs().try_into().unwrap_or(i32::MAX)),
            signal: None,
        };
        let patient = self
            .docker
            .clone()
            .with_timeout(self.stop_timeout + CALL_TIMEOUT);
        unless_missing(patient.stop_container(id, Some(options)).await).map(drop)
    }

    async fn remove(&self, id: &str) -> Result<()> {
        // `v` takes the image's anonymous volumes along, and never a bind mount.
        let options = RemoveContainerOptions {
            force: true,
            v: true,
            link: false,
        };
        unless_missing(self.docker.remove_container(id, Some(options)).await).map(drop)
    }

    async fn list(&self, game: Option<&GameId>) -> Result<Vec<Listed>> {
        let labels = container::label_filter(&self.installation, game);
        let options = ListContainersOptions {
            all: true,
            filters: Some(HashMap::from([("label".into(), labels)])),
            ..Default::default()
        };
        let summaries = self.docker.list_containers(Some(options)).await;
        let summaries = summaries.map_err(|error| failure(Code::ServiceUnavailable, error))?;
        Ok(summaries
            .into_iter()
            .filter_map(container::listed)
            .collect())
    }

    async fn inspect(&self, id: &str) -> Result<Option<Container>> {
        let mut found = unless_missing(self.docker.inspect_container(id, None).await)?;
        if let Some(state) = found.as_mut().and_then(|found| found.state.as_mut()) {
            state.oom_killed = Some(oom::was_the_cause(&self.docker, id, state).await);
        }
        Ok(found.and_then(container::inspected))
    }

    async fn last_output(&self, id: &str) -> String {
        let options = LogsOptions {
            stdout: true,
            stderr: true,
            tail: LAST_LINES.to_string(),
            ..Default::default()
        };
        let lines = self
            .docker
            .logs(id, Some(options))
            .map_ok(|line| line.to_string());
        lines.try_collect().await.unwrap_or_default()
    }

    async fn watch(&self) -> Result<Duration> {
        let options = EventsOptions {
            since: Some(now().format("%s.%f").to_string()),
            until: None,
            filters: Some(HashMap::from([
                ("type".into(), vec!["container".into()]),
                ("event".into(), WATCHED.map(String::from).into()),
                (
                    "label".into(),
                    container::label_filter(&self.installation, None),
                ),
            ])),
        };
        // Nobody was listening until now, so anything may have changed.
        self.changed.notify_one();
        let mut events = self.docker.events(Some(options));
        while let Some(event) = events.next().await {
            let event = event.map_err(|error| failure(Code::ServiceUnavailable, error))?;
            // Docker sends the event before its list shows the change. An inspection waits for that.
            if let Some(id) = event.actor.and_then(|actor| actor.id) {
                let _ = self.docker.inspect_container(&id, None).await;
            }
            self.changed.notify_one();
        }
        Ok(RECONNECT_PAUSE)
    }

    async fn changed(&self) {
        self.changed.notified().await;
    }
}

/// `refusal` is the code for an error that Docker itself reported.
fn failure(refusal: Code, error: Error) -> Failure {
    match error {
        Error::DockerResponseServerError { message, .. }
        | Error::DockerStreamError { error: message } => {
            refusal.because(format!("Docker: {message}"))
        }
        other => {
            Code::ServiceUnavailable.because(format!("Docker is unavailable: {:#}", anyhow!(other)))
        }
    }
}

fn unless_missing<T>(result: Result<T, Error>) -> Result<Option<T>> {
    match result {
        Ok(found) => Ok(Some(found)),
        Err(Error::DockerResponseServerError {
            status_code: 404, ..
        }) => Ok(None),
        Err(error) => Err(failure(Code::ServiceUnavailable, error)),
    }
}
