//! Moves a game to another patch release of its engine.

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobKind, LockedGame, OpKind, Tx,
    values::{EngineVersion, GameId, ImageRef},
};
use serde::{Deserialize, Serialize};

use super::{Setback, Workflow, replacement};
use crate::{Accepted, Caller, GameMaster, attempt::Attempt, health, intake::Request};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub(crate) version: EngineVersion,
    pub(crate) image_ref: ImageRef,
}

impl GameMaster {
    pub async fn patch(
        &self,
        id: &GameId,
        version: EngineVersion,
        caller: &Caller,
    ) -> Result<Accepted, Failure> {
        self.accept(id, &PatchTo { version }, caller).await
    }
}

#[derive(Serialize)]
struct PatchTo {
    version: EngineVersion,
}

impl Request for PatchTo {
    type Workflow = Patch;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Patch>), Failure> {
        let game = tx.lock_known(id).await?;
        if let Some(refusal) = replacement::refusal(&game) {
            return Err(refusal);
        }
        let target = tx.active_version(&self.version).await?;
        let (version, current) = (target.version, &game.runtime.current_engine_version);
        if !version.is_patch_of(current) {
            let message = format!(
                "game {id} runs {current}, and {version} differs in its major or minor number"
            );
            return Err(Failure::new(ErrorCode::SemverPatchOnly, message));
        }
        Ok((
            game,
            Some(Patch {
                version,
                image_ref: target.image_ref,
            }),
        ))
    }
}

impl Workflow for Patch {
    const KIND: JobKind = JobKind::Patch;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Patch]
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        replacement::refusal(game)
    }

    fn waits_for(other: &Job) -> bool {
        other.has_started()
    }

    async fn run(&self, attempt: &Attempt) -> Result<(), Setback> {
        replacement::run(attempt, Some(self)).await
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        health::recover(game);
    }

    fn abandon(game: &mut LockedGame, job: &Job, _failure: &Failure) {
        replacement::abandon(game, job);
    }
}
