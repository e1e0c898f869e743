//! One watch on all our pods, so that a manager at rest asks the API server nothing about any game.

use std::collections::HashMap;
use std::pin::pin;
use std::time::Duration;

use futures_util::StreamExt;
use k8s_openapi::api::core::v1::Pod;
use kube::ResourceExt;
use kube::runtime::WatchStreamExt;
use kube::runtime::watcher::{self, Event};
use tokio::sync::{Notify, broadcast, watch};
use tokio::time::timeout;

use super::cluster::{CALL_TIMEOUT, Cluster, unavailable};
use super::names::{self, ContainerId, GAME, OWNER};
use super::pod::{self, Start};
use crate::driver::Listed;
use crate::error::Result;

/// By the pod's name.
type Engines = HashMap<String, Listed>;

pub(super) struct PodWatch {
    /// There are none until the first list is complete.
    engines: watch::Sender<Option<Engines>>,
    /// The names of the games whose pods have changed.
    changes: broadcast::Sender<String>,
    pub(super) changed: Notify,
}

/// The changes of one game's pods from some moment on.
pub(super) struct Changes {
    name: String,
    all: broadcast::Receiver<String>,
}

impl Changes {
    /// Waits for a change, but no longer than `limit`, since the watch may be broken.
    pub(super) async fn next(&mut self, limit: Duration) {
        let change = async { while self.all.recv().await.is_ok_and(|name| name != self.name) {} };
        let _ = timeout(limit, change).await;
    }
}

impl PodWatch {
    pub(super) fn new() -> Self {
        Self {
            engines: watch::Sender::new(None),
            changes: broadcast::Sender::new(1024),
            changed: Notify::new(),
        }
    }

    pub(super) fn changes_of(&self, name: &str) -> Changes {
        Changes {
            name: name.into(),
            all: self.changes.subscribe(),
        }
    }

    pub(super) async fn engines(&self) -> Result<Vec<Listed>> {
        let mut engines = self.engines.subscribe();
        match timeout(CALL_TIMEOUT, engines.wait_for(Option::is_some)).await {
            Ok(Ok(engines)) => Ok(engines.iter().flat_map(HashMap::values).cloned().collect()),
            _ => Err(unavailable("the pods have not been listed yet")),
        }
    }

    /// Goes on for ever. A broken watch is resumed, and an expired one begins with a new list.
    pub(super) async fn run(&self, cluster: &Cluster) {
        let ours = watcher::Config::default().labels(&format!("{}={}", OWNER.0, OWNER.1));
        let mut events = pin!(watcher::watcher(cluster.api::<Pod>(), ours).default_backoff());
        let mut listed = Engines::new();
        while let Some(event) = events.next().await {
            match event {
                Ok(Event::Init) => listed.clear(),
                Ok(Event::InitApply(pod)) => {
                    listed.extend(summary(&pod).map(|it| (pod.name_any(), it)))
                }
                Ok(Event::InitDone) => {
                    self.engines.send_replace(Some(std::mem::take(&mut listed)));
                    self.changed.notify_one();
                }
                Ok(Event::Apply(pod)) => self.update(&pod, summary(&pod)),
                Ok(Event::Delete(pod)) => self.update(&pod, None),
                Err(error) => {
                    tracing::warn!(%error, "the watch on the pods has broken, and is begun again")
                }
            }
        }
    }

    fn update(&self, pod: &Pod, summary: Option<Listed>) {
        let is_engine = ContainerId::of(pod).is_some();
        self.engines.send_modify(|engines| {
            let engines = engines.get_or_insert_default();
            match summary {
                Some(summary) => engines.insert(pod.name_any(), summary),
                None => engines.remove(&pod.name_any()),
            };
        });
        if let Some(name) = pod.labels().get(GAME) {
            let _ = self.changes.send(name.clone());
        }
        if is_engine {
            self.changed.notify_one();
        }
    }
}

/// Gives `None` for a pod that is no engine's.
pub(super) fn summary(pod: &Pod) -> Option<Listed> {
    Some(Listed {
        id: ContainerId::of(pod)?.to_string(),
        game: names::game_of(pod)?,
        alive: true,
        unhealthy: pod::lost_node(pod).is_some() || !matches!(pod::start(pod), Start::Over),
        is_ending: pod::death(pod).is_some() || matches!(pod::start(pod), Start::Failed(..)),
    })
}
