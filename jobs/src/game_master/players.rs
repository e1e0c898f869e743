//! What players send and read, and the Lobby's changes to who plays.

use std::time::Duration;

use gamemaster_clients::engine::{Batch, Reply};
use gamemaster_entities::{
    Failure, Origin,
    values::{GameId, RaceName, UserId},
};
use serde_json::value::RawValue;

use super::GameMaster;
use crate::{metrics, rules::timing::readiness::ReadyCount};

const WHILE_BEING_REPLACED: Duration = Duration::from_millis(200);

impl GameMaster {
    /// Hands a player's commands or orders to the engine, under the race that is theirs.
    pub async fn forward(
        &self,
        id: &GameId,
        user: &UserId,
        batch: Batch,
        commands: &RawValue,
    ) -> Result<Reply, Failure> {
        let forwarded = self.forward_for_turn(id, user, batch, commands, None);
        forwarded.await.map(|(reply, _)| reply)
    }

    /// Like [`Self::forward`], and also gives the turn for which the batch counts. With
    /// `expected_turn` it is refused unless that is the turn which comes next.
    pub async fn forward_for_turn(
        &self,
        id: &GameId,
        user: &UserId,
        batch: Batch,
        commands: &RawValue,
        expected_turn: Option<i32>,
    ) -> Result<(Reply, i32), Failure> {
        self.0
            .players
            .forward(id, user, batch, commands, expected_turn)
            .await
    }

    /// A player's report, with its body still to be read. The game may be in any status.
    pub async fn report(
        &self,
        id: &GameId,
        user: &UserId,
        turn: u32,
    ) -> Result<reqwest::Response, Failure> {
        self.0.players.report(id, user, turn).await
    }

    /// Records that a player is ready for `turn`. When all are, it is generated at once.
    pub async fn say_ready(
        &self,
        id: &GameId,
        user: &UserId,
        turn: i32,
    ) -> Result<ReadyCount, Failure> {
        self.0.players.say_ready(id, user, Some(turn)).await
    }

    /// Records that a player is not ready for the next turn after all.
    pub async fn take_back_ready(&self, id: &GameId, user: &UserId) -> Result<ReadyCount, Failure> {
        self.0.players.say_ready(id, user, None).await
    }

    /// It waits for a patch, a rollback or a move that is under way, and is sent again if a restart cuts it off.
    pub async fn banish(
        &self,
        id: &GameId,
        race: &RaceName,
        origin: &Origin,
    ) -> Result<(), Failure> {
        loop {
            let (parts, id, race, origin) =
                (self.0.clone(), id.clone(), race.clone(), origin.clone());
            let attempt = self.uncancellable("banish", async move {
                let banished = parts.rosters.banish(&id, &race, origin).await;
                if banished != Ok(false) {
                    metrics::BANISHMENTS.add(1, &metrics::outcome(banished.as_ref().err()));
                }
                banished
            });
            if attempt.await? {
                return Ok(());
            }
            tokio::time::sleep(WHILE_BEING_REPLACED).await;
        }
    }

    /// A game that is not registered has nothing cached, so it is no error.
    pub async fn invalidate_memberships(&self, id: &GameId) -> Result<(), Failure> {
        self.0.rosters.invalidate_memberships(id).await
    }
}
