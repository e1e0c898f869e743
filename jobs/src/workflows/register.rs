//! Initialises a game's engine, or attaches to one that holds the game, and starts its schedule. A
//! failure leaves no game behind.

use std::collections::HashMap;

use gamemaster_clients::{
    CallError,
    engine::{self, Engine, Player, State},
};
use gamemaster_entities::{
    DeadlineReason, Failure, Job, JobKind, LockedGame, OpKind, PlayerMapping, Standing,
    values::{EngineEndpoint, EngineVersion, GameId, Roster, RuntimeStatus, Schedule},
};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::repair;
use crate::{
    neighbours::Neighbours,
    rules::{conflict, deadline, turn_call::is_refused_for_good},
    runner::{ClaimedJob, Setback, Workflow},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Registration {
    pub engine_endpoint: EngineEndpoint,
    pub members: Roster,
    pub target_engine_version: EngineVersion,
    pub turn_schedule: Schedule,
}

/// The job's arguments. [`Registration`] is released, and so can gain no field.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Register {
    #[serde(flatten)]
    pub(crate) registration: Registration,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) early_turns: bool,
    /// The engine gets no init, and the game starts at the turn that it shows.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) attach: bool,
}

/// Where a game starts.
pub(crate) struct Beginning {
    turn: i32,
    /// The engine's players, in the roster's order. A race of an attached game may have died out.
    players: Vec<Option<Player>>,
}

impl Workflow for Register {
    const KIND: JobKind = JobKind::RegisterRuntime;
    type Done = Beginning;

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::RegisterRuntime]
    }

    fn details(_game: &LockedGame, job: &Job) -> Option<Value> {
        // The members are left to the game's players, since an audit row is kept for good.
        let mut details = job.args.clone();
        details.as_object_mut()?.remove("members");
        Some(details)
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        (game.status() != RuntimeStatus::Starting).then(|| already_registered(game.id()))
    }

    async fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<Beginning, Setback> {
        if self.attach {
            return self.registration.attach(&neighbours.engine).await;
        }
        let players = self.registration.initialise(claimed, neighbours).await?;
        let players = players.into_iter().map(Some).collect();
        Ok(Beginning { turn: 0, players })
    }

    fn succeed(&self, game: &mut LockedGame, Beginning { turn, players }: &Beginning) {
        let (mut mappings, mut standings, mut stats) = (Vec::new(), Vec::new(), Vec::new());
        game.runtime.current_turn = *turn;
        for (member, player) in self.registration.members.members().iter().zip(players) {
            mappings.push(PlayerMapping {
                game_id: game.id().clone(),
                user_id: member.user_id.clone(),
                race_name: member.race_name.clone(),
                engine_player_uuid: player.as_ref().map(|it| it.id).unwrap_or_default(),
                created_at: game.now,
                banished_at: None,
            });
            let (planets, population) = player.as_ref().map_or((0, 0), Player::figures);
            let (user_id, race_name) = (member.user_id.to_string(), member.race_name.to_string());
            let standing = Standing {
                user_id,
                race_name,
                planets,
                population,
            };
            match player {
                Some(_) => stats.push(standing.stats()),
                None => _ = game.edit_timing(|it| it.unlisted.insert(standing.user_id.clone())),
            }
            standings.push(standing);
        }
        game.add_players(mappings);
        game.set_standings(&standings);
        game.move_to(RuntimeStatus::Running);
        deadline::schedule_next_turn(game, DeadlineReason::Registration);
        game.emit_snapshot(stats);
    }

    fn abandon(game: &mut LockedGame, _job: &Job, _failure: &Failure) {
        if game.status() == RuntimeStatus::Starting {
            game.remove();
        }
    }
}

impl Registration {
    async fn attach(&self, engine: &Engine) -> Result<Beginning, Setback> {
        let status = engine.status(&self.engine_endpoint).await;
        let beginning = status.and_then(|state| {
            let fault = match state.turn {
                _ if state.finished => "its game has finished".to_owned(),
                _ if state.players.is_empty() => "it lists no race".to_owned(),
                turn @ ..0 => format!("it is at turn {turn}"),
                turn => {
                    return self
                        .listed(&state)
                        .map(|players| Beginning { turn, players });
                }
            };
            Err(CallError::Protocol(fault))
        });
        beginning.map_err(|error| repair::setback(&error))
    }

    async fn initialise(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<Vec<Player>, Setback> {
        let engine = &neighbours.engine.with_place(&self.engine_endpoint).await;
        let claimed_before = claimed.job.fence > 1;
        if claimed_before && let Some(players) = self.initialised(engine).await? {
            return Ok(players);
        }
        claimed.check_lease()?;
        let reply = engine.init(&self.engine_endpoint, &self.members).await;
        let error = match reply.and_then(|state| self.players(&state)) {
            Ok(players) => return Ok(players),
            Err(error) => error,
        };
        let failure = engine::failure(&error);
        match (&error, error.status().map(|status| status.as_u16())) {
            _ if error.is_shortage() => Err(Setback::WHILE_WE_ARE_SHORT),
            (_, Some(409)) => self
                .initialised(engine)
                .await?
                .ok_or(Setback::Fail(failure)),
            (CallError::NotConnected(_), _) | (_, Some(408 | 429 | 500)) => {
                Err(Setback::Retry(failure))
            }
            (CallError::Broken(_) | CallError::TimedOut, _) | (_, Some(501..)) => {
                let adopted = self.initialised(engine).await.ok().flatten();
                adopted.ok_or(Setback::Retry(failure))
            }
            _ => Err(Setback::Fail(failure)),
        }
    }

    /// The players, if an earlier call has left the engine with this roster at turn 0.
    async fn initialised(&self, engine: &Engine) -> Result<Option<Vec<Player>>, Setback> {
        match engine.status(&self.engine_endpoint).await {
            Ok(state) => Ok(self.players(&state).ok()),
            Err(error) if is_refused_for_good(&error) => Ok(None),
            Err(error) => Err(Setback::Retry(engine::failure(&error))),
        }
    }

    fn players(&self, state: &State) -> Result<Vec<Player>, CallError> {
        state.check_is_new(&self.members)?;
        Ok(self.listed(state)?.into_iter().flatten().collect())
    }

    /// The engine's player for each member. A race that is not in the roster is an error.
    fn listed(&self, state: &State) -> Result<Vec<Option<Player>>, CallError> {
        state.check_races(&self.members)?;
        let mut listed: HashMap<&str, &Player> = state
            .players
            .iter()
            .map(|player| (player.race_name.as_str(), player))
            .collect();
        let members = self.members.members().iter();
        let players = members.map(|member| listed.remove(member.race_name.as_str()).cloned());
        Ok(players.collect())
    }
}

pub(crate) fn already_registered(id: &GameId) -> Failure {
    conflict(format!("game {id} is already registered"))
}
