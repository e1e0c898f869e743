//! Decides, under the game's lock, whether a delivered job runs now and on this worker.

use std::sync::Arc;

use gamemaster_entities::{
    ErrorCode, Failure, Job, JobState, LockedGame, Offer, Queue, Runtime, StoreError,
};
use tokio::time::Instant;

use super::Attempt;
use crate::{
    Context,
    duty::POLL,
    workflows::{self, Workflow},
};

pub(super) async fn claim<W: Workflow>(
    cx: &Arc<Context>,
    queue: Queue,
    offer: &Offer,
) -> Result<Option<(Arc<W>, Attempt)>, StoreError> {
    // Before the database reads its clock, so that our lease never outlasts the stored one.
    let asked = Instant::now();
    let (id, context) = (offer.id, cx.clone());
    let claimed = cx.change(queue, &offer.game_id, move |game| {
        game.with_job(id, |game, job| {
            let (workflow, runtime) = try_claim::<W>(&context, game, job)?;
            Some((workflow, job.clone(), runtime, game.now))
        })?
    });
    let Some((workflow, job, runtime, claimed_at)) = claimed.await?.flatten() else {
        return Ok(None);
    };
    let attempt = Attempt {
        lease: cx.leases.hold(&job, asked + cx.settings.lease),
        cx: cx.clone(),
        job,
        runtime,
        claimed_at,
    };
    Ok(Some((Arc::new(workflow), attempt)))
}

fn try_claim<W: Workflow>(
    cx: &Context,
    game: &mut LockedGame,
    job: &mut Job,
) -> Option<(W, Runtime)> {
    let now = game.now;
    let held = job.lease_until.is_some_and(|until| until > now);
    if !job.is_live() || job.kind() != Some(W::KIND) || job.run_at > now || held {
        return None;
    }
    if job.queue == Queue::Turns && game.turns_paused && job.fence == 0 {
        job.postpone(job.run_at);
        return None;
    }
    let workflow = match W::of(job) {
        Ok(workflow) => workflow,
        Err(failure) => {
            workflows::end::<W>(game, job, JobState::Failed, Some(&failure));
            return None;
        }
    };
    if let Some(reason) = workflow.overtaken(game, job) {
        workflows::end::<W>(game, job, JobState::Cancelled, Some(&reason));
        return None;
    }
    if !job.has_started() && game.live_jobs().any(W::waits_for) {
        job.postpone(now + POLL);
        return None;
    }
    if job.lease_until.is_some() {
        // It spends no attempt: the job is not to blame.
        let lost = Failure::new(
            ErrorCode::ServiceUnavailable,
            "the worker died or lost its lease",
        );
        job.end_attempt(now, Some(&lost));
    }
    let runtime = game.runtime.clone();
    workflow.begin(game);
    job.engine_version = runtime.current_engine_version.clone();
    job.claim(now, &cx.name, cx.settings.lease);
    Some((workflow, runtime))
}
