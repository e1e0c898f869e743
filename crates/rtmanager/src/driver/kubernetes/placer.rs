//! A game's claim and its Service. Neither has an owner, so Kubernetes never removes them by itself.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gamemaster_entities::values::GameId;
use k8s_openapi::api::core::v1::{PersistentVolumeClaim, Service};
use tokio::time::{Instant, sleep};

use super::{KubernetesDriver, names};
use crate::driver::{Container, PORT, Place, Placer};
use crate::error::{Because, Code, Result};
use crate::save::Save;
use crate::store::Store;

const CLAIM_REMOVAL_TIMEOUT: Duration = Duration::from_secs(10);

#[async_trait]
impl Placer for KubernetesDriver {
    /// The endpoint is the Service's address. A name could be cached with the address of an old
    /// pod, which may be another game's by now.
    async fn provide(&self, _: &Store, game: &GameId, endpoint: Option<&str>) -> Result<Place> {
        let name = names::name(game);
        let service = match self.cluster.get::<Service>(&name).await? {
            Some(service) => service,
            // The Game Master keeps a game's endpoint, so a lost Service must get its address again.
            None => {
                let address = endpoint.and_then(cluster_address);
                self.cluster
                    .create(self.objects.service(game, address.as_deref()))
                    .await?
            }
        };
        let address = service
            .spec
            .and_then(|spec| spec.cluster_ip?.parse::<IpAddr>().ok());
        let address = address.ok_or_else(|| {
            Code::StartConfigInvalid.because(format!("the Service {name} has no address"))
        })?;
        Ok(Place {
            endpoint: format!("http://{}", SocketAddr::new(address, PORT)),
            state_path: format!("persistentvolumeclaim/{name}"),
            port: None,
        })
    }

    async fn adopt(&self, store: &Store, game: &GameId, _: &Container) -> Result<Place> {
        self.provide(store, game, None).await
    }

    async fn open_save(&self, game: &GameId) -> Result<Arc<dyn Save>> {
        match self.start_save_helper(game).await {
            Ok(save) => Ok(Arc::new(save)),
            Err(failure) if failure.is_outage => Err(failure),
            Err(failure) => Err(Code::SnapshotFailed.because(failure.message)),
        }
    }

    /// Each helper clears its volume's staging as it leaves.
    async fn staged_games(&self) -> Result<Vec<GameId>> {
        Ok(Vec::new())
    }

    async fn delete(&self, game: &GameId) -> Result<()> {
        self.remove_helpers(game).await?;
        let (cluster, name) = (&self.cluster, names::name(game));
        if let Some(claim) = cluster.get::<PersistentVolumeClaim>(&name).await? {
            cluster.delete(&claim, None).await?;
        }
        match cluster.get::<Service>(&name).await? {
            Some(service) => cluster.delete(&service, None).await,
            None => Ok(()),
        }
    }
}

impl KubernetesDriver {
    /// A claim that never got a volume holds no save. If it stayed, a mended storage class would not count.
    pub(super) async fn withdraw_unbound_claim(&self, game: &GameId) -> Result<()> {
        let claim = self
            .cluster
            .get::<PersistentVolumeClaim>(&names::name(game))
            .await?;
        match claim.filter(|it| {
            it.spec
                .as_ref()
                .is_some_and(|spec| spec.volume_name.is_none())
        }) {
            Some(claim) => self.cluster.delete(&claim, None).await,
            None => Ok(()),
        }
    }

    /// Makes the claim, unless it is there, and says whether it has.
    pub(super) async fn provide_claim(&self, game: &GameId) -> Result<bool> {
        let (name, deadline) = (names::name(game), Instant::now() + CLAIM_REMOVAL_TIMEOUT);
        while let Some(claim) = self.cluster.get::<PersistentVolumeClaim>(&name).await? {
            if claim.metadata.deletion_timestamp.is_none() {
                return Ok(false);
            }
            if Instant::now() > deadline {
                return Err(
                    Code::StartConfigInvalid.because(format!("the claim {name} is being deleted"))
                );
            }
            sleep(Duration::from_millis(200)).await;
        }
        let created = self
            .cluster
            .create::<PersistentVolumeClaim>(self.objects.claim(game));
        created.await.map(|_| true)
    }
}

/// Gives `None` for the endpoint of another driver.
fn cluster_address(endpoint: &str) -> Option<String> {
    let addr: SocketAddr = endpoint.strip_prefix("http://")?.parse().ok()?;
    (!addr.ip().is_loopback()).then(|| addr.ip().to_string())
}
