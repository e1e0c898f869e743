//! Moves a game to another patch release of its engine.

use gamemaster_clients::runtime_manager::Guards;
use gamemaster_entities::{
    Failure, Job, JobKind, LockedGame, OpKind,
    values::{EngineVersion, ImageRef},
};
use serde::{Deserialize, Serialize};

use super::replacement::{self, Replacement};
use crate::{
    neighbours::Neighbours,
    runner::{ClaimedJob, Setback, Workflow},
};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub(crate) version: EngineVersion,
    pub(crate) image_ref: ImageRef,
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

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        replacement::must_wait(game, job)
    }

    async fn run(&self, claimed: &ClaimedJob, neighbours: &Neighbours) -> Result<(), Setback> {
        let target = replacement::Target {
            version: self.version.clone(),
            image_ref: self.image_ref.clone(),
        };
        let replacement = Replacement {
            target: Some(target),
            guards: Guards::meant_to_run(),
            is_automatic: false,
        };
        replacement.run(claimed, neighbours).await
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        replacement::succeed(game);
    }

    fn abandon(game: &mut LockedGame, job: &Job, _failure: &Failure) {
        replacement::abandon(game, job);
    }
}
