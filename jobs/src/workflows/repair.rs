//! The steps that a rollback and a move share.

use std::time::Duration;

use gamemaster_clients::{
    CallError,
    engine::{self, State},
};
use gamemaster_entities::{Job, LockedGame, values::EngineEndpoint};

use super::replacement;
use crate::{
    neighbours::Neighbours,
    rules::turn_call,
    runner::{ClaimedJob, Setback},
};

const WHILE_A_CALL_IS_OPEN: Setback = Setback::Wait(Duration::from_millis(500));

/// A replica of release 0.1.0 would keep no player from the engine.
pub(super) fn must_wait(game: &LockedGame, job: &Job) -> bool {
    replacement::must_wait(game, job) || (!job.has_started() && game.beside_older_replica)
}

/// The state of the engine at `endpoint`, once no player's call and no turn call can change it.
pub(super) async fn idle_engine(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    endpoint: &EngineEndpoint,
) -> Result<State, Setback> {
    let game = &claimed.runtime;
    match neighbours.has_open_call(game, claimed.claimed_at).await {
        Ok(false) => {}
        Ok(true) => return Err(WHILE_A_CALL_IS_OPEN),
        Err(_) => return Err(Setback::WHILE_REDIS_IS_DOWN),
    }
    if !neighbours.drain.wait(&game.game_id).await {
        return Err(Setback::WHILE_REDIS_IS_DOWN);
    }
    let status = neighbours.engine.status(endpoint).await;
    status.map_err(|error| setback(&error))
}

pub(super) fn setback(error: &CallError) -> Setback {
    if error.is_shortage() {
        Setback::WHILE_WE_ARE_SHORT
    } else if turn_call::is_away(error) {
        Setback::Retry(engine::failure(error))
    } else {
        Setback::Fail(engine::failure(error))
    }
}
