//! Waiting for a new pod's container to start, and saying why it has not.

use std::time::Duration;

use k8s_openapi::api::core::v1::{Event, Pod};
use kube::api::ListParams;
use tokio::time::Instant;

use super::KubernetesDriver;
use super::pod::{self, Start};
use crate::error::{Because, Code, Result};

const LOOK_AGAIN: Duration = Duration::from_secs(2);

impl KubernetesDriver {
    /// `name` is that of the pod's game. The pod need not exist yet.
    pub(super) async fn await_start(&self, name: &str, pod_name: &str) -> Result<Pod> {
        let (settings, began) = (&self.objects.settings, Instant::now());
        let mut changes = self.pods.changes_of(name);
        let mut scheduled_at = None;
        loop {
            let found = self.cluster.get::<Pod>(pod_name).await?;
            let cause = match found.map(|found| (pod::start(&found), found)) {
                Some((Start::Over, found)) => return Ok(found),
                Some((Start::Failed(code, cause), _)) => {
                    return Err(code.because(format!("Kubernetes: {cause}")));
                }
                Some((
                    Start::Waiting {
                        is_scheduled,
                        cause,
                    },
                    _,
                )) => {
                    scheduled_at = scheduled_at.or(is_scheduled.then(Instant::now));
                    cause
                }
                None => "there is no pod".into(),
            };
            let (since, limit) = match scheduled_at {
                Some(at) => (at, settings.pull_timeout),
                None => (began, settings.schedule_timeout),
            };
            if since.elapsed() >= limit {
                return Err(self.explain_timeout(name, pod_name, cause, limit).await);
            }
            changes.next(LOOK_AGAIN).await;
        }
    }

    /// Only events tell of a claim that does not bind, a pod that is not admitted, or a slow pull.
    async fn explain_timeout(
        &self,
        name: &str,
        pod_name: &str,
        cause: String,
        limit: Duration,
    ) -> crate::error::Failure {
        let (mut causes, mut code) = (vec![cause], Code::ContainerStartFailed);
        for object in [pod_name, name] {
            let about = ListParams::default().fields(&format!("involvedObject.name={object}"));
            let events: Vec<Event> = self.cluster.list(&about).await.unwrap_or_default();
            let latest = events
                .iter()
                .max_by_key(|event| event.last_timestamp.clone());
            if latest.is_some_and(|event| event.reason.as_deref() == Some("Pulling")) {
                code = Code::ImagePullFailed;
            }
            let warnings = events
                .iter()
                .filter(|event| event.type_.as_deref() == Some("Warning"));
            let warning = warnings.max_by_key(|event| event.last_timestamp.clone());
            causes.extend(
                warning
                    .or(latest)
                    .map(|event| pod::words(&event.reason, &event.message)),
            );
        }
        let (seconds, causes) = (limit.as_secs(), causes.join("; "));
        code.because(format!(
            "the pod has not started within {seconds} s. Kubernetes: {causes}"
        ))
    }
}
