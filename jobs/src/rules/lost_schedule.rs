//! What becomes of a running game that has no next turn, as when its schedule's time zone is gone.

use gamemaster_entities::{
    DeadlineReason, LockedGame, Notice, storable,
    values::{RuntimeStatus, Schedule},
};

use super::deadline;

/// Gives the game a deadline if its schedule works again. Otherwise the administrators are told,
/// once for each schedule.
pub(crate) fn mend_or_report(game: &mut LockedGame) {
    if game.status() != RuntimeStatus::Running || game.runtime.next_generation_at.is_some() {
        return;
    }
    let schedule = game.runtime.turn_schedule.clone();
    let cause = match schedule.parse::<Schedule>() {
        Ok(parsed) if parsed.ticks_after(game.now).next().is_some() => {
            return deadline::schedule_next_turn(game, DeadlineReason::ScheduleMended);
        }
        Ok(_) => "it has no further tick".to_owned(),
        Err(cause) => cause.to_string(),
    };
    // An empty text cannot be stored in this column, so the schedule is kept in quotes.
    let reported = Some(as_reported(&schedule));
    if game.runtime.reported_schedule != reported {
        game.runtime.reported_schedule = reported;
        let reason = format!("the schedule {schedule:?} gives no next turn: {cause}");
        game.emit_snapshot(Vec::new());
        game.notify(Notice::NeedsAttention {
            failure_reason: storable(&reason),
        });
    }
}

/// Whether [`mend_or_report`] is sure to change nothing, so that the game need not be locked.
pub(crate) fn is_settled(schedule: &str, reported: Option<&str>) -> bool {
    reported == Some(&as_reported(schedule)) && schedule.parse::<Schedule>().is_err()
}

fn as_reported(schedule: &str) -> String {
    format!("\"{schedule}\"")
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::testing::GameBuilder;

    use super::*;

    #[test]
    fn a_lost_schedule_is_reported_once_and_forgotten_when_it_works_again() {
        for schedule in ["CRON_TZ=Atlantis/Capital 0 18 * * *", ""] {
            let mut game = GameBuilder::new().schedule(schedule).build();
            assert!(!is_settled(schedule, None));

            mend_or_report(&mut game);
            mend_or_report(&mut game);

            assert!(game.has_notices() && game.runtime.event_position == 1);
            assert!(is_settled(
                schedule,
                game.runtime.reported_schedule.as_deref()
            ));

            game.runtime.turn_schedule = "@daily".into();
            mend_or_report(&mut game);

            assert!(game.runtime.next_generation_at.is_some());
            assert_eq!(game.runtime.reported_schedule, None);
        }
    }
}
