//! Gives a game a new container on the image that it has.

use gamemaster_entities::{Failure, Job, JobKind, LockedGame, OpKind};
use serde::{Deserialize, Serialize};

use super::replacement;
use crate::{
    neighbours::Neighbours,
    rules::health,
    runner::{ClaimedJob, Setback, Workflow},
};

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Restart {}

impl Workflow for Restart {
    const KIND: JobKind = JobKind::Restart;
    type Done = ();

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Restart]
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        replacement::refusal(game)
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        replacement::must_wait(game, job)
    }

    async fn run(&self, claimed: &ClaimedJob, neighbours: &Neighbours) -> Result<(), Setback> {
        replacement::run(claimed, neighbours, None).await
    }

    fn succeed(&self, game: &mut LockedGame, (): &()) {
        health::engine_answers(game);
    }

    fn abandon(game: &mut LockedGame, job: &Job, _failure: &Failure) {
        replacement::abandon(game, job);
    }
}
