use gamemaster_entities::{
    testing::{GameBuilder, time},
    values::RuntimeStatus,
};

use super::{DeadlineReason::*, *};
use crate::rules::debug_clock::{pause, rescale, resume, unscale};

const DAILY: &str = "0 18 * * *";

/// A day of March 2030 and a time in UTC, such as `04 18:00:00`. The 4th is a Monday.
fn at(day_and_time: &str) -> Time {
    time(&format!("2030-03-{}Z", day_and_time.replace(' ', "T")))
}

fn game(schedule: &str, due: &str, now: &str) -> LockedGame {
    let game = GameBuilder::at(&at(now).to_rfc3339()).schedule(schedule);
    game.with(|runtime| runtime.next_generation_at = Some(at(due)))
        .build()
}

fn next(mut game: LockedGame, reason: DeadlineReason) -> Option<Time> {
    schedule_next_turn(&mut game, reason);
    assert_eq!(game.runtime.skip_next_tick, reason == ForcedTurn);
    assert_eq!(game.runtime.chosen_deadline, None);
    game.runtime.next_generation_at
}

#[test]
fn a_turn_leaves_at_least_half_an_interval_and_no_tick_is_played_twice() {
    let berlin = "CRON_TZ=Europe/Berlin 0 18 * * *";
    // The schedule, the turn's due time, its end, and the next deadline.
    for (schedule, due, ended, expected) in [
        (DAILY, "04 18:00:00", "04 18:00:02", "05 18:00:00"),
        (DAILY, "04 18:00:00", "05 06:00:00", "05 18:00:00"),
        (DAILY, "04 18:00:00", "05 06:00:00.001", "06 18:00:00"),
        (DAILY, "01 18:00:00", "05 17:59:55", "06 18:00:00"),
        (DAILY, "01 18:00:00", "05 18:00:00", "06 18:00:00"),
        (DAILY, "01 18:00:00", "05 18:00:05", "06 18:00:00"),
        // The clock has stepped back.
        (DAILY, "04 18:00:00", "04 17:59:58", "05 18:00:00"),
        (DAILY, "04 18:00:00", "02 01:00:00", "05 18:00:00"),
        // The deadline was worked out by zone rules that have since changed.
        (DAILY, "04 17:00:00", "04 17:00:02", "05 18:00:00"),
        // Each wait is measured by its own length.
        ("0 18 * * 1-5", "08 18:00:00", "10 05:00:00", "11 18:00:00"),
        ("0 18 * * 1-5", "08 18:00:00", "10 07:00:00", "12 18:00:00"),
        ("0 9,10 * * *", "04 09:00:00", "04 09:29:00", "04 10:00:00"),
        ("0 9,10 * * *", "04 09:00:00", "04 09:31:00", "05 09:00:00"),
        // The day on which summer time begins has 23 hours.
        (berlin, "29 17:00:00", "30 17:00:01", "31 16:00:00"),
        (berlin, "30 17:00:00", "31 04:30:00", "31 16:00:00"),
        ("@every 10s", "04 12:00:00", "04 12:00:02", "04 12:00:10"),
        ("@every 10s", "04 12:00:00", "04 12:00:05", "04 12:00:10"),
        ("@every 10s", "04 12:00:00", "04 12:00:05.1", "04 12:00:20"),
        ("@every 10s", "04 12:00:00", "05 12:00:04", "05 12:00:10"),
        ("@every 10s", "04 12:00:00", "05 12:00:09", "05 12:00:20"),
        ("@every 10s", "04 12:00:00", "04 11:00:00", "04 12:00:10"),
        ("@every 1s", "04 12:00:00.9", "04 12:00:01", "04 12:00:01.9"),
    ] {
        let found = next(game(schedule, due, ended), Turn);
        assert_eq!(found, Some(at(expected)), "{schedule}, {due}, {ended}");
    }
}

#[test]
fn the_wait_begins_at_a_due_time_that_a_person_chose_if_that_is_after_the_last_tick() {
    for (chosen, ended, expected) in [
        ("04 17:00:00", "04 17:00:02", "04 18:00:00"),
        ("04 17:00:00", "04 17:30:00", "04 18:00:00"),
        ("04 17:00:00", "04 17:30:01", "05 18:00:00"),
        ("04 17:00:00", "04 16:59:58", "04 18:00:00"),
        ("02 17:00:00", "04 05:00:00", "04 18:00:00"),
        ("02 17:00:00", "04 07:00:00", "05 18:00:00"),
    ] {
        let mut game = game(DAILY, "20 18:00:00", ended);
        game.set_deadline(Some(at(chosen)), Chosen);
        assert_eq!(next(game, Turn), Some(at(expected)), "{chosen}, {ended}");
    }
}

#[test]
fn a_choice_that_an_older_release_has_since_replaced_does_not_count() {
    let mut game = game(DAILY, "03 18:00:00", "04 17:00:02");
    game.runtime.chosen_deadline = Some(at("04 17:00:00"));
    assert_eq!(next(game, Turn), Some(at("05 18:00:00")));
}

#[test]
fn only_a_scheduled_or_retried_turn_counts_from_its_due_time() {
    // It is 17:00 on the 4th.
    for (reason, schedule, due, expected) in [
        (Registration, DAILY, "03 18:00:00", "04 18:00:00"),
        (Reschedule, DAILY, "03 18:00:00", "04 18:00:00"),
        (CancelledTick, DAILY, "03 18:00:00", "04 18:00:00"),
        (Step, DAILY, "03 18:00:00", "04 18:00:00"),
        (Step, DAILY, "04 18:00:00", "04 18:00:00"),
        (Step, "@every 2h", "04 18:00:00", "04 19:00:00"),
        (ForcedTurn, DAILY, "04 18:00:00", "05 18:00:00"),
        (ForcedTurn, "@every 2h", "04 18:00:00", "04 21:00:00"),
        (RetriedTurn, DAILY, "03 18:00:00", "05 18:00:00"),
        (RetriedTurn, "@every 2h", "04 16:30:00", "04 18:30:00"),
        // The failed game was rescheduled before the retry.
        (RetriedTurn, "0 12 * * *", "05 12:00:00", "05 12:00:00"),
        (RetriedTurn, "@every 2h", "04 18:30:00", "04 19:00:00"),
    ] {
        let found = next(game(schedule, due, "04 17:00:00"), reason);
        assert_eq!(found, Some(at(expected)), "{reason:?}, {schedule}, {due}");
    }
}

#[test]
fn a_debuggers_clock_skips_no_tick() {
    let mut scaled = game(DAILY, "04 17:00:00", "04 17:00:00");
    rescale(&mut scaled, 24.0 * 60.0, "replica".into());
    schedule_next_turn(&mut scaled, Turn);
    assert_eq!(scaled.runtime.next_generation_at, Some(at("04 17:01:00")));

    // The scale ends during the next turn.
    scaled.now = at("04 17:01:00");
    scaled.move_to(RuntimeStatus::GenerationInProgress);
    unscale(&mut scaled);
    assert_eq!(next(scaled, Turn), Some(at("04 18:00:00")));

    let mut paused = game(DAILY, "03 18:00:00", "04 17:00:00");
    pause(&mut paused, "replica");
    resume(&mut paused);
    assert_eq!(next(paused, Turn), Some(at("04 18:00:00")));
}

#[test]
fn a_schedule_that_has_run_out_leaves_no_deadline() {
    let game = GameBuilder::at("2101-01-01T05:00:00Z");
    assert_eq!(next(game.schedule(DAILY).due_in(0).build(), Turn), None);
}
