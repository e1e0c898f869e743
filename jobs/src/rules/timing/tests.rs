use chrono::TimeDelta;
use gamemaster_entities::{
    CallState, Event, LockOut, Time,
    testing::{GameBuilder, time},
};

use super::{readiness::ActivePlayers, *};
use crate::rules::deadline::{schedule_next_turn, skip_cancelled_turn};

const DAILY: &str = "0 18 * * *";
pub(super) const GRACE: GracePolicy = GracePolicy {
    most: Some(Duration::from_secs(2 * 3600)),
    threshold: Duration::from_secs(120),
};

/// A day of March 2030 and a time in UTC, such as `04 18:00`.
fn at(day_and_time: &str) -> Time {
    time(&format!("2030-03-{}:00Z", day_and_time.replace(' ', "T")))
}

fn game(schedule: &str, due: &str, now: &str) -> LockedGame {
    let game = GameBuilder::at(&at(now).to_rfc3339()).schedule(schedule);
    game.with(|row| (row.next_generation_at, row.early_turns) = (Some(at(due)), true))
        .build()
}

pub(super) fn operator() -> Origin {
    Origin {
        source: OpSource::AdminRest,
        request_id: None,
    }
}

fn hold_until(game: &mut LockedGame, until: Option<&str>) {
    hold::place(
        game,
        &"Holidays".parse().unwrap(),
        until.map(at),
        &operator(),
    );
}

fn postpone_to(game: &mut LockedGame, until: &str) {
    let postponement = Postponement::new(at(until), &"Maintenance".parse().unwrap());
    postpone(game, &postponement, &operator());
}

pub(super) fn active(users: &[&str], roster_epoch: i64) -> ActivePlayers {
    let users = users.iter().map(ToString::to_string).collect();
    ActivePlayers {
        users,
        roster_epoch,
    }
}

fn say(game: &mut LockedGame, user: &str, turn: Option<i32>) {
    readiness::say(game, user, turn, &active(&["a", "b"], 0)).unwrap();
}

fn deadline(game: &mut LockedGame) -> Time {
    decide(game, GRACE);
    game.runtime.next_generation_at.unwrap()
}

fn reasons(game: &LockedGame) -> Vec<&str> {
    let reasons = game.events().filter_map(|event| match event {
        Event::DeadlineChanged { reason, .. } => Some(reason.as_str()),
        _ => None,
    });
    reasons.collect()
}

#[test]
fn a_deadline_that_has_passed_under_a_hold_becomes_the_first_tick_that_leaves_half_an_interval() {
    // The schedule, the end of the hold, when that is noticed, and the deadline. It was 04 18:00.
    for (schedule, until, now, expected) in [
        (DAILY, "04 17:00", "04 17:00", "04 18:00"),
        (DAILY, "04 17:59", "04 18:01", "04 18:00"),
        (DAILY, "04 18:00", "04 18:00", "05 18:00"),
        (DAILY, "07 06:00", "07 06:00", "07 18:00"),
        (DAILY, "07 06:01", "07 06:01", "08 18:00"),
        (DAILY, "07 05:00", "07 07:00", "08 18:00"),
        ("@every 2h", "05 07:00", "05 07:00", "05 08:00"),
        ("@every 2h", "05 07:01", "05 07:01", "05 10:00"),
    ] {
        let mut game = game(schedule, "04 18:00", "04 12:00");
        hold_until(&mut game, Some(until));
        decide(&mut game, GRACE);
        assert_eq!(game.runtime.review_at, Some(at(until)));
        game.now = at(now);
        assert_eq!(deadline(&mut game), at(expected), "{schedule}, {until}");
        assert_eq!(reasons(&game), ["hold", "release"]);
        assert_eq!((&game.runtime.hold, game.runtime.review_at), (&None, None));
    }
}

