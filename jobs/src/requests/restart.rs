//! An operator's request for a new container.

use gamemaster_entities::{Failure, LockedGame, Tx, values::GameId};

use super::intake::Request;
use crate::workflows::{Restart, replacement_refusal};

impl Request for Restart {
    type Workflow = Self;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let game = tx.lock_known(id).await?;
        replacement_refusal(&game).map_or(Ok((game, Some(Self {}))), Err)
    }
}
