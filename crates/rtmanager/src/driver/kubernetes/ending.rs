//! Ending an engine, and proving that it has ended.

use std::time::Duration;

use futures_util::AsyncReadExt;
use k8s_openapi::api::apps::v1::StatefulSet;
use k8s_openapi::api::core::v1::Pod;
use kube::ResourceExt;
use kube::api::LogParams;
use serde_json::json;
use tokio::time::{Instant, timeout};

use super::KubernetesDriver;
use super::names::{self, ContainerId, EXIT, FINALIZER};
use super::pod::{self, Exit, Start};
use crate::error::Result;
use crate::output::Tail;

const LOG_TIMEOUT: Duration = Duration::from_secs(3);
/// The watch does not tell of a StatefulSet's progress, which takes moments.
const SOON: Duration = Duration::from_millis(50);
const LOOK_AGAIN: Duration = Duration::from_secs(2);

/// The objects of one start.
pub(super) struct Engine {
    pub(super) set: Option<StatefulSet>,
    pub(super) pod: Option<Pod>,
}

impl Engine {
    /// Whether Kubernetes is meant to keep it running.
    pub(super) fn is_scaled_up(&self) -> bool {
        let spec = self.set.as_ref().and_then(|set| set.spec.as_ref());
        spec.is_some_and(|spec| spec.replicas != Some(0))
    }

    /// Whether it has no pod, and the controller knows that it is to make none.
    pub(super) fn has_ended(&self) -> bool {
        let is_known = |set: &StatefulSet| {
            let seen = set
                .status
                .as_ref()
                .and_then(|status| status.observed_generation);
            seen >= set.metadata.generation
        };
        self.pod.is_none() && !self.is_scaled_up() && self.set.as_ref().is_none_or(is_known)
    }

    pub(super) fn exit(&self) -> Option<Exit> {
        serde_json::from_str(self.set.as_ref()?.annotations().get(EXIT)?).ok()
    }
}

impl KubernetesDriver {
    pub(super) async fn engine(&self, id: &ContainerId) -> Result<Engine> {
        // The pod is read second, or one that was made between the two reads would be missed.
        let set = self.cluster.get::<StatefulSet>(&id.name).await?;
        let pod = self
            .cluster
            .get::<Pod>(&names::engine_pod(&id.name))
            .await?;
        Ok(Engine {
            set: set.filter(|set| ContainerId::of(set).as_ref() == Some(id)),
            pod: pod.filter(|pod| ContainerId::of(pod).as_ref() == Some(id)),
        })
    }

    /// Scales the engine down, and waits up to `wait` for its end. If that is not proven by then,
    /// the inner error says why. Each round takes one step, so that it can be cut off anywhere.
    pub(super) async fn end(
        &self,
        id: &ContainerId,
        grace: Duration,
        wait: Duration,
    ) -> Result<Result<Engine, String>> {
        let (mut changes, deadline) = (self.pods.changes_of(&id.name), Instant::now() + wait);
        loop {
            let engine = self.engine(id).await?;
            let (mut pause, mut cause) = (SOON, None);
            match (&engine.set, &engine.pod) {
                _ if engine.has_ended() => return Ok(Ok(engine)),
                (Some(set), pod) if engine.is_scaled_up() => {
                    self.scale_down(set, pod.as_ref(), grace).await?
                }
                (_, Some(pod)) if pod::has_ended(pod) => {
                    let others = pod.finalizers().iter().filter(|name| *name != FINALIZER);
                    let others: Vec<_> = others.collect();
                    let change = json!({"metadata": {"finalizers": others, "resourceVersion": pod.resource_version()}});
                    self.cluster.patch(pod, change).await?;
                }
                (_, Some(pod)) => {
                    if pod.metadata.deletion_timestamp.is_none() {
                        self.cluster.delete(pod, Some(grace)).await?;
                    }
                    if let Some(cause) = pod::lost_node(pod) {
                        return Ok(Err(cause));
                    }
                    (pause, cause) = (
                        LOOK_AGAIN,
                        pod::node(pod).map(|node| {
                            format!("the node {node} has not yet confirmed the end of its pod")
                        }),
                    );
                }
                (_, None) => {}
            }
            // A step of our own or of the controller gets more time than the engine does.
            let now = Instant::now();
            if now >= deadline + LOOK_AGAIN || (cause.is_some() && now >= deadline) {
                let cause = cause
                    .as_deref()
                    .unwrap_or("Kubernetes has not yet removed its pod");
                return Ok(Err(format!("the engine is being ended, and {cause}")));
            }
            changes.next(pause).await;
        }
    }

    async fn scale_down(
        &self,
        set: &StatefulSet,
        pod: Option<&Pod>,
        grace: Duration,
    ) -> Result<()> {
        let mut exit = pod.and_then(pod::death).unwrap_or_default();
        if let Some(pod) = pod {
            let mut output = self.log(pod, Tail::STORED).await;
            // The kubelet may have started another container since, whose log that was.
            if let Some(later) = self.cluster.get::<Pod>(&pod.name_any()).await?
                && pod::runs_again(&later) != pod::runs_again(pod)
            {
                output = self.log(&later, Tail::STORED).await;
            }
            if !output.is_empty() && !output.ends_with('\n') && !exit.output.is_empty() {
                output.push('\n');
            }
            if let Start::Failed(_, cause) = pod::start(pod) {
                exit.output += &format!("Kubernetes: {cause}\n");
            }
            exit.output = Tail::STORED.of(output + &exit.output);
            // The kubelet keeps to the grace of a pod's first deletion, so ours must come before
            // the controller's. The finalizer keeps another pod from taking its place.
            self.cluster.delete(pod, Some(grace)).await?;
        }
        let change = json!({"metadata": {"annotations": {EXIT: json!(exit).to_string()}}, "spec": {"replicas": 0}});
        self.cluster.patch(set, change).await
    }

    /// The end of what the pod's engine wrote, or of the one that died. It is empty if it cannot be had.
    pub(super) async fn log(&self, pod: &Pod, tail: Tail) -> String {
        if pod::lost_node(pod).is_some() {
            return String::new();
        }
        let which = LogParams {
            container: Some("engine".into()),
            previous: pod::runs_again(pod),
            tail_lines: Some(tail.lines.into()),
            ..LogParams::default()
        };
        let (api, mut output) = (self.cluster.api::<Pod>(), Vec::new());
        let read = async {
            let mut stream = std::pin::pin!(api.log_stream(&pod.name_any(), &which).await.ok()?);
            let mut chunk = [0; 8192];
            while let Ok(length @ 1..) = stream.read(&mut chunk).await {
                tail.append(&mut output, &chunk[..length]);
            }
            Some(())
        };
        let _ = timeout(LOG_TIMEOUT, read).await;
        tail.of(output)
    }
}
