//! An operator's request for a new container, and recovery's.

use gamemaster_entities::{Failure, LockedGame, Tx, values::GameId};
use serde::Serialize;

use super::intake::Request;
use crate::{rules::recovery, workflows::Restart};

impl Request for Restart {
    type Workflow = Self;
    const OUTRANKS_RECOVERY: bool = true;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let game = tx.lock_known(id).await?;
        Self::refusal(&game).map_or(Ok((game, Some(Self::default()))), Err)
    }
}

/// Recovery's request for the restart that it has planned, if that is still due.
#[derive(Serialize)]
pub(crate) struct PlannedRestart;

impl Request for PlannedRestart {
    type Workflow = Restart;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Restart>), Failure> {
        let mut game = tx.lock_known(id).await?;
        let restart = recovery::begin_restart(&mut game).map(|outage| Restart {
            outage: Some(outage),
        });
        Ok((game, restart))
    }
}
