//! Moves a game to another patch release of its engine, or leaves it playing on the one that it has.
//!
//! Players are kept from the engine from the job's first claim until its end. The new version is
//! recorded only once its engine has answered at the right turn. If that does not happen, the old
//! image is put back, with the save from before the patch if a snapshot of it was taken. If that
//! fails too, recovery takes over.

use std::time::Duration;

use gamemaster_clients::{
    engine::State,
    runtime_manager::{Guards, RestoreRequest},
};
use gamemaster_entities::old_and_new;
use gamemaster_entities::{
    ErrorCode, Failure, Job, JobKind, LockedGame, Notice, OpKind,
    values::{EngineVersion, ImageRef, RuntimeStatus},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::replacement::{
    self, Action, FailedPatch, Progress, Purpose, Replacement, container_of, is_stopped,
};
use crate::{
    neighbours::Neighbours,
    rules::{health, recovery, snapshots},
    runner::{ClaimedJob, Setback, Workflow},
};

/// How much of a failed engine's output its error quotes.
const QUOTED_LINES: u32 = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patch {
    pub(crate) version: EngineVersion,
    pub(crate) image_ref: ImageRef,
    /// A turn that has failed is then tried again, as an owed turn is. Only rollouts ask for this.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) retry_turn: bool,
}

impl Workflow for Patch {
    const KIND: JobKind = JobKind::Patch;
    type Done = State;

    fn operations(_job: &Job) -> &'static [OpKind] {
        &[OpKind::Patch]
    }

    fn details(game: &LockedGame, job: &Job) -> Option<Value> {
        let old = game.before();
        Some(json!({
            "version": old_and_new(&old.current_engine_version, &job.args["version"]),
            "image_ref": old_and_new(&old.current_image_ref, &job.args["image_ref"]),
        }))
    }

    fn overtaken(&self, game: &LockedGame, _job: &Job) -> Option<Failure> {
        replacement::refusal(game)
    }

    fn must_wait(&self, game: &LockedGame, job: &Job) -> bool {
        replacement::must_wait(game, job)
    }

    async fn run(&self, claimed: &ClaimedJob, neighbours: &Neighbours) -> Result<State, Setback> {
        let progress = Progress::of(&claimed.job);
        if let Some(failed) = &progress.failed {
            return Err(Setback::Fail(
                put_back(claimed, neighbours, &progress, failed).await?,
            ));
        }
        if !progress.has_asked() && !neighbours.drain.wait(&claimed.job.game_id).await {
            return Err(Setback::WHILE_REDIS_IS_DOWN);
        }
        let has_snapshot = match neighbours.snapshot_timeout {
            Some(_) if !progress.has_asked() => {
                let note = |_: &mut LockedGame, job: &mut Job| {
                    Progress::edit(job, |progress| progress.has_snapshot = true)
                };
                claimed.record(note).await.map(|()| true)?
            }
            _ => progress.has_snapshot,
        };
        let game = &claimed.runtime;
        let (id, is_well) = (
            snapshots::id_for(&claimed.job),
            game.status == RuntimeStatus::Running,
        );
        let replacement = Replacement {
            action: Action::Patch {
                image: self.image_ref.clone(),
                snapshot: has_snapshot
                    .then(|| snapshots::request(game, id, game.current_turn, is_well)),
            },
            guards: Guards::meant_to_run(),
            purpose: Purpose::Patch,
        };
        match replacement.run(claimed, neighbours).await {
            Ok(state) if state.turn == claimed.runtime.current_turn => Ok(state),
            Ok(state) => {
                let turn = Some(state.turn);
                claimed
                    .record(move |_, job| {
                        Progress::edit(job, |progress| progress.engine_turn = turn)
                    })
                    .await?;
                Ok(state)
            }
            Err(Setback::Fail(failure)) if is_stopped(&failure) => Err(Setback::Fail(failure)),
            Err(setback) if claimed.would_fail(&setback) => {
                let cause = with_output(setback.into_failure()?, claimed, neighbours).await;
                Err(replacement::give_up(claimed, cause).await)
            }
            Err(setback) => Err(setback),
        }
    }

    fn succeed(&self, game: &mut LockedGame, state: &State) {
        game.runtime.current_engine_version = self.version.clone();
        game.runtime.current_image_ref = self.image_ref.clone();
        replacement::succeed(game);
        if self.retry_turn && game.status() == RuntimeStatus::GenerationFailed {
            recovery::play_failed_turn(game, state, game.now);
        }
    }

    fn abandon(game: &mut LockedGame, job: &Job, _failure: &Failure) {
        let progress = Progress::of(job);
        let has_asked = progress.has_asked();
        if progress
            .failed
            .map_or(has_asked, |failed| !failed.is_undone)
            && !game.status().has_ended()
        {
            game.edit_recovery(|recovery| recovery.image_is_in_doubt = true);
        }
        replacement::abandon(game, job);
    }

    fn report(game: &mut LockedGame, job: &Job, failure: &Failure) {
        if !Progress::of(job).is_reported && !is_stopped(failure) {
            game.emit_snapshot(Vec::new());
            game.notify(Notice::PatchFailed {
                failure_reason: failure.to_string(),
                version: job.args["version"].as_str().unwrap_or_default().to_owned(),
            });
        }
    }
}

