//! Engines as Docker containers.

mod container;
mod credentials;
mod image;
mod limits;
mod oom;

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::anyhow;
use async_trait::async_trait;
use bollard::errors::Error;
use bollard::models::HostConfigLogConfig;
use bollard::query_parameters::{
    CreateContainerOptions, EventsOptions, ListContainersOptions, LogsOptions,
    RemoveContainerOptions, StopContainerOptions,
};
use bollard::{API_DEFAULT_VERSION, Docker};
use futures_util::StreamExt;
use gamemaster_entities::values::{GameId, ImageRef};
use gamemaster_service::settings::Setting;
use tokio::sync::Notify;

use self::credentials::DockerConfig;
pub(crate) use self::image::PullPolicy;
pub(crate) use self::limits::{Bytes, Limits, NanoCpus};
use super::{Container, Driver, HostPlacer, Launch, Listed, Placer};
use crate::clock::now;
use crate::error::{Because, Code, Failure, Result};
use crate::output::Tail;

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
    pub(crate) init: bool,
    /// This folder holds the `config.json` with the registries' log-ins.
    pub(crate) config_folder: Option<PathBuf>,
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
    placer: HostPlacer,
    installation: String,
    log_config: Option<HostConfigLogConfig>,
    changed: Notify,
}

impl DockerDriver {
    pub(super) async fn connect(
        settings: Settings,
        placer: HostPlacer,
        log_size: u64,
    ) -> anyhow::Result<Self> {
        // A mistake in the file is better found now than at the first pull.
        if let Some(folder) = &settings.config_folder {
            let config = DockerConfig::read(folder).await;
            config.map_err(|cause| anyhow!("RTMANAGER_DOCKER_CONFIG: {cause}"))?;
        }
        let Socket(path) = &settings.socket;
        let connect = async {
            let docker =
                Docker::connect_with_unix(path, CALL_TIMEOUT.as_secs(), API_DEFAULT_VERSION);
            let docker = docker?.negotiate_version().await?;
            Ok::<_, Error>((docker.info().await?, docker))
        };
        let (info, docker) = connect.await.map_err(|error| {
            anyhow!(
                "cannot connect to Docker at {path}: {:#}. Without Docker, set RTMANAGER_DRIVER=process",
                anyhow!(error)
            )
        })?;
        Ok(Self {
            docker,
            settings,
            installation: placer.root.to_string_lossy().into_owned(),
            placer,
            log_config: container::log_config(info.logging_driver, log_size),
            changed: Notify::new(),
        })
    }
}

#[async_trait]
impl Driver for DockerDriver {
    fn placer(&self) -> &dyn Placer {
        &self.placer
    }

    async fn prepare(&self, _: &GameId, image: &ImageRef) -> Result<()> {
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
        let body = container::describe(
            launch,
            &self.installation,
            &self.settings,
            limits,
            self.log_config.clone(),
        );
        let options = CreateContainerOptions {
            name: Some(container::name(launch.game, launch.place.port)),
            ..Default::default()
        };
        let created = self.docker.create_container(Some(options), body).await;
        let id = created.map_err(failed)?.id;
        if let Err(error) = self.docker.start_container(&id, None).await {
            if let Err(error) = self.remove(&id).await {
                tracing::warn!(%error, "cannot remove a container that did not start");
            }
            return Err(explain_full_bridge(failed(error), &self.settings.network));
        }
        Ok(id)
    }

    async fn stop(&self, id: &str, grace: Duration) -> Result<()> {
        let options = StopContainerOptions {
            t: Some(grace.as_secs().try_into().unwrap_or(i32::MAX)),
            signal: None,
        };
        let patient = self.docker.clone().with_timeout(grace + CALL_TIMEOUT);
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

    async fn output(&self, id: &str, tail: Tail) -> Result<Option<String>> {
        let options = LogsOptions {
            stdout: true,
            stderr: true,
            tail: tail.lines.to_string(),
            ..Default::default()
        };
        let (mut chunks, mut output) = (self.docker.logs(id, Some(options)), Vec::new());
        while let Some(chunk) = chunks.next().await {
            let chunk = match chunk {
                // Docker says this of a container that is being removed.
                Err(Error::DockerResponseServerError {
                    status_code: 409, ..
                }) => None,
                other => unless_missing(other)?,
            };
            let Some(chunk) = chunk else {
                return Ok(None);
            };
            tail.append(&mut output, chunk.as_ref());
        }
        Ok(Some(tail.of(output)))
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

/// Docker passes on only the kernel's name for the error, which tells an operator nothing.
fn explain_full_bridge(failure: Failure, network: &str) -> Failure {
    if !failure.message.contains("exchange full") {
        return failure;
    }
    failure.code.because(format!(
        "the Docker network {network} is full, since a bridge holds at most 1,023 containers; \
         stop some engines or use another host ({})",
        failure.message
    ))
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
        Err(
            error @ Error::DockerResponseServerError {
                status_code: 500, ..
            },
        ) => Err(failure(Code::ServiceUnavailable, error).of_this_engine()),
        Err(error) => Err(failure(Code::ServiceUnavailable, error)),
    }
}
