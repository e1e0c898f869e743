use chrono::TimeDelta;
use gamemaster_clients::{
    CallError,
    engine::State,
    runtime_manager::{DesiredStatus, Runtime as Record, Status},
};
use gamemaster_entities::{
    CallState, JobState, LockedGame, RecoveryCounts,
    testing::GameBuilder,
    values::RuntimeStatus::{self, *},
};

use super::{pacing::Pace, *};
use crate::rules::health::Probe;

const POLICY: RecoveryPolicy = RecoveryPolicy {
    is_enabled: true,
    delay: Duration::from_secs(30),
    max_restarts: 5,
    finished_engine_retention: None,
};

/// The record of an engine that is meant to run, in the container `c`.
fn record(game: &LockedGame, status: Status) -> Record {
    let mut record = Record::new("g", status, game.now);
    record.container_id = Some("c".into());
    record.desired_status = Some(DesiredStatus::Running);
    record.replacing = Some(false);
    record
}

/// `turn` is the engine's, or `None` if it does not answer.
fn findings(game: &LockedGame, record: Record, turn: Option<i32>) -> Findings {
    let state = turn.map(|turn| State {
        turn,
        finished: false,
        players: Vec::new(),
    });
    Findings {
        began_at: game.now,
        record: ManagerRecord::Found(Box::new(record)),
        engine: Some(Probe::of(&game.runtime, state.ok_or(CallError::TimedOut))),
        output: None,
        call_is_open: false,
        beside_older_replica: false,
    }
}

fn examine(game: &mut LockedGame, status: Status, turn: Option<i32>) -> Option<FollowUp> {
    let found = findings(game, record(game, status), turn);
    conclude(game, POLICY, &found)
}

fn restarts(game: &LockedGame) -> u32 {
    game.runtime
        .recovery
        .as_ref()
        .map_or(0, |recovery| recovery.restarts)
}

fn game_that_owes_a_turn(call: CallState) -> LockedGame {
    let mut game = GameBuilder::new()
        .status(GenerationFailed)
        .due_in(-60)
        .build();
    game.runtime.call_state = call;
    game.edit_recovery(|recovery| recovery.owed_turn = Some(1));
    game
}

#[test]
fn an_ended_engine_is_restarted_only_if_the_record_says_that_it_is_meant_to_run() {
    type Change = fn(&mut Record, &mut Findings, &mut RecoveryPolicy);
    let cases: [(&str, Change, bool, Option<FollowUp>); 8] = [
        ("meant to run", |_, _, _| {}, true, None),
        (
            "an older manager",
            |record, _, _| record.desired_status = None,
            false,
            None,
        ),
        (
            "being replaced",
            |record, _, _| record.replacing = Some(true),
            false,
            None,
        ),
        (
            "an older replica",
            |_, found, _| found.beside_older_replica = true,
            false,
            None,
        ),
        (
            "switched off",
            |_, _, policy| policy.is_enabled = false,
            false,
            None,
        ),
        (
            "stopped",
            |record, _, _| record.desired_status = Some(DesiredStatus::Stopped),
            false,
            Some(FollowUp::FollowStop),
        ),
        (
            "stopped, and switched off",
            |record, _, policy| {
                record.desired_status = Some(DesiredStatus::Stopped);
                policy.is_enabled = false;
            },
            false,
            Some(FollowUp::FollowStop),
        ),
        (
            "stopped before the registration",
            |record, found, _| {
                record.desired_status = Some(DesiredStatus::Stopped);
                record.stop_requested_at = Some(found.began_at - TimeDelta::days(31));
            },
            false,
            None,
        ),
    ];
    for (case, change, is_restarted, follow_up) in cases {
        let (mut game, mut policy) = (GameBuilder::new().build(), POLICY);
        let mut ended = record(&game, Status::Stopped);
        let mut found = findings(&game, ended.clone(), None);
        change(&mut ended, &mut found, &mut policy);
        found.record = ManagerRecord::Found(Box::new(ended));

        assert_eq!(conclude(&mut game, policy, &found), follow_up, "{case}");
        assert_eq!(
            game.runtime.restart_at,
            is_restarted.then_some(game.now),
            "{case}"
        );
    }
}

#[test]
fn an_operators_job_goes_before_a_restart() {
    for kind in [JobKind::Stop, JobKind::Patch, JobKind::Restart] {
        let mut game = GameBuilder::new().job(kind, JobState::Queued).build();
        examine(&mut game, Status::Stopped, None);
        assert_eq!(game.runtime.restart_at, None);
        assert!(game.runtime.examine_at.is_some());
    }
}