impl Patch {
    pub(crate) fn new(version: EngineVersion, image_ref: ImageRef) -> Self {
        Self {
            version,
            image_ref,
            retry_turn: false,
        }
    }

    /// The turn at which a patch that has succeeded found its new engine.
    pub(crate) fn engine_turn(job: &Job) -> Option<i32> {
        let ours = || Some(job.outcome()?.ok()?.current_turn);
        Progress::of(job).engine_turn.or_else(ours)
    }
}

/// Adds what the new engine wrote, if it ran. The manager's own failures quote that already.
async fn with_output(cause: Failure, claimed: &ClaimedJob, neighbours: &Neighbours) -> Failure {
    if cause.code == ErrorCode::ServiceUnavailable {
        return cause;
    }
    let logs = neighbours
        .runtime_manager
        .logs(&claimed.job.game_id, QUOTED_LINES)
        .await;
    match logs
        .ok()
        .flatten()
        .map(|logs| health::end_of_output(&logs.output))
    {
        Some(output) if !output.is_empty() => Failure::new(
            cause.code,
            format!("{}; its last output: {output:?}", cause.message),
        ),
        _ => cause,
    }
}

/// Leaves the game on its old image if that can be done, and gives the failure with which the job ends.
async fn put_back(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    progress: &Progress,
    failed: &FailedPatch,
) -> Result<Failure, Setback> {
    let game = &claimed.runtime;
    let version = &game.current_engine_version;
    let save = match &failed.save_failure {
        Some(cause) => format!("; its save from before the patch was not put back: {cause}"),
        None => String::new(),
    };
    let undone = failed.and(&format!("the game stays on {version}{save}"));
    if failed.is_undone {
        return Ok(undone);
    }
    let is_untouched = !progress.has_asked()
        && !failed.may_go_on
        && neighbours
            .runtime_manager
            .find(&game.game_id)
            .await
            .is_ok_and(|record| {
                record.is_none_or(|record| {
                    record.is_running() && container_of(&record) == failed.first_container
                })
            });
    if !is_untouched {
        let (id, image) = (snapshots::id_for(&claimed.job), &game.current_image_ref);
        let replacement = Replacement {
            action: match progress.has_snapshot {
                true => Action::Restore {
                    request: RestoreRequest::new(id, Some(image.to_string()), None),
                    turn: None,
                },
                false => Action::patch(image),
            },
            guards: Guards::meant_to_run(),
            purpose: Purpose::PutBack,
        };
        if let Err(setback) = replacement.run(claimed, neighbours).await {
            let cause = setback.into_failure()?;
            if progress.has_snapshot {
                let note = move |_: &mut LockedGame, job: &mut Job| {
                    Progress::edit(job, |progress| progress.give_up_save(&cause))
                };
                claimed.record(note).await?;
                return Err(Setback::Wait(Duration::ZERO));
            }
            let cause = cause.message;
            return Ok(failed.and(&format!(
                "putting {version} back has failed too: {cause}{save}"
            )));
        }
    }
    replacement::note_undone(claimed, !is_untouched).await?;
    Ok(undone)
}
