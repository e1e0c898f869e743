//! Engines as StatefulSets of one pod, each with a claim for its save and a Service for its address.
//!
//! The Game Master repeats a turn call once our record says that its container has ended. Two things
//! could make that untrue here, and each has its answer:
//!
//! - Kubernetes starts engines by itself, and tells us late. So a container id stands for one start
//!   of ours, with all that Kubernetes starts in its place. When its engine dies, we scale it down and
//!   report the death only once its pod is gone. Recovery then restarts it, as on any driver.
//! - A pod can be deleted while its engine runs on. So each has a finalizer, which we remove only
//!   when the engine is proven to have ended. Until then no second pod of that name can exist.

mod cluster;
mod ending;
mod helpers;
mod names;
mod objects;
mod placer;
mod pod;
mod settings;
mod starting;
mod watch;

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, anyhow};
use async_trait::async_trait;
use gamemaster_entities::Time;
use gamemaster_entities::values::{GameId, ImageRef};
use k8s_openapi::api::apps::v1::StatefulSet;
use k8s_openapi::api::core::v1::Pod;
use kube::Client;
use kube::api::ListParams;
use tokio::sync::Semaphore;

use self::cluster::Cluster;
use self::ending::Engine;
use self::names::ContainerId;
use self::objects::Objects;
use self::pod::Start;
pub(crate) use self::settings::Settings;
use self::watch::PodWatch;
use super::{Container, Driver, Launch, Listed, Placer, State};
use crate::clock::now;
use crate::error::{Because, Code, Result};
use crate::output::Tail;

/// The user and group of our own images.
const DEFAULT_OWNER: (u32, u32) = (10001, 10001);
/// Otherwise a tick that all games share would make a pod for each at once.
const MOST_HELPERS: usize = 32;
/// How long an inspection waits for the end of an engine that it has found dead.
const BRIEFLY: Duration = Duration::from_secs(5);
/// How long after its grace a pod's end may be confirmed.
const CONFIRMATION_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) struct KubernetesDriver {
    cluster: Cluster,
    objects: Objects,
    pods: PodWatch,
    helper_places: Arc<Semaphore>,
}

impl KubernetesDriver {
    pub(super) async fn connect(
        settings: &Settings,
        all: &super::EngineSettings,
    ) -> anyhow::Result<Self> {
        let client = Client::try_default().await;
        let client =
            client.context("cannot find a Kubernetes cluster; run in a pod, or set KUBECONFIG")?;
        let namespace = match settings.namespace.as_str() {
            "" => client.default_namespace().to_owned(),
            given => given.to_owned(),
        };
        let cluster = Cluster { client, namespace };
        let listed = cluster.list::<Pod>(&ListParams::default().limit(1)).await;
        listed.map_err(|failure| {
            anyhow!(
                "cannot use the namespace {}: {}",
                cluster.namespace,
                failure.message
            )
        })?;
        let objects = Objects {
            settings: settings.clone(),
            owner: all.owner.0.unwrap_or(DEFAULT_OWNER),
            stop_timeout: all.stop_timeout,
        };
        Ok(Self {
            cluster,
            objects,
            pods: PodWatch::new(),
            helper_places: Arc::new(Semaphore::new(MOST_HELPERS)),
        })
    }

    /// Fails as an outage if the end cannot be proven, so that recovery goes on trying.
    async fn end_for_certain(&self, id: &ContainerId, grace: Duration) -> Result<Engine> {
        let ended = self.end(id, grace, grace + CONFIRMATION_TIMEOUT).await?;
        ended.map_err(|cause| Code::ServiceUnavailable.because(cause))
    }

    /// Gives `None` for an engine that has died, or is being ended.
    fn state_while_up(engine: &Engine) -> Option<State> {
        let cause = match &engine.pod {
            _ if !engine.is_scaled_up() => return None,
            Some(pod) if pod::death(pod).is_some() => return None,
            Some(pod) => match pod::start(pod) {
                Start::Over => pod::lost_node(pod),
                // A start that was cut off has left it.
                Start::Failed(..) => return None,
                Start::Waiting { cause, .. } => {
                    Some(format!("the pod has not started. Kubernetes: {cause}"))
                }
            },
            None => Some("Kubernetes has not made its pod yet".into()),
        };
        Some(
            cause.map_or(State::Alive { unhealthy: None }, |cause| State::Unknown {
                cause,
            }),
        )
    }
}

#[async_trait]
impl Driver for KubernetesDriver {
    fn placer(&self) -> &dyn Placer {
        self
    }

    async fn prepare(&self, game: &GameId, image: &ImageRef) -> Result<()> {
        self.pull(game, image).await
    }

