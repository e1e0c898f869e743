//! Cancels a job that no worker is at.

use gamemaster_entities::{
    Failure, Job, JobId, JobKind, JobState, NewOperation, OpKind, OpSource, Origin,
    values::RuntimeStatus,
};

use super::{Requests, job_details};
use crate::{
    rules::{conflict, deadline},
    workflows,
};

impl Requests {
    pub(crate) async fn cancel_job(&self, id: JobId, origin: &Origin) -> Result<Job, Failure> {
        let game_id = self.store.known_job(id).await?.game_id;
        let has_ended = || conflict(format!("job {id} has already ended"));
        let tx = self.store.begin().await?;
        let mut game = tx.lock(&game_id).await?.ok_or_else(has_ended)?;
        let job = game.job(id).ok_or_else(has_ended)?;
        if (job.state == JobState::Running || job.is_held(game.now))
            && !workflows::is_held_up(&game, job)
        {
            return Err(conflict(format!(
                "job {id} is running, and can no longer be cancelled"
            )));
        }
        let is_tick =
            job.kind() == Some(JobKind::TurnGeneration) && job.op_source == OpSource::Scheduler;

        let details = job_details(job);

        workflows::cancel_even_if_unreadable(
            &mut game,
            id,
            &conflict("an operator cancelled the job"),
        );
        // Without a new deadline the producer would make the same job again at once.
        let is_due = game.is_due() && game.runtime.unreadable.is_empty();
        if is_tick && is_due && game.status() != RuntimeStatus::GenerationFailed {
            deadline::skip_cancelled_turn(&mut game);
        }
        let operation = NewOperation::success(OpKind::JobCancel, origin, game.now);
        game.audit_with(operation, Some(details));
        let cancelled = game.job(id).cloned().ok_or_else(has_ended)?;
        self.writer.commit(tx, &[game]).await?;
        Ok(cancelled)
    }
}
