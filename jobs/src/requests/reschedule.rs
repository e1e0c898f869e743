//! Changes a game's schedule, or moves its next turn.

use chrono::SubsecRound;
use gamemaster_entities::{
    DeadlineReason, ErrorCode, Failure, JobKind, NewOperation, OpKind, Origin, Runtime, Time,
    values::{GameId, RuntimeStatus, Schedule},
};

use super::Requests;
use crate::{
    rules::{conflict, deadline, not_running},
    workflows,
};

impl Requests {
    pub(crate) async fn reschedule(
        &self,
        id: &GameId,
        schedule: Option<Schedule>,
        next_turn_at: Option<Time>,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        if schedule.is_none() && next_turn_at.is_none() {
            let message = "give turn_schedule, next_generation_at or both";
            return Err(Failure::new(ErrorCode::InvalidRequest, message));
        }
        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        match game.status() {
            RuntimeStatus::GenerationInProgress => {
                return Err(conflict(format!("game {id} is generating a turn")));
            }
            RuntimeStatus::Starting | RuntimeStatus::Stopped | RuntimeStatus::Finished => {
                return Err(not_running(&game));
            }
            _ => {}
        }
        if let Some(waiting) = game.live_job(JobKind::TurnGeneration).map(|job| job.id) {
            workflows::cancel(&mut game, waiting, &conflict("the game was rescheduled"));
        }
        if let Some(schedule) = schedule {
            game.runtime.turn_schedule = schedule.as_str().into();
        }
        match next_turn_at.map(|time| time.trunc_subsecs(6).max(game.now)) {
            Some(chosen) => game.set_deadline(Some(chosen), DeadlineReason::Reschedule),
            None => deadline::schedule_next_turn(&mut game, DeadlineReason::Reschedule),
        }
        game.audit(NewOperation::success(OpKind::Reschedule, origin, game.now));
        let runtime = game.after();
        self.writer.commit(tx, &[game]).await?;
        Ok(runtime)
    }
}
