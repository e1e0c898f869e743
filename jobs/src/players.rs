//! The players' path. It is never queued or retried, and reads only caches.

use gamemaster_clients::engine::{self, Batch, Reply};
use gamemaster_entities::{
    ErrorCode, Failure, PlayerMapping,
    values::{GameId, RuntimeStatus, UserId},
};
use serde_json::value::RawValue;

use crate::{GameMaster, metrics, seating::Seating};

impl GameMaster {
    /// Hands a player's commands or orders to the engine, under the race that is theirs.
    pub async fn forward(
        &self,
        id: &GameId,
        user: &UserId,
        batch: Batch,
        commands: &RawValue,
    ) -> Result<Reply, Failure> {
        let reply = async {
            let seating = self.0.seatings.get(&self.0.store, id).await?;
            if seating.status != RuntimeStatus::Running {
                let message = format!("game {id} is {}", seating.status);
                return Err(Failure::new(ErrorCode::RuntimeNotRunning, message));
            }
            let player = self.member(id, &seating, user).await?;
            if player.banished_at.is_some() {
                return Err(forbidden(id, user, "has been banished from"));
            }
            let reply = self
                .0
                .engine
                .forward(&seating.engine, batch, &player.race_name, commands);
            reply.await.map_err(|error| engine::failure(&error))
        };
        let reply = reply.await;
        let counter = match batch {
            Batch::Commands => &metrics::COMMANDS,
            Batch::Orders => &metrics::ORDERS,
        };
        counter.add(1, &metrics::outcome(reply.as_ref().err()));
        reply
    }

    /// A player's report, with its body still to be read. The game may be in any status.
    pub async fn report(
        &self,
        id: &GameId,
        user: &UserId,
        turn: u32,
    ) -> Result<reqwest::Response, Failure> {
        let report = async {
            let seating = self.0.seatings.get(&self.0.store, id).await?;
            let player = self.member(id, &seating, user).await?;
            let report = self
                .0
                .engine
                .report(&seating.engine.endpoint, &player.race_name, turn);
            report.await.map_err(|error| engine::failure(&error))
        };
        let report = report.await;
        metrics::REPORTS.add(1, &metrics::outcome(report.as_ref().err()));
        report
    }

    async fn member<'a>(
        &self,
        id: &GameId,
        seating: &'a Seating,
        user: &UserId,
    ) -> Result<&'a PlayerMapping, Failure> {
        let player = seating.players.get(user);
        let player = player.ok_or_else(|| forbidden(id, user, "has no race in"))?;
        let members = self
            .0
            .lobby
            .active_members(id, seating.roster_epoch)
            .await?;
        if !members.contains(user.as_str()) {
            return Err(forbidden(id, user, "is not an active member of"));
        }
        Ok(player)
    }
}

fn forbidden(id: &GameId, user: &UserId, why: &str) -> Failure {
    Failure::new(
        ErrorCode::Forbidden,
        format!("user {:?} {why} game {id}", user.as_str()),
    )
}
