//! The Lobby's request to register a game. It creates the game's row, in `starting`.

use gamemaster_entities::{
    Failure, LockedGame, Tx,
    values::{GameId, RuntimeStatus},
};

use super::intake::Request;
use crate::workflows::{Registration, already_registered};

impl Request for Registration {
    type Workflow = Self;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let game = match tx.lock(id).await? {
            Some(game) => game,
            None => {
                let version = tx.active_version(&self.target_engine_version).await?;
                tx.insert_runtime(id, &self.engine_endpoint, &version, &self.turn_schedule)
                    .await?;
                tx.lock_known(id).await?
            }
        };
        match game.status() {
            RuntimeStatus::Starting => Ok((game, Some(self.clone()))),
            _ => Err(already_registered(id)),
        }
    }
}
