//! An operator's requests to roll a game back, and to give it another endpoint.

use gamemaster_clients::runtime_manager::{self, Snapshot};
use gamemaster_entities::{
    Failure, LockedGame, Tx,
    values::{GameId, Reason},
};
use serde::Serialize;

use super::{
    Accepted, Caller, Requests, hold::older_replica, intake::Request, register::engine_in_use,
};
use crate::{
    rules::snapshots,
    runner::Workflow,
    workflows::{ChosenSnapshot, Move, Rollback, replacement_refusal},
};

/// Where a rollback takes a game.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RollbackTo {
    /// The newest unmarked snapshot of this turn, in the game's own line of history.
    Turn(i32),
    /// The snapshot with this id.
    Snapshot(String),
    /// The save that is in place, whose engine must show this turn.
    SaveInPlace(i32),
}

/// One of a game's snapshots.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GameSnapshot {
    pub snapshot: Snapshot,
    /// Whether the game as it is played now has come by way of it.
    pub is_in_history: bool,
}

#[derive(Serialize)]
struct RollbackRequest<'a> {
    to: &'a RollbackTo,
    reason: &'a Reason,
    /// A failure to read them counts only further on, since a repeated request needs none.
    #[serde(skip)]
    snapshots: Result<Vec<Snapshot>, Failure>,
}

impl Requests {
    pub(crate) async fn snapshots(&self, id: &GameId) -> Result<Vec<GameSnapshot>, Failure> {
        let game = self.store.runtime_to_show(id).await?;
        let placed = |snapshot| GameSnapshot {
            is_in_history: game.descends_from(&snapshots::save_point(&snapshot)),
            snapshot,
        };
        Ok(self
            .stored_snapshots(id)
            .await?
            .into_iter()
            .map(placed)
            .collect())
    }

    pub(crate) async fn roll_back(
        &self,
        id: &GameId,
        to: &RollbackTo,
        reason: &Reason,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        let snapshots = match to {
            RollbackTo::SaveInPlace(_) => Ok(Vec::new()),
            _ => self.stored_snapshots(id).await,
        };
        let request = RollbackRequest {
            to,
            reason,
            snapshots,
        };
        self.accept(id, &request, caller).await
    }

    async fn stored_snapshots(&self, id: &GameId) -> Result<Vec<Snapshot>, Failure> {
        let listed = self.neighbours.runtime_manager.snapshots(id).await;
        listed.map_err(|error| runtime_manager::failure(&error))
    }
}

impl Request for RollbackRequest<'_> {
    type Workflow = Rollback;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Rollback>), Failure> {
        let game = lock_for_repair(tx, id).await?;
        let (all, row) = (
            self.snapshots.as_ref().map_err(Clone::clone)?,
            &game.runtime,
        );
        let (turn, snapshot) = match self.to {
            RollbackTo::Turn(turn) => (*turn, Some(snapshots::of_turn(row, all, *turn)?)),
            RollbackTo::Snapshot(id) => {
                let snapshot = snapshots::by_id(row, all, id)?;
                (snapshot.turn, Some(snapshot))
            }
            RollbackTo::SaveInPlace(turn) => (*turn, None),
        };
        let rollback = Rollback {
            turn,
            reason: self.reason.clone(),
            snapshot: snapshot.map(|snapshot| ChosenSnapshot {
                id: snapshot.id.clone(),
                point: snapshots::save_point(snapshot),
            }),
        };
        Ok((game, Some(rollback)))
    }
}

impl Request for Move {
    type Workflow = Self;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let (game, endpoint) = (lock_for_repair(tx, id).await?, &self.engine_endpoint);
        if game.runtime.engine_endpoint == *endpoint && game.live_job(Self::KIND).is_none() {
            return Ok((game, None));
        }
        match tx.other_game_at(id, endpoint).await? {
            Some(other) => Err(engine_in_use(&other, endpoint)),
            None => Ok((game, Some(self.clone()))),
        }
    }
}

async fn lock_for_repair(tx: &Tx, id: &GameId) -> Result<LockedGame, Failure> {
    let game = tx.lock_known(id).await?;
    if game.beside_older_replica {
        return Err(older_replica("let players through during a repair"));
    }
    replacement_refusal(&game).map_or(Ok(game), Err)
}