#[test]
fn a_postponement_outlasts_a_turn_and_only_a_reschedule_ends_it() {
    let mut game = game("@every 1h", "04 12:00", "04 12:00");
    game.move_to(RuntimeStatus::GenerationInProgress);
    postpone_to(&mut game, "04 20:00");
    assert_eq!(deadline(&mut game), at("04 12:00"));

    for reason in [DeadlineReason::Turn, DeadlineReason::ForcedTurn] {
        game.move_to(RuntimeStatus::Running);
        schedule_next_turn(&mut game, reason);
        assert_eq!(game.runtime.next_generation_at, Some(at("04 20:00")));
    }
    postpone_to(&mut game, "04 15:00");
    assert_eq!(deadline(&mut game), at("04 20:00"));

    game.set_deadline(Some(at("04 13:00")), DeadlineReason::Chosen);
    assert_eq!(deadline(&mut game), at("04 13:00"));
    assert_eq!(reasons(&game), ["reschedule"]);
}

#[test]
fn a_turn_that_was_put_off_to_just_before_a_tick_skips_that_tick() {
    let mut game = game(DAILY, "04 18:00", "04 12:00");
    postpone_to(&mut game, "05 17:00");
    game.now = deadline(&mut game);
    schedule_next_turn(&mut game, DeadlineReason::Turn);
    assert_eq!(game.runtime.next_generation_at, Some(at("06 18:00")));
}

#[test]
fn a_lock_out_is_given_back_up_to_the_limit_and_only_once() {
    // When the service went down, and the deadline before and after. It is back at 12:00.
    for (down, due, expected) in [
        ("04 11:58", "04 11:59", "04 11:59"),
        ("04 11:57", "04 11:59", "04 12:03"),
        ("04 11:00", "04 12:30", "04 13:00"),
        ("04 11:00", "04 13:01", "04 13:01"),
        ("01 11:00", "02 18:00", "04 14:00"),
    ] {
        let mut game = game(DAILY, due, "04 12:00");
        game.downtime = Some(LockOut::new(at(down), game.now));
        assert_eq!(deadline(&mut game), at(expected), "{down}, {due}");
        assert_eq!(reasons(&game).len(), usize::from(due != expected));

        game.set_deadline(Some(game.now), DeadlineReason::Chosen);
        assert_eq!(decide(&mut game, GRACE), Start::Now);
    }
}

#[test]
fn no_grace_puts_off_a_turn_whose_call_may_take_effect_or_that_an_older_replica_would_play() {
    let changes: [fn(&mut LockedGame); 2] = [
        |game| game.runtime.call_state = CallState::Unknown,
        |game| game.beside_older_replica = true,
    ];
    for change in changes {
        let mut game = game(DAILY, "04 11:30", "04 12:00");
        game.downtime = Some(LockOut::new(at("04 11:00"), game.now));
        change(&mut game);
        assert_eq!(decide(&mut game, GRACE), Start::Now);
    }
}

#[test]
fn a_turn_waits_until_a_service_that_is_back_has_recorded_its_downtime() {
    let mut game = game(DAILY, "04 11:30", "04 12:00");
    game.served_at = Some(at("04 11:00"));
    assert_eq!(decide(&mut game, GRACE), Start::OnceDowntimeIsRecorded);
    let off = GracePolicy {
        most: None,
        ..GRACE
    };
    assert_eq!(decide(&mut game, off), Start::Now);
}

#[test]
fn an_engine_that_keeps_dying_puts_a_turn_off_three_times() {
    let mut game = game(DAILY, "04 12:05", "04 12:00");
    let mut deadlines = Vec::new();
    for _ in 0..5 {
        game.move_to(RuntimeStatus::EngineUnreachable);
        game.now += TimeDelta::minutes(10);
        game.move_to(RuntimeStatus::Running);
        deadlines.push(deadline(&mut game));
    }
    assert_eq!(
        deadlines,
        ["04 12:20", "04 12:30", "04 12:40", "04 12:40", "04 12:40"].map(at)
    );
}

#[test]
fn an_engine_that_comes_back_after_the_service_adds_to_the_same_lock_out() {
    let mut game = game(DAILY, "04 11:30", "04 12:00");
    game.downtime = Some(LockOut::new(at("04 11:00"), game.now));
    game.move_to(RuntimeStatus::EngineUnreachable);
    assert_eq!(deadline(&mut game), at("04 13:00"));
    game.now = at("04 12:10");
    game.move_to(RuntimeStatus::Running);
    assert_eq!(deadline(&mut game), at("04 13:20"));
}

