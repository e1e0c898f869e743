//! Gives jobs that failed or were cancelled a new round of attempts, under the same id.

use gamemaster_entities::{
    ErrorCode, FailedJobs, Failure, Job, JobId, JobKind, JobState, LockedGame, NewOperation,
    OpKind, Origin, PageRequest, Tx,
    values::{GameId, RuntimeStatus},
};

use super::{
    Requests,
    intake::{Request, to_json},
    job_details,
};
use crate::{
    rules::{conflict, given_up, recovery, rollout, turn_call::allow_another_call, unreadable},
    runner::Workflow,
    workflows::{Patch, Register, Restart, Turn, for_kind},
};

/// How many jobs share a transaction.
const BATCH: u64 = 200;

#[derive(Clone, Copy, Debug, Default)]
pub struct Retried {
    pub retried: u64,
    /// Those that events have overtaken, or that someone has given up.
    pub skipped: u64,
}

/// What the operator has named. The less that is, the less a retry may risk.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Named {
    Job,
    Kind,
    Neither,
}

impl Requests {
    pub(crate) async fn retry_job(&self, id: JobId, origin: &Origin) -> Result<Job, Failure> {
        let job = self.store.known_job(id).await?;
        let verdict = retry(self, &[job], Named::Job, origin).await?.pop();
        verdict.unwrap_or_else(|| {
            Err(Failure::new(
                ErrorCode::JobNotFound,
                format!("job {id} has been pruned"),
            ))
        })
    }

    pub(crate) async fn retry_failed(
        &self,
        which: FailedJobs,
        origin: &Origin,
    ) -> Result<Retried, Failure> {
        let named = which.kind.map_or(Named::Neither, |_| Named::Kind);
        let mut tally = Retried::default();
        let mut page = PageRequest {
            size: BATCH,
            token: None,
        };
        loop {
            let found = self.store.jobs(which.clone().into(), &page).await?;
            let jobs = found.items;
            // A registration creates its game, which only a rollback of its own can undo.
            for group in jobs.chunk_by(|a, b| !is_registration(a) && !is_registration(b)) {
                for verdict in retry(self, group, named, origin).await? {
                    match verdict {
                        Ok(_) => tally.retried += 1,
                        Err(_) => tally.skipped += 1,
                    }
                }
            }
            page.token = found.next_token;
            if page.token.is_none() {
                return Ok(tally);
            }
        }
    }
}

fn is_registration(job: &Job) -> bool {
    job.kind() == Some(JobKind::RegisterRuntime)
}

/// Refuses a job that could run, but that a retry by filter must not decide for the operator.
async fn check_filtered(
    tx: &Tx,
    game: &LockedGame,
    job: &Job,
    named: Named,
) -> Result<(), Failure> {
    let reason = match (job.kind(), named) {
        (None, _) | (_, Named::Job) => None,
        // The job has been retried since the list was read, and may wait out a back-off by now.
        _ if job.state != JobState::Failed => Some(conflict(format!("it is {}", job.state))),
        // A game that runs again gets its turn when that is due, and not earlier.
        (Some(JobKind::TurnGeneration), _) => {
            (game.status() == RuntimeStatus::Running).then(|| conflict("its game runs again"))
        }
        // Until recovery gives up, it follows each of its restarts that fails with another.
        _ if recovery::is_automatic_restart(job) && !game.runtime.recovery_has_given_up() => {
            Some(conflict("recovery looks after its game"))
        }
        _ if rollout::is_its_job(job) => {
            Some(conflict("a rollout has tried that image, and it failed"))
        }
        (Some(kind), Named::Neither) => {
            let since = given_up::Since {
                requests: tx.requested_since(job).await?,
                played_on: tx.succeeded_since(job, OpKind::TurnGeneration).await?,
            };
            given_up::reason(kind, game, &since)
        }
        (Some(_), Named::Kind) => None,
    };
    reason.map_or(Ok(()), Err)
}

