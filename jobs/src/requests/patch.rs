//! An operator's request to move a game to another version.

use gamemaster_entities::{
    ErrorCode, Failure, LockedGame, Tx,
    values::{EngineVersion, GameId},
};
use serde::Serialize;

use super::intake::Request;
use crate::workflows::{Patch, replacement_refusal};

#[derive(Serialize)]
pub(crate) struct PatchTo {
    pub(crate) version: EngineVersion,
}

impl Request for PatchTo {
    type Workflow = Patch;

    async fn admit(&self, tx: &Tx, id: &GameId) -> Result<(LockedGame, Option<Patch>), Failure> {
        let game = tx.lock_known(id).await?;
        if let Some(refusal) = replacement_refusal(&game) {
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
        Ok((game, Some(Patch::new(version, target.image_ref))))
    }
}
