//! The steps that patch and restart share: have the container replaced, then wait for its engine.
//!
//! Pulling an image outlasts a call to the Runtime Manager. So a call that times out, or finds it
//! busy, is followed in its record until that shows a new container.

use std::time::Duration;

use gamemaster_clients::{
    CallError, engine,
    runtime_manager::{self, Record},
};
use gamemaster_entities::{
    ErrorCode, Failure, Job, LockedGame, Time, storable,
    values::{EngineVersion, ImageRef, RuntimeStatus},
};
use serde::{Deserialize, Serialize};

use crate::{
    neighbours::Neighbours,
    rules::not_running,
    runner::{ClaimedJob, Setback},
};

const MAX_WAIT: Duration = Duration::from_secs(600);
/// The Runtime Manager may have failed or died with nobody to tell, so it is asked again.
const ASK_AGAIN_AFTER_SILENCE: Duration = Duration::from_secs(30);
const ASK_AGAIN_WHEN_BUSY: Duration = Duration::from_secs(2);

/// The version that a patch moves a game to.
#[derive(Clone)]
pub(super) struct Target {
    pub(super) version: EngineVersion,
    pub(super) image_ref: ImageRef,
}

/// How far the job has come. It is a stored format.
#[derive(Clone, Serialize, Deserialize)]
#[serde(tag = "step", rename_all = "snake_case")]
enum Progress {
    Asked {
        old_container: Option<String>,
        since: Time,
        ask_again_at: Time,
    },
    Replaced {
        since: Time,
    },
}

impl Progress {
    fn of(job: &Job) -> Option<Self> {
        Self::deserialize(job.progress.as_ref()?).ok()
    }

    fn store(&self, job: &mut Job) {
        job.progress = serde_json::to_value(self).ok();
    }
}

/// Why the game's container cannot be replaced, if it cannot.
pub(crate) fn refusal(game: &LockedGame) -> Option<Failure> {
    let status = game.status();
    (status == RuntimeStatus::Starting || status.has_ended()).then(|| not_running(game))
}

pub(super) fn must_wait(game: &LockedGame, job: &Job) -> bool {
    !job.has_started() && game.live_jobs().any(Job::has_started)
}

/// Without a patch, it is a restart.
pub(super) async fn run(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    patch: Option<&Target>,
) -> Result<(), Setback> {
    let since = match Progress::of(&claimed.job) {
        Some(Progress::Replaced { since }) => since,
        progress => {
            let record = replace(claimed, neighbours, patch, progress).await?;
            let patch = patch.cloned();
            let replaced = move |game: &mut LockedGame, job: &mut Job| {
                if let Some(Target { version, image_ref }) = patch.clone() {
                    game.runtime.current_engine_version = version;
                    game.runtime.current_image_ref = image_ref;
                }
                game.runtime.container_id = record.container_id.as_deref().map(storable);
                Progress::Replaced { since: game.now }.store(job);
            };
            claimed.record(replaced).await?;
            claimed.claimed_at
        }
    };
    let Err(error) = neighbours
        .engine
        .status(&claimed.runtime.engine_endpoint)
        .await
    else {
        return Ok(());
    };
    if claimed.claimed_at < since + neighbours.turn_generation_timeout {
        return Err(claimed.look_again(since));
    }
    let message = format!(
        "the new container does not serve the game: {}",
        engine::failure(&error).message
    );
    Err(Setback::Fail(Failure::new(
        ErrorCode::EngineUnreachable,
        message,
    )))
}

pub(super) fn abandon(game: &mut LockedGame, job: &Job) {
    let replaced = matches!(Progress::of(job), Some(Progress::Replaced { .. }));
    if replaced && game.move_to(RuntimeStatus::EngineUnreachable) {
        game.emit_snapshot(Vec::new());
    }
}

/// The record of the new container.
async fn replace(
    claimed: &ClaimedJob,
    neighbours: &Neighbours,
    patch: Option<&Target>,
    progress: Option<Progress>,
) -> Result<Record, Setback> {
    let (manager, id, now) = (
        &neighbours.runtime_manager,
        &claimed.job.game_id,
        claimed.claimed_at,
    );
    let record = manager.record(id).await;
    let (old_container, since) = match progress {
        Some(Progress::Asked {
            old_container,
            since,
            ask_again_at,
        }) => match record {
            Ok(record) if is_new(&record, old_container.as_deref(), patch) => return Ok(record),
            _ if now > since + MAX_WAIT => {
                let message = "Runtime Manager: the container was not replaced within ten minutes";
                return Err(Setback::Fail(Failure::new(
                    ErrorCode::ServiceUnavailable,
                    message,
                )));
            }
            _ if now < ask_again_at => return Err(claimed.look_again(since)),
            _ => (old_container, since),
        },
        _ => (
            record
                .map_err(|error| setback(&error))?
                .container_id
                .as_deref()
                .map(storable),
            now,
        ),
    };
    let ask_again_after = |pause: Duration| {
        let old_container = old_container.clone();
        claimed.record(move |game, job| {
            let (old_container, ask_again_at) = (old_container.clone(), game.now + pause);
            Progress::Asked {
                old_container,
                since,
                ask_again_at,
            }
            .store(job);
        })
    };

    ask_again_after(ASK_AGAIN_AFTER_SILENCE).await?;
    let reply = match (claimed.check_lease(), patch) {
        (Err(lapsed), _) => {
            ask_again_after(Duration::ZERO).await?;
            return Err(lapsed);
        }
        (_, Some(patch)) => manager.patch(id, &patch.image_ref).await,
        (_, None) => manager.restart(id).await,
    };
    match reply {
        Ok(record) => Ok(record),
        Err(CallError::TimedOut) => Err(claimed.look_again(since)),
        Err(error) if error.is_conflict() => {
            ask_again_after(ASK_AGAIN_WHEN_BUSY).await?;
            Err(claimed.look_again(since))
        }
        Err(error) => {
            ask_again_after(Duration::ZERO).await?;
            Err(setback(&error))
        }
    }
}

fn is_new(record: &Record, old_container: Option<&str>, patch: Option<&Target>) -> bool {
    record.is_running()
        && record.container_id.as_deref().map(storable).as_deref() != old_container
        && patch.is_none_or(|patch| record.image_ref.as_deref() == Some(patch.image_ref.as_str()))
}

fn setback(error: &CallError) -> Setback {
    let failure = runtime_manager::failure(error);
    if error.is_refusal() && !error.is_conflict() {
        Setback::Fail(failure)
    } else {
        Setback::Retry(failure)
    }
}
