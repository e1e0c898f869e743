//! Has the Runtime Manager replace a game's container.
//!
//! Pulling an image outlasts a call to the manager. So a call that times out, or finds it busy, is
//! followed in its record until that shows a new container.

use std::time::Duration;

use gamemaster_clients::{
    CallError,
    runtime_manager::{self, ErrorCode as ManagerCode, ReplaceError, Runtime as Record},
};
use gamemaster_entities::{ErrorCode, Failure, Job, Time};

use super::{
    Action, Purpose, Replacement, container_of,
    progress::{Progress, Step},
};
use crate::{
    neighbours::Neighbours,
    rules::{rollout, turn_call},
    runner::{ClaimedJob, Setback},
};

const MAX_WAIT: Duration = Duration::from_secs(600);
/// The Runtime Manager may have failed or died with nobody to tell, so it is asked again.
const ASK_AGAIN_AFTER_SILENCE: Duration = Duration::from_secs(30);
const ASK_AGAIN_WHEN_BUSY: Duration = Duration::from_secs(2);
/// The manager is often busy only for the moment that it takes to record an engine's death.
const ASK_AGAIN_WHEN_FIRST_BUSY: Duration = Duration::from_millis(200);
const WHILE_AWAY: Duration = Duration::from_secs(1);
/// How long the putting back of a save is tried again while the snapshot store fails.
const STORE_WAITS: Duration = Duration::from_secs(20);
/// How long a rollout's patch, once it may have begun, waits for a manager that is away without spending attempts.
const ROLLOUT_WAITS: Duration = Duration::from_secs(120);

/// What the manager's record says, unless the attempt has to end.
enum Found<'a> {
    /// An earlier request has worked. This is its record, and the container that it has replaced.
    Replaced(Box<Record>, Option<String>),
    ToAsk(Request<'a>),
}

/// A request to replace a container, which can take several attempts.
struct Request<'a> {
    claimed: &'a ClaimedJob,
    old_container: Option<String>,
    /// When it was first sent.
    since: Time,
    is_first: bool,
}

impl Request<'_> {
    /// Stores that the manager has been asked, and when it may be asked again.
    async fn again_after(&self, pause: Duration) -> Result<(), Setback> {
        let (old_container, since) = (self.old_container.clone(), self.since);
        let recorded = self.claimed.record(move |game, job| {
            Progress::edit(job, |progress| {
                (progress.step, progress.old_container) =
                    (Some(Step::Asked), old_container.clone());
                (progress.since, progress.ask_again_at) = (since, game.now + pause);
                progress.is_answered = false;
            });
        });
        recorded.await?;
        Ok(())
    }
}

impl Replacement {
    /// Gives the record of the new container, and the container that it has replaced.
    pub(super) async fn replace(
        &self,
        claimed: &ClaimedJob,
        neighbours: &Neighbours,
        progress: Progress,
    ) -> Result<(Record, Option<String>), Setback> {
        let record = neighbours.runtime_manager.find(&claimed.job.game_id).await;
        let pause = if self.is_harmless_to_repeat(record.as_ref().ok().and_then(Option::as_ref)) {
            ASK_AGAIN_WHEN_BUSY
        } else {
            ASK_AGAIN_AFTER_SILENCE
        };
        let request = match self.follow(claimed, record, progress).await? {
            Found::Replaced(record, old_container) => return Ok((*record, old_container)),
            Found::ToAsk(request) => request,
        };

        request.again_after(pause).await?;
        if let Err(lapsed) = claimed.check_lease() {
            request.again_after(Duration::ZERO).await?;
            return Err(lapsed);
        }
        match self.send(&request, neighbours).await {
            Ok(record) => Ok((record, request.old_container)),
            Err(error) => Err(self.note_error(&request, error).await?),
        }
    }

