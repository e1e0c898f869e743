//! Short-lived pods: one that pulls an image ahead of a patch, and one that lends us a volume.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use gamemaster_entities::values::{GameId, ImageRef};
use gamemaster_service::access::Token;
use k8s_openapi::api::core::v1::Pod;
use kube::ResourceExt;
use kube::api::ListParams;
use serde_json::Value;
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::{CancellationToken, DropGuard};

use super::KubernetesDriver;
use super::names::{self, GAME, ROLE};
use super::pod;
use crate::error::{Because, Code, Result};
use crate::save::{HELPER_PORT, RemoteSave};

const LISTEN_TIMEOUT: Duration = Duration::from_secs(10);
const REMOVAL_TIMEOUT: Duration = Duration::from_secs(30);

impl KubernetesDriver {
    /// Has the node of a running engine pull its next image. So a failed pull leaves that engine
    /// running.
    pub(super) async fn pull(&self, game: &GameId, image: &ImageRef) -> Result<()> {
        let Some(engine) = self.engine_pod(game).await? else {
            return Ok(());
        };
        let has_it = engine
            .spec
            .iter()
            .flat_map(|spec| &spec.containers)
            .any(|it| it.image.as_deref() == Some(image.as_str()));
        let node = pod::node(&engine).filter(|_| !has_it && pod::lost_node(&engine).is_none());
        let Some(node) = node else {
            return Ok(());
        };
        match self
            .start_helper(game, self.objects.puller(game, image, node))
            .await
        {
            // Its container is meant to fail.
            Err(failure) if failure.code != Code::ContainerStartFailed => Err(failure),
            _ => Ok(()),
        }
    }

    pub(super) async fn start_save_helper(&self, game: &GameId) -> Result<RemoteSave> {
        if self.objects.settings.helper_image.is_empty() {
            return Err(
                Code::SnapshotFailed.because("RTMANAGER_KUBERNETES_HELPER_IMAGE is not set")
            );
        }
        // Most volumes can be mounted on only one node at a time.
        let engine = self.engine_pod(game).await?;
        if let Some(cause) = engine.as_ref().and_then(pod::lost_node) {
            return Err(Code::SnapshotFailed.because(cause));
        }
        self.remove_helpers(game).await?;
        self.provide_claim(game).await?;
        let token = Token::generate().expose().to_owned();
        let object = self
            .objects
            .save_helper(game, &token, engine.as_ref().and_then(pod::node));
        let (started, helper) = self.start_helper(game, object).await?;
        let address = started
            .status
            .as_ref()
            .and_then(|status| status.pod_ip.as_ref()?.parse::<IpAddr>().ok());
        let failed = || {
            let exit = pod::death(&started).unwrap_or_default();
            Code::SnapshotFailed.because(format!(
                "the helper pod does not answer. {}",
                exit.output.trim()
            ))
        };
        let addr = SocketAddr::new(address.ok_or_else(failed)?, HELPER_PORT);
        let listens = async {
            while TcpStream::connect(addr).await.is_err() {
                sleep(Duration::from_millis(10)).await;
            }
        };
        timeout(LISTEN_TIMEOUT, listens)
            .await
            .map_err(|_| failed())?;
        Ok(RemoteSave {
            addr,
            token,
            _helper: helper,
        })
    }

    /// The pod is deleted when the guard is dropped, or this is given up.
    async fn start_helper(&self, game: &GameId, object: Value) -> Result<(Pod, DropGuard)> {
        let place = self.helper_places.clone().acquire_owned().await;
        let created: Pod = self.cluster.create(object).await?;
        let (cluster, done, pod_name) = (
            self.cluster.clone(),
            CancellationToken::new(),
            created.name_any(),
        );
        let guard = done.clone().drop_guard();
        tokio::spawn(async move {
            let _place = place;
            done.cancelled().await;
            if let Err(error) = cluster.delete(&created, None).await {
                tracing::warn!(%error, "cannot delete a helper pod; the game's next start or snapshot does");
            }
        });
        Ok((
            self.await_start(&names::name(game), &pod_name).await?,
            guard,
        ))
    }

    /// A helper that a dead manager has left could still exchange the save, or hold the volume.
    pub(super) async fn remove_helpers(&self, game: &GameId) -> Result<()> {
        let (name, deadline) = (names::name(game), Instant::now() + REMOVAL_TIMEOUT);
        let mut changes = self.pods.changes_of(&name);
        let helpers = ListParams::default().labels(&format!("{GAME}={name},{ROLE}=helper"));
        loop {
            let mut left: Vec<Pod> = self.cluster.list(&helpers).await?;
            for helper in left
                .iter()
                .filter(|it| it.metadata.deletion_timestamp.is_none())
            {
                self.cluster.delete(helper, None).await?;
            }
            left.retain(|helper| !pod::is_over(helper));
            match left.first() {
                None => return Ok(()),
                Some(helper) if Instant::now() > deadline => {
                    let message = format!("the helper pod {} has not ended", helper.name_any());
                    return Err(Code::ServiceUnavailable.because(message));
                }
                Some(_) => changes.next(Duration::from_secs(2)).await,
            }
        }
    }

    async fn engine_pod(&self, game: &GameId) -> Result<Option<Pod>> {
        self.cluster
            .get(&names::engine_pod(&names::name(game)))
            .await
    }
}
