//! Changes a game's schedule, or moves its next turn.

use chrono::SubsecRound;
use gamemaster_entities::{
    ErrorCode, Failure, JobKind, NewOperation, OpKind, Origin, Runtime, Time,
    values::{GameId, RuntimeStatus, Schedule},
};

use crate::{
    GameMaster,
    workflows::{self, conflict, not_running, tick_from_now},
};

impl GameMaster {
    /// Without `next_turn_at` the next turn is the schedule's next tick. A past time means now.
    pub async fn reschedule(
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
        let tx = self.0.store.begin().await?;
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
        let chosen = next_turn_at.map(|time| time.trunc_subsecs(6).max(game.now));
        game.runtime.next_generation_at = chosen.or_else(|| tick_from_now(&mut game, 0));
        game.runtime.skip_next_tick = false;
        game.audit(NewOperation::success(OpKind::Reschedule, origin, game.now));
        let runtime = game.after();
        self.0.commit(tx, &[game]).await?;
        Ok(runtime)
    }
}
