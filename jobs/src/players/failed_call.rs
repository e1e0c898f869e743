//! What follows when an engine does not take a player's batch. Between two ticks, that can be the
//! only sign that the engine is frozen, or ahead of our record.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::{
    CallError,
    engine::{self, State},
};
use gamemaster_entities::{
    DeadlineReason, Failure, LockedGame, Queue,
    values::{GameId, RuntimeStatus},
};

use super::{Players, cache::CachedGame};
use crate::rules::{conflict, recovery};

/// A look that is under way has its end planned within this time.
const LOOK_IS_NEAR: Duration = Duration::from_secs(120);

impl Players {
    /// Gives the failure that the player should hear of.
    pub(super) async fn explain(
        &self,
        id: &GameId,
        game: &Arc<CachedGame>,
        turn: i32,
        error: CallError,
    ) -> Failure {
        if matches!(error, CallError::NotConnected(_) | CallError::TimedOut) && game.may_report() {
            self.change_later(id, ask_for_a_look);
        }
        // An engine answers 409 to a batch that came too late.
        if error.is_conflict() {
            if let Some(missed) = self.missed_turn(id, game, turn).await {
                return missed;
            }
            let status = self.engine.status(&game.engine.endpoint).await;
            if let Some(state) = status.ok().filter(|state| state.turn >= turn) {
                if game.may_report() {
                    self.change_later(id, move |game| catch_up(game, turn, &state));
                }
                return conflict(format!(
                    "the engine of game {id} has already generated turn {turn}"
                ));
            }
        }
        engine::failure(&error)
    }

    /// The player does not wait for it. If it is lost, a later batch asks again.
    fn change_later(&self, id: &GameId, change: impl Fn(&mut LockedGame) + Send + Sync + 'static) {
        let (writer, id) = (self.writer.clone(), id.clone());
        tokio::spawn(async move { writer.change(Queue::Control, &id, change).await });
    }
}

/// Asking anew discards a look that is under way. One at a frozen engine takes longer than the
/// pause between players' failed calls, and so would never end.
fn ask_for_a_look(game: &mut LockedGame) {
    let planned = game.runtime.examine_at;
    if planned.is_none_or(|at| at > game.now + LOOK_IS_NEAR) {
        game.examine_now();
    }
}

/// Makes `turn` due, since the engine has generated it. Its job then adopts it with no call.
/// Otherwise every batch would be refused until the next tick.
///
/// A game that is held or postponed gets no job, so it adopts the turn here.
fn catch_up(game: &mut LockedGame, turn: i32, state: &State) {
    let is_behind =
        game.status() == RuntimeStatus::Running && game.runtime.current_turn + 1 == turn;
    let gets_no_job = game.runtime.hold.is_some() || game.runtime.postponement(game.now).is_some();
    if is_behind && gets_no_job {
        if state.turn == turn && game.live_jobs().next().is_none() {
            recovery::play_failed_turn(game, state, game.now);
        }
    } else if is_behind && !game.is_due() {
        game.set_deadline(Some(game.now), DeadlineReason::EngineAhead);
    }
}
