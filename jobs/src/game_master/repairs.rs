//! What puts right a game that no restart cures.

use gamemaster_entities::{
    Failure, Origin,
    values::{EngineEndpoint, GameId, RaceName, Reason, UserId},
};

use super::GameMaster;
use crate::{
    requests::{Accepted, Caller, GameSnapshot, RollbackTo},
    workflows::Move,
};

impl GameMaster {
    /// The copies of the game's save, newest first.
    pub async fn snapshots(&self, id: &GameId) -> Result<Vec<GameSnapshot>, Failure> {
        self.0.requests.snapshots(id).await
    }

    /// Takes the game back to an earlier save. What players have sent since that save is lost.
    pub async fn roll_back(
        &self,
        id: &GameId,
        to: &RollbackTo,
        reason: &Reason,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.0.requests.roll_back(id, to, reason, caller).await
    }

    /// Gives the game another endpoint, if the engine there holds it at the right turn.
    pub async fn move_engine(
        &self,
        id: &GameId,
        engine_endpoint: EngineEndpoint,
        reason: Reason,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        let request = Move {
            engine_endpoint,
            reason,
        };
        self.0.requests.accept(id, &request, caller).await
    }

    /// Passes a race, with its figures and reports, to another user. A repeat changes nothing.
    pub async fn hand_over(
        &self,
        id: &GameId,
        race: &RaceName,
        substitute: &UserId,
        reason: Option<&Reason>,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let rosters = &self.0.rosters;
        rosters
            .hand_over(id, race, substitute, reason, origin)
            .await
    }

    /// Deletes all that is stored of a game that has ended. `with_save` also has the Runtime Manager
    /// stop its engine, and delete its save and its snapshots.
    pub async fn purge(
        &self,
        id: &GameId,
        with_save: bool,
        reason: Option<Reason>,
        origin: &Origin,
    ) -> Result<(), Failure> {
        let (requests, id, origin) = (self.0.requests.clone(), id.clone(), origin.clone());
        let work = async move {
            requests
                .purge(&id, with_save, reason.as_ref(), &origin)
                .await
        };
        self.uncancellable("purge", work).await
    }
}
