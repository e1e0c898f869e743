//! The steps that patch and restart share: have the container replaced, then wait for its engine.
//!
//! Pulling an image outlasts a call to the Runtime Manager. So a call that times out, or finds it
//! busy, is followed in its record until that shows a new container.

use std::time::Duration;

use gamemaster_clients::{
    CallError,
    runtime_manager::{self, ErrorCode as ManagerCode, Guards, ReplaceError, Runtime as Record},
};
use gamemaster_entities::{
    CallState, ErrorCode, Failure, Job, LockedGame, Runtime, Time, storable,
    values::{EngineVersion, ImageRef, RuntimeStatus},
};
use serde::{Deserialize, Serialize};

use crate::{
    neighbours::Neighbours,
    rules::{
        health::{self, Probe},
        not_running, recovery, turn_call,
    },
    runner::{ClaimedJob, Setback},
};

const MAX_WAIT: Duration = Duration::from_secs(600);
/// The Runtime Manager may have failed or died with nobody to tell, so it is asked again.
const ASK_AGAIN_AFTER_SILENCE: Duration = Duration::from_secs(30);
const ASK_AGAIN_WHEN_BUSY: Duration = Duration::from_secs(2);
/// The manager is often busy only for the moment that it takes to record an engine's death.
const ASK_AGAIN_WHEN_FIRST_BUSY: Duration = Duration::from_millis(200);

/// What is asked of the Runtime Manager.
pub(super) struct Replacement {
    /// Without a target it is a restart.
    pub(super) target: Option<Target>,
    pub(super) guards: Guards,
    /// Recovery asks for it, which counts each start and makes a new job for the next.
    pub(super) is_automatic: bool,
}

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
        /// The record has shown the replacement under way.
        #[serde(default)]
        has_begun: bool,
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

pub(super) fn succeed(game: &mut LockedGame) {
    recovery::engine_is_back(game);
    health::engine_answers(game);
}

pub(super) fn abandon(game: &mut LockedGame, job: &Job) {
    if has_replaced(job) && game.move_to(RuntimeStatus::EngineUnreachable) {
        game.emit_snapshot(Vec::new());
    }
    // The job may have left the game without an engine, or found that it was stopped.
    if job.fence > 0 && game.status() != RuntimeStatus::Stopped {
        game.examine_now();
    }
}

/// Whether the Runtime Manager has started a new container for the job.
pub(super) fn has_replaced(job: &Job) -> bool {
    matches!(Progress::of(job), Some(Progress::Replaced { .. }))
}

impl Replacement {
    pub(super) async fn run(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
    ) -> Result<(), Setback> {
        let since = match Progress::of(&claimed.job) {
            Some(Progress::Replaced { since }) => since,
            progress => {
                let (record, old_container) = self.replace(claimed, neighbours, progress).await?;
                let (target, container) = (self.target.clone(), container_of(&record));
                let replaced = move |game: &mut LockedGame, job: &mut Job| {
                    if let Some(Target { version, image_ref }) = target.clone() {
                        game.runtime.current_engine_version = version;
                        game.runtime.current_image_ref = image_ref;
                    }
                    // No turn ran beside this job, so any call was sent before the old container ended.
                    if container != old_container && turn_call::has_unknown_end(&game.runtime) {
                        game.runtime.call_state = CallState::Over;
                    }
                    game.runtime.container_id.clone_from(&container);
                    Progress::Replaced { since: game.now }.store(job);
                };
                claimed.record(replaced).await?;
                claimed.claimed_at
            }
        };
        self.await_engine(claimed, neighbours, since).await
    }

