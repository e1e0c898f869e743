//! The Lobby's request to register a game. It creates the game's row, in `starting`.
//!
//! An engine serves one game at a time, since two schedules would each generate its turns.

use gamemaster_entities::{
    Failure, LockedGame, Tx,
    values::{EngineEndpoint, GameId, RuntimeStatus},
};

use super::{intake::Request, older_replica};
use crate::{
    rules::conflict,
    workflows::{Register, already_registered},
};

impl Request for Register {
    type Workflow = Self;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let asked = &self.registration;
        let mut game = match tx.lock(id).await? {
            Some(game) => game,
            None => {
                let version = tx.active_version(&asked.target_engine_version).await?;
                let endpoint = &asked.engine_endpoint;
                let is_new = tx.insert_runtime(id, endpoint, &version, &asked.turn_schedule);
                if is_new.await?
                    && let Some(other) = tx.claim_engine(id, endpoint).await?
                {
                    return Err(engine_in_use(&other, endpoint));
                }
                tx.lock_known(id).await?
            }
        };
        match game.status() {
            RuntimeStatus::Starting if self.attach && game.beside_older_replica => {
                Err(older_replica("initialise the engine"))
            }
            RuntimeStatus::Starting => {
                game.runtime.early_turns = self.early_turns;
                Ok((game, Some(self.clone())))
            }
            _ => Err(already_registered(id)),
        }
    }
}

pub(super) fn engine_in_use(other: &GameId, endpoint: &EngineEndpoint) -> Failure {
    conflict(format!(
        "engine_endpoint: game {other} uses the engine at {endpoint}, and has not ended"
    ))
}
