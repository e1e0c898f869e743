//! Gives a game another endpoint, once the engine there has shown that it holds the game.

use gamemaster_entities::old_and_new;
use gamemaster_entities::{
    Failure, Job, JobKind, LockedGame, OpKind,
    values::{EngineEndpoint, Reason},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{repair, replacement};
use crate::{
    neighbours::Neighbours,
    rules::{health, recovery, turn_call, turn_result::TurnResult},
    runner::{ClaimedJob, Setback, Workflow},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Move {
    /// The search for an engine's game reads this from live jobs.
    pub(crate) engine_endpoint: EngineEndpoint,
    pub(crate) reason: Reason,
}

impl Workflow for Move {
    const KIND: JobKind = JobKind::Move;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Move]
    }

    fn details(game: &LockedGame, job: &Job) -> Option<Value> {
        let (old, new) = (&game.before().engine_endpoint, &job.args["engine_endpoint"]);
        Some(json!({"reason": job.args["reason"], "engine_endpoint": old_and_new(old, new)}))
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        replacement::refusal(game)
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        repair::must_wait(game, job)
    }

    async fn run(&self, claimed: &ClaimedJob, neighbours: &Neighbours) -> Result<(), Setback> {
        let game = &claimed.runtime;
        // Snapshots and restarts would go on with the engine that was left behind.
        if let Ok(Some(record)) = neighbours.runtime_manager.find(&game.game_id).await
            && record.is_in_use()
            && record.engine_endpoint == game.engine_endpoint.as_str()
        {
            let message = "the Runtime Manager runs this game's engine, which keeps its endpoint";
            return Err(Setback::Fail(crate::rules::conflict(message)));
        }
        let state = repair::idle_engine(claimed, neighbours, &self.engine_endpoint).await?;
        if !turn_call::is_right_turn(game, state.turn) {
            let cause = health::not_at_turn(state.turn, game.current_turn);
            return Err(Setback::Fail(cause));
        }
        let ours = TurnResult::of_our_game(game, &state);
        ours.map(drop).map_err(Setback::Fail)
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        game.runtime.engine_endpoint = self.engine_endpoint.clone();
        // Every replica has the old endpoint in its copy of the game.
        game.change_roster();
        recovery::engine_is_back(game);
        health::engine_answers(game);
    }
}
