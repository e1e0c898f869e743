//! Cancels a job that no worker is at.

use gamemaster_entities::{
    Failure, Job, JobId, JobKind, JobState, NewOperation, OpKind, OpSource, Origin,
    values::RuntimeStatus,
};

use crate::{
    GameMaster,
    workflows::{self, conflict, tick_from_now},
};

impl GameMaster {
    pub async fn cancel_job(&self, id: JobId, origin: &Origin) -> Result<Job, Failure> {
        let cx = &self.0;
        let game_id = cx.store.known_job(id).await?.game_id;
        let has_ended = || conflict(format!("job {id} has already ended"));
        let tx = cx.store.begin().await?;
        let mut game = tx.lock(&game_id).await?.ok_or_else(has_ended)?;
        let job = game.job(id).ok_or_else(has_ended)?;
        if job.state == JobState::Running {
            return Err(conflict(format!(
                "job {id} is running, and can no longer be cancelled"
            )));
        }
        let kind = job
            .kind()
            .ok_or_else(|| conflict(format!("job {id} is from a newer release")))?;
        let is_tick = kind == JobKind::TurnGeneration && job.op_source == OpSource::Scheduler;

        workflows::cancel(&mut game, id, &conflict("an operator cancelled the job"));
        let is_due = game
            .runtime
            .next_generation_at
            .is_some_and(|tick| tick <= game.now);
        if is_tick && is_due && game.status() != RuntimeStatus::GenerationFailed {
            game.runtime.next_generation_at = tick_from_now(&mut game, 0);
        }
        game.audit(NewOperation::success(OpKind::JobCancel, origin, game.now));
        let cancelled = game.job(id).cloned().ok_or_else(has_ended)?;
        cx.commit(tx, &[game]).await?;
        Ok(cancelled)
    }
}
