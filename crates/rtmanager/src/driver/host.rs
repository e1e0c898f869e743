//! Saves and addresses on the manager's own host, for the Docker and process drivers.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use async_trait::async_trait;
use gamemaster_entities::values::GameId;

use super::{Container, EngineSettings, Place, Placer, host_names};
use crate::blocking::blocking;
use crate::error::{Because, Code, Result};
use crate::loopback;
use crate::save::{self, Owner, Save, SaveFolder};
use crate::store::Store;

pub(crate) struct HostPlacer {
    pub(super) root: PathBuf,
    owner: Owner,
    /// `None` where engines are reached by their names on the Docker network.
    ports: Option<RangeInclusive<u16>>,
}

impl HostPlacer {
    pub(crate) fn new(settings: &EngineSettings) -> Self {
        Self {
            root: settings.root.clone(),
            owner: settings.owner,
            ports: settings.ports.clone(),
        }
    }

    fn folder(&self, game: &GameId) -> SaveFolder {
        SaveFolder::new(&self.root, game)
    }

    fn place(&self, game: &GameId, port: Option<u16>) -> Place {
        Place {
            endpoint: port.map_or_else(|| host_names::endpoint(game), loopback::endpoint),
            state_path: self.folder(game).path().to_string_lossy().into_owned(),
            port,
        }
    }
}

#[async_trait]
impl Placer for HostPlacer {
    async fn provide(&self, store: &Store, game: &GameId, endpoint: Option<&str>) -> Result<Place> {
        let (folder, owner) = (self.folder(game), self.owner);
        let made = blocking(move || folder.create(owner)).await;
        made.map_err(|error| {
            let path = self.folder(game).path().display().to_string();
            Code::StartConfigInvalid
                .because(format!("cannot keep the game's state in {path}: {error}"))
        })?;
        let Some(range) = self.ports.clone() else {
            return Ok(self.place(game, None));
        };
        // Nobody knows the port of an earlier, failed start, and it may have been the cause.
        if endpoint.is_none() {
            store.release_port(game).await?;
        }
        Ok(self.place(game, Some(store.reserve_port(game, range).await?)))
    }

    async fn adopt(&self, store: &Store, game: &GameId, container: &Container) -> Result<Place> {
        let port = container.port.filter(|_| self.ports.is_some());
        if let Some(port) = port {
            store.release_port(game).await?;
            store.claim_port(game, port).await?;
        }
        Ok(self.place(game, port))
    }

    async fn open_save(&self, game: &GameId) -> Result<Arc<dyn Save>> {
        Ok(Arc::new(self.folder(game)))
    }

    async fn staged_games(&self) -> Result<Vec<GameId>> {
        let root = self.root.clone();
        let games = blocking(move || save::staged_games(&root)).await;
        games.map_err(|error| {
            Code::InternalError.because(format!("cannot read the state root: {error}"))
        })
    }

    async fn delete(&self, game: &GameId) -> Result<()> {
        let folder = self.folder(game);
        blocking(move || folder.remove()).await.map_err(|error| {
            Code::InternalError.because(format!("cannot remove the game's folder: {error}"))
        })
    }
}