    /// Reads from the manager's record what has become of the requests so far.
    async fn follow<'a>(
        &self,
        claimed: &'a ClaimedJob,
        record: Result<Option<Record>, CallError>,
        progress: Progress,
    ) -> Result<Found<'a>, Setback> {
        let (now, since, has_begun) = (claimed.claimed_at, progress.since, progress.has_begun);
        let is_first = !progress.has_asked();
        let (old_container, since) = match record {
            // The request for a game that the manager does not know is refused in its own words.
            record if !progress.has_asked() => {
                let record = record.map_err(|error| self.setback(&error, claimed, None))?;
                (record.as_ref().and_then(container_of), now)
            }
            Ok(Some(record)) if self.is_new(&record, &progress.old_container) => {
                return Ok(Found::Replaced(Box::new(record), progress.old_container));
            }
            // The start has failed after our request had timed out, so nobody has told us.
            Ok(Some(record)) if has_begun && record.replacing == Some(false) => {
                return Err(gave_up("the restart has left no new container"));
            }
            Ok(Some(record))
                if self.purpose == Purpose::Recovery
                    && !has_begun
                    && record.replacing == Some(true) =>
            {
                let begun = move |progress: &mut Progress| {
                    (progress.has_begun, progress.ask_again_at) = (true, since + MAX_WAIT)
                };
                claimed
                    .record(move |_, job| Progress::edit(job, begun))
                    .await?;
                return Err(claimed.look_again(since));
            }
            _ if now > since + MAX_WAIT => {
                return Err(gave_up("the container was not replaced within ten minutes"));
            }
            _ if now < progress.ask_again_at => return Err(claimed.look_again(since)),
            _ => (progress.old_container, since),
        };
        Ok(Found::ToAsk(Request {
            claimed,
            old_container,
            since,
            is_first,
        }))
    }

    async fn send(
        &self,
        request: &Request<'_>,
        neighbours: &Neighbours,
    ) -> Result<Record, ReplaceError> {
        let (manager, job) = (&neighbours.runtime_manager, &request.claimed.job);
        // The manager tells nobody of a failure if the request names the container, and the failed
        // patch has had its one notification.
        let guards = match self.purpose {
            Purpose::PutBack if !self.restores() => self
                .guards
                .clone()
                .container(request.old_container.as_deref()),
            _ => self.guards.clone(),
        };
        let (id, key) = (&job.game_id, &self.key(job));
        match &self.action {
            Action::Restart => manager.restart_if(id, &guards).await,
            Action::Patch { image, snapshot } => match snapshot {
                Some(it) => {
                    manager
                        .patch_with_snapshot(id, image, it, &guards, key)
                        .await
                }
                None => manager.patch_if(id, image, &guards, key).await,
            },
            Action::Restore { request, .. } => manager.restore(id, request, &guards, key).await,
        }
    }

    /// Stores what the error means for the next attempt, and gives the end of this one. It fails if that cannot be stored.
    async fn note_error(
        &self,
        request: &Request<'_>,
        error: ReplaceError,
    ) -> Result<Setback, Setback> {
        let (claimed, since) = (request.claimed, request.since);
        let now = claimed.claimed_at;
        match error {
            ReplaceError::PreconditionFailed(error) => {
                let refusal = Failure::new(
                    ErrorCode::RuntimeNotRunning,
                    runtime_manager::failure(&error).message,
                );
                Ok(match self.purpose {
                    Purpose::Recovery => Setback::Cancel(refusal),
                    _ => Setback::Fail(refusal),
                })
            }
            error
                if matches!(
                    error.cause(),
                    CallError::TimedOut | CallError::AnswerDropped(_)
                ) =>
            {
                Ok(claimed.look_again(since))
            }
            error if error.cause().is_conflict() => {
                let has_just_begun = now < since + ASK_AGAIN_WHEN_BUSY;
                request
                    .again_after(if has_just_begun {
                        ASK_AGAIN_WHEN_FIRST_BUSY
                    } else {
                        ASK_AGAIN_WHEN_BUSY
                    })
                    .await?;
                Ok(claimed.look_again(since))
            }
            error
                if let Some(refusal) =
                    refused_restore(error.cause()).filter(|_| self.restores()) =>
            {
                let failed_at = Progress::of(&claimed.job).failed.map(|failed| failed.at);
                if refusal.code == ErrorCode::ServiceUnavailable
                    && failed_at.is_some_and(|at| now < at + STORE_WAITS)
                {
                    request.again_after(ASK_AGAIN_WHEN_BUSY).await?;
                    return Ok(claimed.look_again(since));
                }
                // The manager speaks for this request alone. An earlier one may have got further.
                if request.is_first {
                    claimed
                        .record(|_, job| Progress::edit(job, |progress| progress.step = None))
                        .await?;
                }
                Ok(Setback::Fail(refusal))
            }
            // The image is at fault, so it is not tried again.
            error
                if self.purpose == Purpose::Patch
                    && runtime_manager::error_code(error.cause())
                        .is_some_and(ManagerCode::is_notified) =>
            {
                claimed
                    .record(|_, job| {
                        Progress::edit(job, |progress| {
                            (progress.is_reported, progress.is_answered) = (true, true)
                        })
                    })
                    .await?;
                Ok(Setback::Fail(runtime_manager::failure(error.cause())))
            }
            error => {
                request.again_after(Duration::ZERO).await?;
                if self.purpose == Purpose::Patch && !manager_is_away(error.cause()) {
                    claimed
                        .record(|_, job| {
                            Progress::edit(job, |progress| progress.is_answered = true)
                        })
                        .await?;
                }
                Ok(self.setback(error.cause(), claimed, Some(since)))
            }
        }
    }

    /// Recovery's guards and the key of a patch or a restore keep a repeat from replacing the container twice. A
    /// manager of release 0.1.0, whose records do not say what is meant, knows neither.
    fn is_harmless_to_repeat(&self, record: Option<&Record>) -> bool {
        let knows_keys = record.is_some_and(|record| record.desired_status.is_some());
        self.purpose == Purpose::Recovery || (!matches!(self.action, Action::Restart) && knows_keys)
    }

    fn restores(&self) -> bool {
        matches!(self.action, Action::Restore { .. })
    }

    /// Names this request. An operator's retry of the job is a new one.
    fn key(&self, job: &Job) -> String {
        let way = if self.purpose == Purpose::PutBack {
            "back"
        } else {
            "on"
        };
        format!("job-{}-{}-{way}", job.id, job.round())
    }

    fn is_new(&self, record: &Record, old_container: &Option<String>) -> bool {
        let is_as_asked = match &self.action {
            Action::Restart => true,
            Action::Patch { image, .. } => record.image_ref == image.as_str(),
            // The record does not say which save its engine has, so only an answer counts.
            Action::Restore { .. } => false,
        };
        is_as_asked && record.is_running() && container_of(record) != *old_container
    }

    /// `asked_since` is `None` while the manager has not been asked to change anything.
    fn setback(
        &self,
        error: &CallError,
        claimed: &ClaimedJob,
        asked_since: Option<Time>,
    ) -> Setback {
        if error.is_shortage() {
            return Setback::WHILE_WE_ARE_SHORT;
        }
        let failure = runtime_manager::failure(error);
        let is_unknown = runtime_manager::error_code(error) == Some(ManagerCode::RuntimeNotFound);
        // A manager that is away says nothing against an engine or an image, so recovery and
        // rollouts do not count that. They make a new job later.
        let is_rollout_put_off = rollout::is_its_job(&claimed.job) && manager_is_away(error);
        // Nobody else would put a save right, so a restore that may have begun outlasts the manager's restart.
        let failed_at = Progress::of(&claimed.job).failed.map(|failed| failed.at);
        let may_wait = |since: Time| claimed.claimed_at < since + MAX_WAIT;
        if self.restores()
            && manager_is_away(error)
            && asked_since.or(failed_at).is_some_and(may_wait)
        {
            return Setback::Wait(WHILE_AWAY);
        }
        match (self.purpose, asked_since) {
            (Purpose::Rollback, Some(_)) => Setback::Fail(failure),
            (Purpose::Recovery, _) if manager_is_away(error) || is_unknown => {
                Setback::Cancel(failure)
            }
            (Purpose::Recovery | Purpose::PutBack, _) => Setback::Fail(failure),
            (_, None) if is_rollout_put_off => Setback::Cancel(failure),
            (_, Some(since))
                if is_rollout_put_off && claimed.claimed_at < since + ROLLOUT_WAITS =>
            {
                Setback::Wait(ASK_AGAIN_WHEN_BUSY)
            }
            _ if turn_call::is_refused_for_good(error) && !error.is_conflict() => {
                Setback::Fail(failure)
            }
            _ => Setback::Retry(failure),
        }
    }
}

/// Whether the manager has given no answer of its own to the request, or may still be at it.
fn manager_is_away(error: &CallError) -> bool {
    match (runtime_manager::error_code(error), error.status()) {
        (Some(code), _) => code == ManagerCode::ServiceUnavailable,
        (None, Some(status)) => matches!(status.as_u16(), 408 | 429 | 502..=504),
        (None, None) => !matches!(error, CallError::Protocol(_)),
    }
}

/// What the caller is told of a restore that the manager has refused without changing the save.
fn refused_restore(error: &CallError) -> Option<Failure> {
    let code = match runtime_manager::error_code(error)? {
        ManagerCode::SnapshotNotFound => ErrorCode::NotFound,
        ManagerCode::SnapshotDamaged | ManagerCode::RuntimeNotFound => ErrorCode::Conflict,
        ManagerCode::SnapshotFailed | ManagerCode::NotFound => ErrorCode::ServiceUnavailable,
        _ => return None,
    };
    Some(Failure::new(code, runtime_manager::failure(error).message))
}

fn gave_up(cause: &str) -> Setback {
    let message = format!("Runtime Manager: {cause}");
    Setback::Fail(Failure::new(ErrorCode::ServiceUnavailable, message))
}
