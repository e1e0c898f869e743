//! The steps that patch, restart and rollback share: have the container replaced, then wait for its engine.

mod progress;
mod request;

use std::time::Duration;

use gamemaster_clients::{
    engine::State,
    runtime_manager::{Guards, RestoreRequest, Runtime as Record, SnapshotRequest},
};
use gamemaster_entities::{
    CallState, ErrorCode, Failure, Job, LockedGame, Runtime, Time, storable,
    values::{ImageRef, RuntimeStatus},
};
pub(super) use progress::{FailedPatch, Progress};

use crate::{
    neighbours::Neighbours,
    rules::{
        health::{self, Probe},
        not_running, recovery, turn_call,
    },
    runner::{ClaimedJob, Setback},
};

/// What is asked of the Runtime Manager.
pub(super) struct Replacement {
    pub(super) action: Action,
    pub(super) guards: Guards,
    pub(super) purpose: Purpose,
}

pub(super) enum Action {
    /// The manager keeps the image that it has.
    Restart,
    Patch {
        image: ImageRef,
        snapshot: Option<SnapshotRequest>,
    },
    Restore {
        request: RestoreRequest,
        /// The turn that the engine must then show, if that is not the record's.
        turn: Option<i32>,
    },
}

impl Action {
    /// A patch that takes no snapshot.
    pub(super) fn patch(image: &ImageRef) -> Self {
        Self::Patch {
            image: image.clone(),
            snapshot: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// An operator's restart.
    Restart,
    /// Recovery's restart. It counts each start, and makes a new job for the next.
    Recovery,
    Patch,
    Rollback,
    /// The old image or save, after a patch or a rollback has failed. It gets one try, since recovery follows.
    PutBack,
}

/// Why the game's container cannot be replaced, if it cannot.
pub(crate) fn refusal(game: &LockedGame) -> Option<Failure> {
    let status = game.status();
    (status == RuntimeStatus::Starting || status.has_ended()).then(|| not_running(game))
}

pub(super) fn must_wait(game: &LockedGame, job: &Job) -> bool {
    !job.has_started() && game.live_jobs().any(Job::has_started)
}

pub(super) fn succeed(game: &mut LockedGame) {
    game.edit_recovery(|recovery| recovery.image_is_in_doubt = false);
    recovery::engine_is_back(game);
    health::engine_answers(game);
}

pub(super) fn abandon(game: &mut LockedGame, job: &Job) {
    let has_bad_engine = match Progress::of(job).failed {
        Some(failed) => !failed.is_undone && (failed.was_replaced || has_replaced(job)),
        None => has_replaced(job),
    };
    if has_bad_engine && game.move_to(RuntimeStatus::EngineUnreachable) {
        game.emit_snapshot(Vec::new());
    }
    // The job may have left the game without an engine, or found that it was stopped.
    if job.fence > 0 && game.status() != RuntimeStatus::Stopped {
        game.examine_now();
    }
}

/// Whether the Runtime Manager has refused because the game was stopped there, which is no alarm.
pub(super) fn is_stopped(failure: &Failure) -> bool {
    failure.code == ErrorCode::RuntimeNotRunning
}

/// Records that what the job has done is to be undone. Its next claim begins with that.
pub(super) async fn give_up(claimed: &ClaimedJob, cause: Failure) -> Setback {
    let note = move |game: &mut LockedGame, job: &mut Job| {
        Progress::edit(job, |progress| {
            // An older replica may have let players through to the new engine.
            progress.has_snapshot &= !game.beside_older_replica;
            progress.give_up(&cause, game.now);
        })
    };
    let noted = claimed.record(note).await;
    noted.err().unwrap_or(Setback::Wait(Duration::ZERO))
}

/// Records that the game is as it was before the job, and if so, that a new engine serves it.
pub(super) async fn note_undone(claimed: &ClaimedJob, is_served: bool) -> Result<(), Setback> {
    let note = move |game: &mut LockedGame, job: &mut Job| {
        if is_served {
            succeed(game);
        }
        Progress::edit(job, |progress| {
            if let Some(failed) = &mut progress.failed {
                failed.is_undone = true;
            }
        });
    };
    claimed.record(note).await
}

/// Whether the Runtime Manager has started a new container for the job.
pub(super) fn has_replaced(job: &Job) -> bool {
    Progress::of(job).replaced_at.is_some()
}

pub(super) fn container_of(record: &Record) -> Option<String> {
    record.container_id.as_deref().map(storable)
}

impl Replacement {
    /// Gives the new engine's state, once that is at the right turn.
    pub(super) async fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<State, Setback> {
        let progress = Progress::of(&claimed.job);
        if let Some(since) = progress.replaced_at {
            return self.await_engine(claimed, neighbours, since).await;
        }
        let (record, old_container) = self.replace(claimed, neighbours, progress).await?;
        let container = container_of(&record);
        let replaced = move |game: &mut LockedGame, job: &mut Job| {
            // No turn ran beside this job, so any call was sent before the old container ended.
            if container != old_container && turn_call::has_unknown_end(&game.runtime) {
                game.runtime.call_state = CallState::Over;
            }
            game.runtime.container_id.clone_from(&container);
            Progress::edit(job, |progress| progress.replaced_at = Some(game.now));
            game.now
        };
        let since = claimed.record(replaced).await?;
        self.await_engine(claimed, neighbours, since).await
    }

    async fn await_engine(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
        since: Time,
    ) -> Result<State, Setback> {
        let game: &Runtime = &claimed.runtime;
        let status = neighbours.engine.status(&game.engine_endpoint).await;
        if let (
            Action::Restore {
                turn: Some(turn), ..
            },
            Ok(state),
        ) = (&self.action, &status)
        {
            return match state.turn == *turn {
                true => Ok(state.clone()),
                false => Err(Setback::Fail(health::not_at_turn(state.turn, *turn))),
            };
        }
        let cause = match Probe::of(game, status) {
            Probe::Right(state) => return Ok(state),
            Probe::Wrong(mismatch) if mismatch.is_of_turn() => {
                let cause = mismatch.cause.clone();
                // A patch's engine is about to be replaced, so it says nothing of the game.
                if self.purpose != Purpose::Patch {
                    // An operator gets the cause as the answer, and needs no notification of it.
                    let notify = self.purpose == Purpose::Recovery;
                    claimed
                        .record(move |game, _| health::engine_is_wrong(game, &mismatch, notify))
                        .await?;
                }
                return Err(Setback::Fail(cause));
            }
            // An engine that is still loading its save may answer that it has no game.
            Probe::Wrong(mismatch) => mismatch.cause,
            Probe::Silent(cause) => cause,
        };
        let record = neighbours.runtime_manager.find(&game.game_id).await;
        let how = if record.is_ok_and(|record| record.is_some_and(|record| record.has_ended())) {
            "has ended"
        } else if claimed.claimed_at >= since + neighbours.engine_start_timeout {
            "does not serve the game"
        } else {
            return Err(claimed.look_again(since));
        };
        let message = format!("the new container {how}: {}", cause.message);
        Err(Setback::Fail(Failure::new(
            ErrorCode::EngineUnreachable,
            message,
        )))
    }
}
