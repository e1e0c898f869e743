//! The call for a turn, and its record on the game's row. How a call ended decides whether
//! another may follow, so that is recorded too.

use gamemaster_clients::engine;
use gamemaster_entities::{CallState, Job, LockedGame};

use super::result::{TurnResult, wrong_turn};
use crate::{
    neighbours::Neighbours,
    rules::turn_call::{CallEnd, end_of_call},
    runner::{ClaimedJob, Setback},
};

pub(super) fn record(game: &mut LockedGame) {
    game.runtime.call_state = CallState::Unknown;
    game.runtime.call_sent_at = Some(game.now);
}

/// Sends the call, which must be on record already.
pub(super) async fn send(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    turn: i32,
) -> Result<TurnResult, Setback> {
    if let Err(lapsed) = claimed.check_lease() {
        return Err(is_over(claimed, lapsed).await);
    }
    let runtime = &claimed.runtime;
    let reply = neighbours
        .engine
        .turn(&runtime.engine_endpoint, &runtime.game_id, turn);
    let (end, failure) = match reply.await {
        Ok(state) if state.turn != turn => (CallEnd::Refused, wrong_turn(&state, turn)),
        Ok(state) => match TurnResult::read(runtime, &state) {
            Ok(result) => return Ok(result),
            Err(violation) => (CallEnd::Refused, violation),
        },
        Err(error) => (end_of_call(&error), engine::failure(&error)),
    };
    Err(match end {
        CallEnd::Failed => is_over(claimed, Setback::Retry(failure)).await,
        CallEnd::Refused => is_over(claimed, Setback::Fail(failure)).await,
        CallEnd::Open(state) => {
            let note = move |game: &mut LockedGame, job: &mut Job| {
                game.runtime.call_state = state;
                job.set_error(Some(&failure));
            };
            claimed.record(note).await?;
            claimed.look_again(claimed.claimed_at)
        }
    })
}

/// Records that the engine is not working on the call, and then gives `setback`.
pub(super) async fn is_over(claimed: &ClaimedJob, setback: Setback) -> Setback {
    let recorded = claimed.record(|game, _| game.runtime.call_state = CallState::Over);
    recorded.await.err().unwrap_or(setback)
}
