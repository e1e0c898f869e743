//! Changes a game's schedule, or moves its next turn.

use chrono::SubsecRound;
use gamemaster_entities::{
    DeadlineReason, ErrorCode, Failure, JobKind, LockedGame, NewOperation, OpKind, Origin, Runtime,
    Time, old_and_new,
    values::{GameId, RuntimeStatus, Schedule},
};
use serde_json::json;

use super::Requests;
use crate::{
    rules::{conflict, deadline, not_running, timing::readiness},
    workflows,
};

/// What is to change about when a game plays. At least one field has to be set.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ScheduleChange {
    /// By itself, it also moves the next turn to its next tick.
    pub schedule: Option<Schedule>,
    /// A past time means now.
    pub next_turn_at: Option<Time>,
    pub early_turns: Option<bool>,
}

impl Requests {
    pub(crate) async fn reschedule(
        &self,
        id: &GameId,
        change: ScheduleChange,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        let ScheduleChange {
            schedule,
            next_turn_at,
            early_turns,
        } = change;
        let is_about_time = schedule.is_some() || next_turn_at.is_some();
        if !is_about_time && early_turns.is_none() {
            let message = "give at least one of turn_schedule, next_generation_at and early_turns";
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
        let repeats = schedule.as_ref().is_some_and(|new| {
            let own = game.runtime.turn_schedule.parse::<Schedule>();
            own.is_ok_and(|own| own.means_the_same_as(new))
        });
        if let Some(schedule) = schedule {
            game.runtime.turn_schedule = schedule.as_str().into();
        }
        // A caller that sends its settings again and again would otherwise put the turn off for ever.
        let next_turn_at = next_turn_at.map(|time| time.trunc_subsecs(6));
        let deadline = game.runtime.next_generation_at;
        let stays = deadline.is_some_and(|old| next_turn_at.is_none_or(|new| new == old));
        if let Some(early_turns) = early_turns {
            readiness::allow_early_turns(&mut game, early_turns);
        }
        if is_about_time && !(repeats && stays) {
            move_next_turn(&mut game, next_turn_at);
        }
        let (old, new) = (game.before(), &game.runtime);
        let details = json!({
            "turn_schedule": old_and_new(&old.turn_schedule, &new.turn_schedule),
            "next_generation_at": old_and_new(old.next_generation_at, new.next_generation_at),
            "early_turns": old_and_new(old.early_turns, new.early_turns),
        });
        let operation = NewOperation::success(OpKind::Reschedule, origin, game.now);
        game.audit_with(operation, Some(details));
        self.commit_reviewed(tx, game).await
    }
}

/// Without a chosen time, the next turn is the schedule's next tick. A past time means now.
fn move_next_turn(game: &mut LockedGame, chosen: Option<Time>) {
    if let Some(waiting) = game.live_job(JobKind::TurnGeneration).map(|job| job.id) {
        workflows::cancel(game, waiting, &conflict("the game was rescheduled"));
    }
    match chosen {
        Some(time) => game.set_deadline(Some(time.max(game.now)), DeadlineReason::Chosen),
        None => deadline::schedule_next_turn(game, DeadlineReason::Reschedule),
    }
}
