//! The players' path: commands, orders, reports, readiness and who may send them. It is never queued or
//! retried, and all but readiness reads only caches.

mod cache;
mod failed_call;
mod hand_over;
mod ready;
mod roster;

use std::{sync::Arc, time::Duration};

use cache::CachedGame;
pub(crate) use cache::{CacheRefresher, GameCache};
use gamemaster_clients::{
    engine::{self, Batch, Engine, Reply},
    lobby::{Lobby, Members},
};
use gamemaster_entities::{
    ErrorCode, Failure, PlayerMapping, Store,
    values::{GameId, RuntimeStatus, UserId},
};
use serde_json::value::RawValue;
use tokio::time::Instant;

pub(crate) use roster::Rosters;

use crate::{
    commit::GameWriter,
    metrics,
    rules::{conflict, timing::GracePolicy},
    signals::PlayerCalls,
};

/// A look-up that takes longer than this was a wait, after which the game is read again.
const NO_WAIT: Duration = Duration::from_millis(1);

pub(crate) struct Players {
    pub(crate) store: Store,
    pub(crate) writer: Arc<GameWriter>,
    pub(crate) games: Arc<GameCache>,
    pub(crate) calls: Arc<PlayerCalls>,
    pub(crate) engine: Engine,
    pub(crate) lobby: Arc<Lobby>,
    pub(crate) grace: GracePolicy,
}

impl Players {
    /// Gives the engine's reply, and the turn for which the batch counts.
    pub(crate) async fn forward(
        &self,
        id: &GameId,
        user: &UserId,
        batch: Batch,
        commands: &RawValue,
        expected_turn: Option<i32>,
    ) -> Result<(Reply, i32), Failure> {
        let reply = async {
            let mut call = self.calls.arrive(id);
            let mut game = self.games.get_for_commands(id).await?;
            // The batch is meant for the turn that was next when it arrived, and for no later one.
            let turn = expected_turn.unwrap_or(game.next_turn);
            let is_in_step = (game.next_turn, game.status) == (turn, RuntimeStatus::Running);
            if game.is_being_patched || (!is_in_step && expected_turn.is_some()) {
                game = Box::pin(self.games.confirmed(id, game)).await?;
            }
            takes_orders(id, &game, turn)?;
            let checked_at = Instant::now();
            let (player, _) = self.member(id, &game, user).await?;
            check_not_banished(player)?;
            if checked_at.elapsed() > NO_WAIT {
                takes_orders(
                    id,
                    &*Box::pin(self.games.confirmed(id, game.clone())).await?,
                    turn,
                )?;
            }
            if !call.begin_sending() {
                let begun = conflict(format!(
                    "game {id} began a turn, a patch or a repair while this call waited"
                ));
                return Err(Box::pin(self.missed_turn(id, &game, turn))
                    .await
                    .unwrap_or(begun));
            }
            let race = &player.race_name;
            let reply =
                self.engine
                    .forward_for_turn(&game.engine, batch, race, commands, Some(turn));
            let error = match reply.await {
                Ok(reply) => return Ok((reply, turn)),
                Err(error) => error,
            };
            drop(call);
            Err(Box::pin(self.explain(id, &game, turn, error)).await)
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
            let (player, _) = self.member(id, &game, user).await?;
            let report = self
                .engine
                .report(&game.engine.endpoint, &player.race_name, turn);
            match report.await {
                Err(error) if game.status == RuntimeStatus::Finished && !error.is_refusal() => {
                    Err(self
                        .why_the_engine_is_gone(id)
                        .await
                        .unwrap_or_else(|| engine::failure(&error)))
                }
                report => report.map_err(|error| engine::failure(&error)),
            }
        };
        let report = report.await;
        metrics::REPORTS.add(1, &metrics::outcome(report.as_ref().err()));
        report
    }

    /// Why the game no longer takes orders for `turn`, if the database shows that it does not.
    async fn missed_turn(&self, id: &GameId, game: &Arc<CachedGame>, turn: i32) -> Option<Failure> {
        let game = self.games.confirmed(id, game.clone()).await.ok()?;
        takes_orders(id, &game, turn).err()
    }

    async fn why_the_engine_is_gone(&self, id: &GameId) -> Option<Failure> {
        let stop = self.store.runtime(id).await.ok()??.recovery?.engine_stop?;
        let at = stop.at.format("%Y-%m-%d %H:%M UTC");
        let why = if stop.by_retention {
            "because its retention was over; an operator can bring it back with `gamemaster games restart`"
        } else {
            "on request"
        };
        let message = format!("game {id} has finished, and its engine was stopped at {at} {why}");
        Some(Failure::new(ErrorCode::EngineUnreachable, message))
    }

    /// The user's race, and the member list that has them.
    async fn member<'a>(
        &self,
        id: &GameId,
        game: &'a CachedGame,
        user: &UserId,
    ) -> Result<(&'a PlayerMapping, Members), Failure> {
        let player = game.players.get(user);
        let player = player.ok_or_else(|| forbidden(id, user, "has no race in"))?;
        let members = self.lobby.active_members(id, game.roster_epoch).await?;
        if !members.contains(user.as_str()) {
            return Err(forbidden(id, user, "is not an active member of"));
        }
        Ok((player, members))
    }
}

fn takes_orders(id: &GameId, game: &CachedGame, turn: i32) -> Result<(), Failure> {
    if game.status != RuntimeStatus::Running {
        let message = format!("game {id} is {}", game.status);
        return Err(Failure::new(ErrorCode::RuntimeNotRunning, message));
    }
    if game.is_being_patched {
        let message = format!("game {id} is being patched or repaired");
        return Err(Failure::new(ErrorCode::RuntimeNotRunning, message));
    }
    if game.next_turn != turn {
        let next = game.next_turn;
        return Err(conflict(format!(
            "the next turn of game {id} is {next}, not {turn}"
        )));
    }
    Ok(())
}

fn check_not_banished(player: &PlayerMapping) -> Result<(), Failure> {
    match player.banished_at {
        Some(_) => Err(forbidden(
            &player.game_id,
            &player.user_id,
            "has been banished from",
        )),
        None => Ok(()),
    }
}

fn forbidden(id: &GameId, user: &UserId, why: &str) -> Failure {
    Failure::new(
        ErrorCode::Forbidden,
        format!("user {:?} {why} game {id}", user.as_str()),
    )
}
