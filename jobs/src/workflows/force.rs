//! An operator's request for the next turn, now.

use gamemaster_entities::{
    Failure, LockedGame, Tx,
    values::{GameId, RuntimeStatus},
};
use serde::Serialize;

use super::{Turn, allow_another_call, conflict, not_running};
use crate::{Accepted, Caller, GameMaster, intake::Request};

#[derive(Serialize)]
struct Force {
    expected_turn: Option<i32>,
}

impl GameMaster {
    /// With `expected_turn`, only if that is the turn which comes next.
    pub async fn force_next_turn(
        &self,
        id: &GameId,
        expected_turn: Option<i32>,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.accept(id, &Force { expected_turn }, caller).await
    }
}

impl Request for Force {
    type Workflow = Turn;
    /// A force that races a tick gives one turn in all.
    const TAKES_OVER: bool = true;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Turn>), Failure> {
        let mut game = tx.lock_known(id).await?;
        if !matches!(
            game.status(),
            RuntimeStatus::Running | RuntimeStatus::GenerationFailed
        ) {
            return Err(not_running(&game));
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
            }),
        ))
    }
}