    async fn run(&self, launch: &Launch<'_>) -> Result<String> {
        let id = ContainerId::new(launch.game);
        self.remove_helpers(launch.game).await?;
        let has_new_claim = self.provide_claim(launch.game).await?;
        self.cluster
            .create::<StatefulSet>(self.objects.stateful_set(launch, &id))
            .await?;
        match self
            .await_start(&id.name, &names::engine_pod(&id.name))
            .await
        {
            Ok(_) => Ok(id.to_string()),
            Err(failure) if failure.is_outage => Err(failure),
            Err(failure) => {
                self.remove(&id.to_string()).await?;
                if has_new_claim {
                    self.withdraw_unbound_claim(launch.game).await?;
                }
                Err(failure)
            }
        }
    }

    async fn stop(&self, id: &str, grace: Duration) -> Result<()> {
        match ContainerId::parse(id) {
            Some(id) => self.end_for_certain(&id, grace).await.map(drop),
            None => Ok(()),
        }
    }

    async fn remove(&self, id: &str) -> Result<()> {
        let Some(id) = ContainerId::parse(id) else {
            return Ok(());
        };
        match self.end_for_certain(&id, Duration::ZERO).await?.set {
            Some(set) => self.cluster.delete(&set, None).await,
            None => Ok(()),
        }
    }

    async fn list(&self, game: Option<&GameId>) -> Result<Vec<Listed>> {
        let Some(game) = game else {
            return self.pods.engines().await;
        };
        // The answer decides whether an engine may be started, so it cannot come from the watch.
        let name = names::name(game);
        let set = self.cluster.get::<StatefulSet>(&name).await?;
        let pod = self.cluster.get::<Pod>(&names::engine_pod(&name)).await?;
        let mut found = Vec::from_iter(pod.as_ref().and_then(watch::summary));
        if let Some(id) = set
            .as_ref()
            .and_then(ContainerId::of)
            .map(|id| id.to_string())
            && found.iter().all(|listed| listed.id != id)
        {
            let alive = !Engine { set, pod: None }.has_ended();
            found.push(Listed {
                id,
                game: game.clone(),
                alive,
                unhealthy: alive,
                is_ending: false,
            });
        }
        Ok(found)
    }

    async fn inspect(&self, id: &str) -> Result<Option<Container>> {
        let Some(id) = ContainerId::parse(id) else {
            return Ok(None);
        };
        let engine = self.engine(&id).await?;
        let state = match Self::state_while_up(&engine) {
            Some(state) => state,
            None => {
                // One that is slow to end is waited for only once, since other games wait too.
                let wait = if engine.is_scaled_up() {
                    BRIEFLY
                } else {
                    Duration::ZERO
                };
                match self.end(&id, self.objects.stop_timeout, wait).await? {
                    Err(cause) => State::Unknown { cause },
                    Ok(Engine { set: None, .. }) => return Ok(None),
                    Ok(ended) => {
                        let exit = ended.exit().unwrap_or_default();
                        State::Exited {
                            code: exit.code,
                            oom: exit.oom,
                        }
                    }
                }
            }
        };
        let created = engine
            .set
            .as_ref()
            .and_then(|set| set.metadata.creation_timestamp.as_ref());
        let started_at = created.and_then(|at| Time::from_timestamp(at.0.as_second(), 0));
        let spec = engine
            .set
            .and_then(|set| set.spec?.template.spec)
            .or(engine.pod.and_then(|pod| pod.spec));
        Ok(Some(Container {
            image_ref: spec
                .and_then(|spec| spec.containers.into_iter().next()?.image)
                .unwrap_or_default(),
            port: None,
            started_at: started_at.unwrap_or_else(now),
            state,
        }))
    }

    async fn output(&self, id: &str, tail: Tail) -> Result<Option<String>> {
        let Some(id) = ContainerId::parse(id) else {
            return Ok(None);
        };
        let engine = self.engine(&id).await?;
        Ok(match (&engine.pod, engine.exit()) {
            (Some(pod), _) if let Some(cause) = pod::lost_node(pod) => {
                Some(format!("Kubernetes: {cause}\n"))
            }
            (_, Some(exit)) => Some(tail.of(exit.output)),
            (Some(pod), None) => Some(self.log(pod, tail).await),
            (None, None) => engine.set.map(|_| String::new()),
        })
    }

    async fn watch(&self) -> Result<Duration> {
        self.pods.run(&self.cluster).await;
        Ok(Duration::from_secs(1))
    }

    async fn changed(&self) {
        self.pods.changed.notified().await;
    }
}
