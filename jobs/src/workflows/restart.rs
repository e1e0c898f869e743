//! Gives a game a new container on the image that it has.

use gamemaster_entities::{Failure, Job, JobKind, LockedGame, OpKind, Tx, values::GameId};
use serde::{Deserialize, Serialize};

use super::{Setback, Workflow, replacement};
use crate::{Accepted, Caller, GameMaster, attempt::Attempt, health, intake::Request};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Restart {}

impl GameMaster {
    pub async fn restart(&self, id: &GameId, caller: &Caller) -> Result<Accepted, Failure> {
        self.accept(id, &Restart {}, caller).await
    }
}

impl Request for Restart {
    type Workflow = Self;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Self>), Failure> {
        let game = tx.lock_known(id).await?;
        replacement::refusal(&game).map_or(Ok((game, Some(Self {}))), Err)
    }
}

impl Workflow for Restart {
    const KIND: JobKind = JobKind::Restart;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Restart]
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        replacement::refusal(game)
    }

    fn waits_for(other: &Job) -> bool {
        other.has_started()
    }

    async fn run(&self, attempt: &Attempt) -> Result<(), Setback> {
        replacement::run(attempt, None).await
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        health::recover(game);
    }

    fn abandon(game: &mut LockedGame, job: &Job, _failure: &Failure) {
        replacement::abandon(game, job);
    }
}