#[test]
fn an_early_turn_leaves_a_whole_interval() {
    for (schedule, expected) in [(DAILY, "05 18:00"), ("@every 2h", "04 12:00")] {
        let mut game = game(schedule, "04 18:00", "04 10:00");
        schedule_next_turn(&mut game, DeadlineReason::EarlyTurn);
        assert_eq!(game.runtime.next_generation_at, Some(at(expected)));
    }
}

#[test]
fn an_early_turn_that_has_not_begun_is_withdrawn_with_its_cause() {
    let causes: [fn(&mut LockedGame); 4] = [
        |game| say(game, "a", None),
        |game| hold_until(game, None),
        |game| postpone_to(game, "04 13:00"),
        |game| readiness::allow_early_turns(game, false),
    ];
    for cause in causes {
        let mut game = game(DAILY, "04 18:00", "04 12:00");
        say(&mut game, "a", Some(1));
        assert_eq!(deadline(&mut game), at("04 18:00"));
        say(&mut game, "b", Some(1));
        assert_eq!(decide(&mut game, GRACE), Start::Now);
        cause(&mut game);
        assert_eq!(deadline(&mut game), at("04 18:00"));
        assert_eq!(reasons(&game)[..2], ["early_turn", "early_turn_withdrawn"]);
    }
}

#[test]
fn a_set_that_was_counted_before_the_roster_changed_starts_no_turn() {
    let mut game = game(DAILY, "04 18:00", "04 12:00");
    say(&mut game, "a", Some(1));
    game.change_roster();
    say(&mut game, "b", Some(1));
    assert_eq!(deadline(&mut game), at("04 18:00"));
    assert!(game.runtime.review_at.is_some());

    readiness::count_again(&mut game, &active(&["a", "b", "c"], 1));
    assert_eq!(deadline(&mut game), at("04 18:00"));

    // With nobody left, nobody is ready either.
    game.change_roster();
    readiness::count_again(&mut game, &active(&[], 2));
    assert_eq!(
        (deadline(&mut game), game.runtime.review_at),
        (at("04 18:00"), None)
    );
}

#[test]
fn readiness_ends_with_a_turn_that_an_older_release_has_generated() {
    let mut game = game(DAILY, "04 18:00", "04 12:00");
    game.beside_older_replica = true;
    say(&mut game, "a", Some(1));
    say(&mut game, "b", Some(1));
    assert_eq!(deadline(&mut game), at("04 18:00"));

    (game.runtime.current_turn, game.beside_older_replica) = (1, false);
    say(&mut game, "a", Some(2));
    assert_eq!(deadline(&mut game), at("04 18:00"));
    assert!(!game.has_events());
}

#[test]
fn a_postponement_brings_no_turn_nearer_to_the_end_of_a_hold() {
    let mut game = game(DAILY, "01 18:00", "04 12:00");
    hold_until(&mut game, Some("04 19:55"));
    postpone_to(&mut game, "04 20:00");
    decide(&mut game, GRACE);
    game.now = at("04 19:55");
    assert_eq!(deadline(&mut game), at("05 18:00"));
}

#[test]
fn a_release_soon_after_downtime_leaves_the_grace() {
    let mut game = game("@every 10m", "04 09:00", "04 12:00");
    hold_until(&mut game, None);
    game.downtime = Some(LockOut::new(at("04 11:00"), game.now));
    decide(&mut game, GRACE);
    hold::release(&mut game, GRACE, &operator());
    assert_eq!(deadline(&mut game), at("04 13:00"));
}

#[test]
fn an_operator_who_moves_or_cancels_a_turn_that_all_are_ready_for_does_not_start_it() {
    let all_ready = |game: &mut LockedGame| {
        say(game, "a", Some(1));
        say(game, "b", Some(1));
        decide(game, GRACE);
    };
    for is_postponed in [true, false] {
        let mut game = game(DAILY, "04 18:00", "04 12:00");
        if is_postponed {
            postpone_to(&mut game, "04 20:00");
        }
        all_ready(&mut game);
        game.set_deadline(Some(at("04 22:00")), DeadlineReason::Chosen);
        assert_eq!(deadline(&mut game), at("04 22:00"));
    }

    let mut game = game(DAILY, "05 18:00", "04 17:50");
    all_ready(&mut game);
    skip_cancelled_turn(&mut game);
    assert_eq!(deadline(&mut game), at("05 18:00"));
}