/// Gives each job as it now is, or why it was left alone.
async fn retry(
    requests: &Requests,
    jobs: &[Job],
    named: Named,
    origin: &Origin,
) -> Result<Vec<Result<Job, Failure>>, Failure> {
    let tx = requests.store.begin().await?;
    let mut games = match jobs {
        [job] if is_registration(job) && job.state != JobState::Succeeded => {
            let admitted = async { Register::of(job)?.admit(&tx, &job.game_id).await };
            match admitted.await {
                Ok((game, _)) => vec![game],
                Err(refusal) => return Ok(vec![Err(refused(job, refusal)?)]),
            }
        }
        _ => {
            tx.lock_all(
                &jobs
                    .iter()
                    .map(|job| &job.game_id)
                    .collect::<Vec<&GameId>>(),
            )
            .await?
        }
    };
    let mut verdicts = Vec::new();
    // Read again, now that nobody else can change them.
    for job in tx.jobs(jobs.iter().map(|job| job.id).collect()).await? {
        let verdict = match games.iter_mut().find(|game| *game.id() == job.game_id) {
            Some(game) => revive(requests, &tx, game, &job, named, origin).await,
            None => Err(Failure::runtime_not_found(&job.game_id)),
        };
        verdicts.push(match verdict {
            Err(refusal) => Err(refused(&job, refusal)?),
            revived => revived,
        });
    }
    if verdicts.iter().any(Result::is_ok) {
        requests.writer.commit(tx, &games).await?;
    }
    Ok(verdicts)
}

/// Tells a reason against one job from a failure of the whole action.
fn refused(job: &Job, reason: Failure) -> Result<Failure, Failure> {
    match reason.code {
        ErrorCode::ServiceUnavailable => Err(reason),
        _ => Ok(conflict(format!(
            "job {} cannot be retried: {}",
            job.id, reason.message
        ))),
    }
}

async fn revive(
    requests: &Requests,
    tx: &Tx,
    game: &mut LockedGame,
    stored: &Job,
    named: Named,
    origin: &Origin,
) -> Result<Job, Failure> {
    stored.check_readable()?;
    if let Some(kind) = stored.kind() {
        unreadable::check_may_run(game, kind)?;
    }
    check_filtered(tx, game, stored, named).await?;
    let mut job = stored.clone();
    match job.state {
        JobState::Retrying => {}
        JobState::Failed | JobState::Cancelled => {
            job.state = JobState::Queued;
            check(tx, game, &mut job).await?;
            // The engine may still be at work on a call that timed out. Only someone who names the
            // job can have made sure that it is not, so a retry by filter can only adopt the turn.
            if job.kind() == Some(JobKind::TurnGeneration) && named == Named::Job {
                allow_another_call(game);
            }
            job.max_attempts = job.failed_attempts.saturating_add(requests.max_attempts);
            job.quick_retries = false;
            job.retried_at = Some(game.now);
            (job.finished_at, job.progress, job.result) = (None, None, None);
            game.include(stored.clone());
        }
        JobState::Succeeded => return Err(conflict("it has succeeded")),
        state => return Err(conflict(format!("it is {state}"))),
    }
    recovery::start_afresh(game);
    job.postpone(game.now);
    game.with_job(job.id, |_, kept| kept.clone_from(&job));
    let operation = NewOperation::success(OpKind::JobRetry, origin, game.now);
    game.audit_with(operation, Some(job_details(&job)));
    Ok(job)
}

/// Refuses a job that events have overtaken, and brings the others' arguments up to date.
async fn check(tx: &Tx, game: &LockedGame, job: &mut Job) -> Result<(), Failure> {
    let kind = job
        .kind()
        .ok_or_else(|| conflict("it is from a newer release"))?;
    if let Some(live) = game.live_job(kind) {
        return Err(conflict(format!("job {} has taken its place", live.id)));
    }
    match kind {
        JobKind::TurnGeneration if game.runtime.rolled_back_at() > Some(job.created_at) => {
            return Err(conflict("its game has been rolled back since"));
        }
        // The game may have played on, so a retry could discard more than the operator agreed to.
        JobKind::Rollback | JobKind::Move => {
            return Err(conflict(format!("a {kind} has to be asked for anew")));
        }
        JobKind::TurnGeneration => {
            job.args = to_json(&Turn {
                by_operator: true,
                ..Turn::of(job)?
            })?
        }
        JobKind::Patch => {
            let target = tx.active_version(&Patch::of(job)?.version).await?;
            job.args = to_json(&Patch::new(target.version, target.image_ref))?;
        }
        // The container that recovery named may have been replaced since.
        JobKind::Restart => job.args = to_json(&Restart::default())?,
        _ => {}
    }
    let (overtaken, operation) =
        for_kind!(kind, W => (W::of(job)?.overtaken(game, job), W::operations(job)[0]));
    if let Some(reason) = overtaken {
        return Err(reason);
    }
    if kind != JobKind::TurnGeneration && tx.succeeded_since(job, operation).await? {
        return Err(conflict(format!("a later {kind} has succeeded")));
    }
    Ok(())
}