#[test]
fn restarts_back_off_and_end_at_the_limit_with_one_notification() {
    let mut game = GameBuilder::new().build();
    let mut pauses = Vec::new();
    loop {
        examine(&mut game, Status::Stopped, None);
        let Some(at) = game.runtime.restart_at else {
            break;
        };
        assert!(!game.has_notices());
        pauses.push((at - game.now).num_seconds());
        game.now = at;
        begin_restart(&mut game).unwrap();
    }
    assert_eq!(pauses, [0, 1, 2, 4, 8]);
    assert!(game.runtime.recovery_has_given_up() && game.has_notices());

    let position = game.runtime.event_position;
    examine(&mut game, Status::Stopped, None);
    assert_eq!(game.runtime.event_position, position);

    start_afresh(&mut game);
    examine(&mut game, Status::Stopped, None);
    assert_eq!(
        (restarts(&game), game.runtime.restart_at),
        (0, Some(game.now))
    );
}

#[test]
fn a_silent_engine_is_restarted_after_the_delay_and_never_while_a_call_may_be_at_work() {
    for (silent_for, call_is_open, is_restarted) in
        [(29, false, false), (31, false, true), (31, true, false)]
    {
        let mut game = GameBuilder::new().build();
        examine(&mut game, Status::Running, None);
        game.now += TimeDelta::seconds(silent_for);

        let found = Findings {
            call_is_open,
            ..findings(&game, record(&game, Status::Running), None)
        };
        conclude(&mut game, POLICY, &found);

        assert_eq!(
            game.runtime.restart_at.is_some(),
            is_restarted,
            "{silent_for} {call_is_open}"
        );
    }
}

#[test]
fn a_death_that_somebody_else_has_mended_counts_once_until_ten_healthy_minutes_pass() {
    let mut game = GameBuilder::new().status(EngineUnreachable).build();
    for (dead, counted) in [("a", 1), ("a", 1), ("b", 2), ("c", 2)] {
        game.edit_recovery(|recovery| recovery.report_death(Some(&dead.into())));
        examine(&mut game, Status::Running, Some(0));
        assert_eq!(
            (restarts(&game), game.status()),
            (counted, Running),
            "{dead}"
        );
    }
    for (minutes, counted) in [(9, 2), (2, 0)] {
        game.now += TimeDelta::minutes(minutes);
        examine(&mut game, Status::Running, Some(0));
        assert_eq!(restarts(&game), counted);
    }
    assert_eq!(
        (game.runtime.recovery, game.runtime.examine_at),
        (None, None)
    );
}

#[test]
fn an_owed_turn_is_scheduled_adopted_or_left_to_a_person() {
    let cases: [(CallState, Option<i32>, RuntimeStatus, i32, bool); 7] = [
        // The call on record and the engine's turn; then the status, our turn, and whether it is still owed.
        (CallState::None, None, GenerationFailed, 0, true),
        (CallState::None, Some(0), Running, 0, true),
        (CallState::Over, Some(0), Running, 0, true),
        (CallState::Over, Some(1), Running, 1, false),
        (CallState::TimedOut, Some(1), Running, 1, false),
        (CallState::TimedOut, Some(0), GenerationFailed, 0, false),
        (CallState::Over, Some(2), GenerationFailed, 0, false),
    ];
    for (call, engine_turn, status, turn, is_owed) in cases {
        let mut game = game_that_owes_a_turn(call);
        examine(&mut game, Status::Running, engine_turn);
        let outcome = (
            game.status(),
            game.runtime.current_turn,
            game.runtime.owes_turn(),
        );
        assert_eq!(outcome, (status, turn, is_owed), "{call} {engine_turn:?}");
    }
}

#[test]
fn deaths_count_when_somebody_else_restarts_the_engine_before_we_look_or_before_we_act() {
    let mut game = GameBuilder::new().build();
    for dead in ["a", "b"] {
        game.edit_recovery(|recovery| recovery.report_death(Some(&dead.into())));
    }
    examine(&mut game, Status::Stopped, None);
    assert_eq!(restarts(&game), 2);
    begin_restart(&mut game).unwrap();
    restart_did_nothing(&mut game, Some("c"));

    let mut replaced = record(&game, Status::Running);
    replaced.container_id = Some("d".into());
    let found = findings(&game, replaced, Some(0));
    conclude(&mut game, POLICY, &found);

    assert_eq!(restarts(&game), 3);
}

#[test]
fn a_new_container_gets_the_whole_delay_however_long_the_engine_was_down() {
    let mut game = GameBuilder::new().build();
    examine(&mut game, Status::Stopped, None);
    game.now += TimeDelta::hours(1);
    examine(&mut game, Status::Running, None);
    assert_eq!(game.runtime.restart_at, None);
}

#[test]
fn an_owed_turn_is_played_once_anyone_has_replaced_the_container_that_got_its_call() {
    let mut game = game_that_owes_a_turn(CallState::TimedOut);
    game.runtime.call_sent_at = Some(game.now - TimeDelta::hours(1));
    examine(&mut game, Status::Running, None);

    for _ in 0..2 {
        let mut replaced = record(&game, Status::Running);
        replaced.container_id = Some("d".into());
        let found = findings(&game, replaced, Some(0));
        conclude(&mut game, POLICY, &found);
    }

    assert_eq!(game.status(), Running);
}

