//! What a rollout does next. It only ever creates ordinary patch jobs.

mod actions;
mod games;
#[cfg(test)]
mod tests;

pub use actions::RolloutAction;
pub(crate) use actions::{apply, check_versions};
use gamemaster_entities::{
    Job, JobKind, OpSource, Origin, Rollout, RolloutState, RolloutTally, Time,
};
pub(crate) use games::{JobEnd, Settled, is_idle, may_patch, settle};

/// Who a rollout's jobs are from. Release 0.1.0 fails on a source that it does not know, so the
/// source is the scheduler.
pub(crate) fn origin(rollout: &Rollout) -> Origin {
    Origin {
        source: OpSource::Scheduler,
        request_id: Some(rollout.name()),
    }
}

pub(crate) fn is_its_job(job: &Job) -> bool {
    job.kind() == Some(JobKind::Patch) && job.op_source == OpSource::Scheduler
}

/// Whether it has had more failures than it may. Once it is being undone or has been cancelled, there
/// is nothing left to halt.
pub(crate) fn has_too_many_failures(rollout: &Rollout, failed: i64) -> bool {
    use RolloutState::*;
    matches!(rollout.state, Canary | Rolling | Paused | Succeeded)
        && rollout.halt_reason.is_none()
        && failed - rollout.accepted_failures > rollout.max_failures.into()
}

/// How many more games it may begin to patch now.
pub(crate) fn room(rollout: &Rollout, tally: &RolloutTally) -> usize {
    let in_batch = i64::from(rollout.batch_size) - tally.busy;
    let room = match rollout.state {
        RolloutState::Canary => {
            in_batch.min(i64::from(rollout.canary) - tally.pending - tally.on_trial - tally.proven)
        }
        state if state.is_moving() => in_batch,
        _ => 0,
    };
    usize::try_from(room).unwrap_or(0)
}

/// Ends a rollout that has no game left to patch.
pub(crate) fn finish(rollout: &mut Rollout, now: Time) {
    rollout.finished_at = Some(now);
    if rollout.state == RolloutState::Reverting {
        rollout.state = RolloutState::Reverted;
    } else {
        (rollout.state, rollout.games_left) = (RolloutState::Succeeded, Some(0));
    }
}

pub(crate) fn pass_canaries(rollout: &mut Rollout) {
    (rollout.state, rollout.is_past_canaries) = (RolloutState::Rolling, true);
}
