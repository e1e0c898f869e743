//! An operator's request for the next turn, now.

use gamemaster_entities::{
    Failure, LockedGame, Tx,
    values::{GameId, RuntimeStatus},
};
use serde::Serialize;

use super::intake::Request;
use crate::{
    rules::{
        conflict,
        health::has_wrong_engine,
        turn_call::allow_another_call,
        turn_start::{Trigger, may_start},
    },
    workflows::Turn,
};

#[derive(Serialize)]
pub(crate) struct Force {
    /// If given, the request is refused unless this is the turn that comes next.
    pub(crate) expected_turn: Option<i32>,
}

impl Request for Force {
    type Workflow = Turn;
    /// A force that races a tick gives one turn in all.
    const TAKES_OVER: bool = true;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Turn>), Failure> {
        let mut game = tx.lock_known(id).await?;
        // An engine at a wrong turn never becomes right by itself. The turn adopts one that is ahead.
        if game.status() == RuntimeStatus::EngineUnreachable && has_wrong_engine(&game.runtime) {
            game.move_to(RuntimeStatus::Running);
        }
        if let Some(refusal) = may_start(&game, Trigger::Operator).refusal() {
            return Err(refusal);
        }
        let turn = game.runtime.current_turn + 1;
        if let Some(expected) = self.expected_turn.filter(|&expected| expected != turn) {
            return Err(conflict(format!(
                "the next turn of game {id} is {turn}, not {expected}"
            )));
        }
        allow_another_call(&mut game);
        Ok((
            game,
            Some(Turn {
                turn,
                forced: true,
                by_operator: true,
                stepped: false,
            }),
        ))
    }
}