#[test]
fn a_failure_that_was_kept_quiet_is_reported_once_when_recovery_cannot_mend_it() {
    for (record_is_gone, engine_turn) in [(true, None), (false, Some(0))] {
        let mut game = game_that_owes_a_turn(CallState::TimedOut);
        game.edit_recovery(|recovery| recovery.failure_is_unreported = true);
        let mut found = findings(&game, record(&game, Status::Running), engine_turn);
        if record_is_gone {
            found.record = ManagerRecord::Unknown;
        }

        conclude(&mut game, POLICY, &found);
        conclude(&mut game, POLICY, &found);

        assert!(game.has_notices());
        assert_eq!(game.runtime.event_position, 1);
    }
}

#[test]
fn no_turn_is_played_once_recovery_has_given_up() {
    let mut game = game_that_owes_a_turn(CallState::None);
    game.edit_recovery(|recovery| recovery.gave_up = Some("it keeps dying".into()));
    examine(&mut game, Status::Running, Some(0));
    assert_eq!(game.status(), GenerationFailed);
}

#[test]
fn a_finished_games_engine_is_recovered_until_its_retention_is_over() {
    let policy = RecoveryPolicy {
        finished_engine_retention: Some(Duration::from_secs(3600)),
        ..POLICY
    };
    for (minutes, follow_up) in [(59, None), (60, Some(FollowUp::StopFinishedEngine))] {
        let mut game = GameBuilder::new().status(Finished).build();
        game.runtime.finished_at = Some(game.now - TimeDelta::minutes(minutes));
        let found = findings(&game, record(&game, Status::Stopped), None);

        assert_eq!(conclude(&mut game, policy, &found), follow_up);
        assert_eq!(game.runtime.restart_at.is_some(), follow_up.is_none());
    }
}

#[test]
fn when_most_engines_are_silent_one_is_restarted_as_a_trial() {
    // Live games, silent ones, silent ones that were tried, and restarts under way.
    for ((live, silent, tried, restarting), restarts, untried_silent) in [
        ((200, 0, 0, 0), 32, true),
        ((200, 0, 0, 30), 2, true),
        ((200, 0, 0, 40), 0, true),
        ((9, 9, 0, 0), 32, true),
        ((10, 5, 0, 0), 32, true),
        ((10, 6, 0, 0), 1, true),
        ((10, 6, 1, 1), 31, false),
    ] {
        let mut counts = RecoveryCounts::default();
        (
            counts.live,
            counts.silent,
            counts.silent_and_tried,
            counts.restarting,
        ) = (live, silent, tried, restarting);
        assert_eq!(
            pace(&counts),
            Pace {
                restarts,
                untried_silent
            },
            "{counts:?}"
        );
    }
}

#[test]
fn a_forced_turn_that_is_adopted_skips_a_tick_like_any_other_force() {
    let waits = [false, true].map(|was_forced| {
        let mut game = game_that_owes_a_turn(CallState::Over);
        game.runtime.turn_schedule = "@every 2h".into();
        game.edit_recovery(|recovery| recovery.owed_turn_was_forced = was_forced);
        examine(&mut game, Status::Running, Some(1));
        (game.runtime.next_generation_at.unwrap() - game.now + TimeDelta::minutes(30)).num_hours()
    });
    assert_eq!(waits, [2, 4]);
}

#[test]
fn an_engine_that_is_run_by_hand_after_recovery_gave_up_is_not_taken_for_dead() {
    for (turn, status) in [(Some(0), Running), (None, EngineUnreachable)] {
        let mut game = GameBuilder::new().build();
        game.edit_recovery(|recovery| recovery.gave_up = Some("it keeps dying".into()));
        examine(&mut game, Status::Stopped, turn);
        assert_eq!(game.status(), status);
    }
}

#[test]
fn a_long_retention_is_looked_at_every_hour_in_case_it_has_been_shortened() {
    let policy = RecoveryPolicy {
        finished_engine_retention: Some(Duration::from_secs(720 * 3600)),
        ..POLICY
    };
    let mut game = GameBuilder::new().status(Finished).build();
    game.runtime.finished_at = Some(game.now);
    let found = findings(&game, record(&game, Status::Running), Some(0));

    conclude(&mut game, policy, &found);

    assert_eq!(
        game.runtime.examine_at,
        Some(game.now + TimeDelta::hours(1))
    );
}

#[test]
fn a_turn_that_is_owed_under_a_hold_does_not_keep_old_restarts_counted() {
    let mut game = game_that_owes_a_turn(CallState::None);
    game.runtime.hold = GameBuilder::new().held().build().runtime.hold;
    game.edit_recovery(|recovery| recovery.count_restart(None));
    for (minutes, counted) in [(0, 1), (11, 0)] {
        game.now += TimeDelta::minutes(minutes);
        examine(&mut game, Status::Running, Some(0));
        assert_eq!((restarts(&game), game.status()), (counted, Running));
    }
}