    async fn await_engine(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
        since: Time,
    ) -> Result<(), Setback> {
        let game: &Runtime = &claimed.runtime;
        let status = neighbours.engine.status(&game.engine_endpoint).await;
        let cause = match Probe::of(game, status) {
            Probe::Right(_) => return Ok(()),
            Probe::Wrong(mismatch) if mismatch.is_of_turn() => {
                // An operator gets the cause as the answer, and needs no notification of it.
                let (cause, notify) = (mismatch.cause.clone(), self.is_automatic);
                claimed
                    .record(move |game, _| health::engine_is_wrong(game, &mismatch, notify))
                    .await?;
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

    /// Gives the record of the new container, and the container that it has replaced.
    async fn replace(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
        progress: Option<Progress>,
    ) -> Result<(Record, Option<String>), Setback> {
        let (manager, id, now) = (
            &neighbours.runtime_manager,
            &claimed.job.game_id,
            claimed.claimed_at,
        );
        let record = manager.find(id).await;
        let (old_container, since) = match progress {
            Some(Progress::Asked {
                old_container,
                since,
                ask_again_at,
                has_begun,
            }) => match record {
                Ok(Some(record)) if self.is_new(&record, &old_container) => {
                    return Ok((record, old_container));
                }
                // The start has failed after our request had timed out, so nobody has told us.
                Ok(Some(record)) if has_begun && record.replacing == Some(false) => {
                    return Err(gave_up("the restart has left no new container"));
                }
                Ok(Some(record))
                    if self.is_automatic && !has_begun && record.replacing == Some(true) =>
                {
                    let begun = Progress::Asked {
                        old_container,
                        since,
                        ask_again_at: since + MAX_WAIT,
                        has_begun: true,
                    };
                    claimed.record(move |_, job| begun.store(job)).await?;
                    return Err(claimed.look_again(since));
                }
                _ if now > since + MAX_WAIT => {
                    return Err(gave_up("the container was not replaced within ten minutes"));
                }
                _ if now < ask_again_at => return Err(claimed.look_again(since)),
                _ => (old_container, since),
            },
            // The request for a game that the manager does not know is refused in its own words.
            _ => (
                record
                    .map_err(|error| self.setback(&error))?
                    .as_ref()
                    .and_then(container_of),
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
                    has_begun: false,
                }
                .store(job);
            })
        };

        // The guards make it harmless to repeat one of recovery's restarts, so that need not wait long.
        ask_again_after(if self.is_automatic {
            ASK_AGAIN_WHEN_BUSY
        } else {
            ASK_AGAIN_AFTER_SILENCE
        })
        .await?;
        let reply = match (claimed.check_lease(), &self.target) {
            (Err(lapsed), _) => {
                ask_again_after(Duration::ZERO).await?;
                return Err(lapsed);
            }
            (_, Some(target)) => manager.patch_if(id, &target.image_ref, &self.guards).await,
            (_, None) => manager.restart_if(id, &self.guards).await,
        };
        match reply {
            Ok(record) => Ok((record, old_container.clone())),
            Err(ReplaceError::PreconditionFailed(error)) => {
                let refusal = Failure::new(
                    ErrorCode::RuntimeNotRunning,
                    runtime_manager::failure(&error).message,
                );
                Err(if self.is_automatic {
                    Setback::Cancel(refusal)
                } else {
                    Setback::Fail(refusal)
                })
            }
            Err(error)
                if matches!(
                    error.cause(),
                    CallError::TimedOut | CallError::AnswerDropped(_)
                ) =>
            {
                Err(claimed.look_again(since))
            }
            Err(error) if error.cause().is_conflict() => {
                let is_first = now < since + ASK_AGAIN_WHEN_BUSY;
                ask_again_after(if is_first {
                    ASK_AGAIN_WHEN_FIRST_BUSY
                } else {
                    ASK_AGAIN_WHEN_BUSY
                })
                .await?;
                Err(claimed.look_again(since))
            }
            Err(error) => {
                ask_again_after(Duration::ZERO).await?;
                Err(self.setback(error.cause()))
            }
        }
    }

    fn is_new(&self, record: &Record, old_container: &Option<String>) -> bool {
        let has_image = |target: &Target| record.image_ref == target.image_ref.as_str();
        record.is_running()
            && container_of(record) != *old_container
            && self.target.as_ref().is_none_or(has_image)
    }

    fn setback(&self, error: &CallError) -> Setback {
        if error.is_shortage() {
            return Setback::WHILE_WE_ARE_SHORT;
        }
        let failure = runtime_manager::failure(error);
        let is_away = match (runtime_manager::error_code(error), error.status()) {
            (Some(code), _) => matches!(
                code,
                ManagerCode::ServiceUnavailable | ManagerCode::RuntimeNotFound
            ),
            (None, Some(status)) => matches!(status.as_u16(), 408 | 429 | 502..=504),
            (None, None) => !matches!(error, CallError::Protocol(_)),
        };
        match self.is_automatic {
            // A manager that is away says nothing against the engine, so this does not count.
            true if is_away => Setback::Cancel(failure),
            true => Setback::Fail(failure),
            false if turn_call::is_refused_for_good(error) && !error.is_conflict() => {
                Setback::Fail(failure)
            }
            false => Setback::Retry(failure),
        }
    }
}

fn container_of(record: &Record) -> Option<String> {
    record.container_id.as_deref().map(storable)
}

fn gave_up(cause: &str) -> Setback {
    let message = format!("Runtime Manager: {cause}");
    Setback::Fail(Failure::new(ErrorCode::ServiceUnavailable, message))
}
