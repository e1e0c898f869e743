//! A request to stop a game, from an operator or from recovery.

use gamemaster_entities::{
    Failure, LockedGame, Tx,
    values::{GameId, RuntimeStatus},
};

use super::intake::Request;
use crate::{rules::conflict, workflows::Stop};

impl Request for Stop {
    type Workflow = Self;
    const OUTRANKS_RECOVERY: bool = true;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        // A game that cannot be read can still be stopped.
        let game = tx
            .lock(id)
            .await?
            .ok_or_else(|| Failure::runtime_not_found(id))?;
        match game.status() {
            RuntimeStatus::Starting => Err(conflict(format!("game {id} is still starting"))),
            RuntimeStatus::Stopped => Ok((game, None)),
            _ => Ok((game, Some(self.clone()))),
        }
    }
}
