//! What a pod's status says, in our terms and in Kubernetes' own words.

use k8s_openapi::api::core::v1::{ContainerState, ContainerStatus, Pod, PodCondition};
use serde::{Deserialize, Serialize};

use crate::error::Code;

const PULL_FAILURES: [&str; 6] = [
    "ErrImagePull",
    "ImagePullBackOff",
    "ErrImageNeverPull",
    "InvalidImageName",
    "ImageInspectError",
    "RegistryUnavailable",
];
const START_FAILURES: [&str; 3] = [
    "CreateContainerConfigError",
    "CreateContainerError",
    "RunContainerError",
];

/// How an engine ended. It is stored on its StatefulSet, since the pod is deleted.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Exit {
    pub(super) code: Option<i64>,
    pub(super) oom: bool,
    /// The end of what it wrote, and then whatever Kubernetes said of the cause.
    pub(super) output: String,
}

pub(super) enum Start {
    /// Its container has started, or never will.
    Over,
    Failed(Code, String),
    Waiting {
        is_scheduled: bool,
        cause: String,
    },
}

pub(super) fn start(pod: &Pod) -> Start {
    let state = container(pod).and_then(|status| status.state.as_ref());
    let waiting = state.and_then(|state| state.waiting.as_ref());
    let reason = waiting
        .and_then(|it| it.reason.as_deref())
        .unwrap_or_default();
    let cause = waiting.map(|it| words(&it.reason, &it.message));
    match cause {
        Some(cause) if PULL_FAILURES.contains(&reason) => {
            Start::Failed(Code::ImagePullFailed, cause)
        }
        Some(cause) if START_FAILURES.contains(&reason) => {
            Start::Failed(Code::ContainerStartFailed, cause)
        }
        _ if state.is_some_and(|state| state.running.is_some()) || death(pod).is_some() => {
            Start::Over
        }
        _ => {
            let unscheduled =
                condition(pod, "PodScheduled", "False").map(|it| words(&it.reason, &it.message));
            Start::Waiting {
                is_scheduled: node(pod).is_some(),
                cause: unscheduled.or(cause).unwrap_or_else(|| "Pending".into()),
            }
        }
    }
}

/// The end of the pod's first container, or the pod's own, if either has come or been asked for.
pub(super) fn death(pod: &Pod) -> Option<Exit> {
    let status = container(pod);
    let ended = |state: &Option<ContainerState>| state.as_ref()?.terminated.clone();
    let ended =
        status.and_then(|status| ended(&status.state).or_else(|| ended(&status.last_state)));
    let has_restarted = status.is_some_and(|status| status.restart_count > 0);
    let is_deleted = pod.metadata.deletion_timestamp.is_some();
    if ended.is_none() && !has_restarted && !is_deleted && !is_over(pod) {
        return None;
    }
    let of_pod = pod.status.as_ref().filter(|status| status.reason.is_some());
    let waiting = status.and_then(|status| status.state.as_ref()?.waiting.as_ref());
    let is_plain =
        |reason: &Option<String>| matches!(reason.as_deref(), Some("Error" | "Completed"));
    let causes = [
        ended
            .as_ref()
            .filter(|it| !is_plain(&it.reason))
            .map(|it| words(&it.reason, &it.message)),
        waiting
            .filter(|_| ended.is_some())
            .map(|it| words(&it.reason, &it.message)),
        (of_pod.map(|it| words(&it.reason, &it.message)))
            .or_else(|| {
                condition(pod, "DisruptionTarget", "True").map(|it| words(&it.reason, &it.message))
            })
            .or_else(|| is_deleted.then(|| "the pod was deleted".into())),
    ];
    Some(Exit {
        code: ended.as_ref().map(|it| it.exit_code.into()),
        oom: ended.is_some_and(|it| it.reason.as_deref() == Some("OOMKilled")),
        output: causes
            .into_iter()
            .flatten()
            .map(|cause| format!("Kubernetes: {cause}\n"))
            .collect(),
    })
}

/// Whether a container has taken the place of the one whose output tells of the death.
pub(super) fn runs_again(pod: &Pod) -> bool {
    container(pod).is_some_and(|status| {
        let is_running = status
            .state
            .as_ref()
            .is_some_and(|state| state.running.is_some());
        status.restart_count > 0 && is_running
    })
}

/// Whether a deleted pod is proven to run nothing. The kubelet says so once the containers have
/// stopped, and Kubernetes once somebody has declared the node out of service, or deleted it.
pub(super) fn has_ended(pod: &Pod) -> bool {
    pod.metadata.deletion_timestamp.is_some() && (is_over(pod) || node(pod).is_none())
}

/// The cause and the remedy, if the pod's node has stopped reporting. Only then is a pod marked as
/// not ready while its containers are, as far as anybody knows.
pub(super) fn lost_node(pod: &Pod) -> Option<String> {
    condition(pod, "Ready", "False").and(condition(pod, "ContainersReady", "True"))?;
    let node = node(pod).filter(|_| !is_over(pod))?;
    Some(format!(
        "the node {node} is not ready, and the engine may still run there, so no other is started. \
         Bring the node back, and do not delete it; or make sure that it is off, and run: \
         kubectl taint node {node} node.kubernetes.io/out-of-service=nodeshutdown:NoExecute"
    ))
}

pub(super) fn node(pod: &Pod) -> Option<&str> {
    pod.spec
        .as_ref()?
        .node_name
        .as_deref()
        .filter(|name| !name.is_empty())
}

pub(super) fn is_over(pod: &Pod) -> bool {
    let phase = pod
        .status
        .as_ref()
        .and_then(|status| status.phase.as_deref());
    matches!(phase, Some("Succeeded" | "Failed"))
}

/// An admission hook may have added containers after ours.
fn container(pod: &Pod) -> Option<&ContainerStatus> {
    let mut statuses = pod.status.as_ref()?.container_statuses.as_ref()?.iter();
    statuses.find(|status| matches!(status.name.as_str(), "engine" | "pull" | "save"))
}

fn condition<'a>(pod: &'a Pod, kind: &str, status: &str) -> Option<&'a PodCondition> {
    let mut conditions = pod.status.as_ref()?.conditions.as_ref()?.iter();
    conditions.find(|it| it.type_ == kind && it.status == status)
}

pub(super) fn words(reason: &Option<String>, message: &Option<String>) -> String {
    let parts = [reason, message].into_iter().flatten();
    let parts: Vec<_> = parts
        .map(|part| part.trim())
        .filter(|part| !part.is_empty())
        .collect();
    parts.join(": ")
}
