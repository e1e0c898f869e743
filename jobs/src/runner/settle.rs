//! Commits how an attempt ended, with all that follows from it.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Failure, Job, JobState, LockedGame, StoreError};
use gamemaster_service::telemetry;
use opentelemetry::KeyValue;

use super::{
    claimed::{ClaimedJob, Setback},
    workflow::{Workflow, end},
};
use crate::{metrics, rules::retries::RetryPolicy};

type Outcome<W> = Result<<W as Workflow>::Done, Setback>;

pub(super) async fn settle<W: Workflow>(
    workflow: &Arc<W>,
    claimed: &ClaimedJob,
    retries: RetryPolicy,
    outcome: Outcome<W>,
) {
    let settled = match commit(workflow, claimed, retries, outcome).await {
        // An outcome that cannot be stored counts as a failed attempt, so the job ends in time.
        Err(error) => {
            commit(
                workflow,
                claimed,
                retries,
                Err(Setback::Retry(error.into())),
            )
            .await
        }
        settled => settled,
    };
    let (job_id, turn) = (claimed.job.id, workflow.turn());
    let (state, failure) = match settled {
        Ok(Some(settled)) => settled,
        Ok(None) => return tracing::warn!(job_id, turn, "the job is no longer this worker's"),
        Err(_) => return tracing::warn!(job_id, turn, "the job runs again once its lease ends"),
    };
    let result = state.as_str();
    match failure {
        _ if state == JobState::Running => return tracing::debug!(job_id, turn, "job waits"),
        None => tracing::info!(job_id, turn, outcome = "success", "job succeeded"),
        Some(Failure { code, message, .. }) => {
            telemetry::span_error(&message);
            let (outcome, error_code, error) = ("failure", code.as_str(), message);
            tracing::warn!(
                job_id,
                turn,
                outcome,
                error_code,
                error,
                state = result,
                "attempt failed"
            );
        }
    }
    let labels = [
        KeyValue::new("kind", W::KIND.as_str()),
        KeyValue::new("result", result),
    ];
    metrics::ATTEMPTS.add(1, &labels);
}

async fn commit<W: Workflow>(
    workflow: &Arc<W>,
    claimed: &ClaimedJob,
    retries: RetryPolicy,
    outcome: Outcome<W>,
) -> Result<Option<(JobState, Option<Failure>)>, StoreError> {
    let (workflow, outcome) = (workflow.clone(), Arc::new(outcome));
    let change = move |game: &mut LockedGame, job: &mut Job| {
        apply(&*workflow, retries, game, job, &outcome);
        (job.state, job.failure())
    };
    claimed.commit(change).await
}

fn apply<W: Workflow>(
    workflow: &W,
    retries: RetryPolicy,
    game: &mut LockedGame,
    job: &mut Job,
    outcome: &Outcome<W>,
) {
    let setback = match outcome {
        Ok(done) => {
            workflow.succeed(game, done);
            return end::<W>(game, job, JobState::Succeeded, None);
        }
        Err(setback) => setback,
    };
    if let Some(reason) = workflow.overtaken(game, job) {
        return end::<W>(game, job, JobState::Cancelled, Some(&reason));
    }
    match setback {
        Setback::Wait(pause) => job.postpone(game.now + *pause),
        Setback::Retry(failure) | Setback::RetryAfter(failure, _)
            if let Some(pause) = retries.backoff(job, rand::random_range(0.75..1.25)) =>
        {
            job.end_attempt(game.now, Some(failure));
            let asked_for = match setback {
                Setback::RetryAfter(_, pause) => *pause,
                _ => Duration::ZERO,
            };
            job.postpone(game.now + pause.max(asked_for));
            job.failed_attempts += 1;
            job.state = JobState::Retrying;
        }
        Setback::Cancel(reason) => end::<W>(game, job, JobState::Cancelled, Some(reason)),
        Setback::Retry(failure) | Setback::RetryAfter(failure, _) | Setback::Fail(failure) => {
            job.failed_attempts += 1;
            end::<W>(game, job, JobState::Failed, Some(failure));
        }
    }
}
