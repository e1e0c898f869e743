//! The players' path: commands, orders, reports and who may send them. It is never queued or
//! retried, and reads only caches.

mod cache;
mod roster;

use std::sync::Arc;

use cache::CachedGame;
pub(crate) use cache::{CacheRefresher, GameCache};
use gamemaster_clients::{
    engine::{self, Batch, Engine, Reply},
    lobby::Lobby,
};
use gamemaster_entities::{
    ErrorCode, Failure, PlayerMapping,
    values::{GameId, RuntimeStatus, UserId},
};
use serde_json::value::RawValue;

pub(crate) use roster::Rosters;

use crate::metrics;

pub(crate) struct Players {
    pub(crate) games: Arc<GameCache>,
    pub(crate) engine: Engine,
    pub(crate) lobby: Arc<Lobby>,
}

impl Players {
    pub(crate) async fn forward(
        &self,
        id: &GameId,
        user: &UserId,
        batch: Batch,
        commands: &RawValue,
    ) -> Result<Reply, Failure> {
        let reply = async {
            let game = self.games.get(id).await?;
            if game.status != RuntimeStatus::Running {
                let message = format!("game {id} is {}", game.status);
                return Err(Failure::new(ErrorCode::RuntimeNotRunning, message));
            }
            let player = self.member(id, &game, user).await?;
            if player.banished_at.is_some() {
                return Err(forbidden(id, user, "has been banished from"));
            }
            let reply = self
                .engine
                .forward(&game.engine, batch, &player.race_name, commands);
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

    pub(crate) async fn report(
        &self,
        id: &GameId,
        user: &UserId,
        turn: u32,
    ) -> Result<reqwest::Response, Failure> {
        let report = async {
            let game = self.games.get(id).await?;
            let player = self.member(id, &game, user).await?;
            let report = self
                .engine
                .report(&game.engine.endpoint, &player.race_name, turn);
            report.await.map_err(|error| engine::failure(&error))
        };
        let report = report.await;
        metrics::REPORTS.add(1, &metrics::outcome(report.as_ref().err()));
        report
    }

    async fn member<'a>(
        &self,
        id: &GameId,
        game: &'a CachedGame,
        user: &UserId,
    ) -> Result<&'a PlayerMapping, Failure> {
        let player = game.players.get(user);
        let player = player.ok_or_else(|| forbidden(id, user, "has no race in"))?;
        let members = self.lobby.active_members(id, game.roster_epoch).await?;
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
