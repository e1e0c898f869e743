//! Which engines are restarted, when, and how often.

use super::app_with;
use crate::support::*;

const QUICK_PROBES: [(&str, &str); 2] = [("RECOVERY_DELAY", "2s"), ("ENGINE_PROBE_TIMEOUT", "1s")];

fn is_back(restarts: u32) -> Value {
    json!({"status": "running", "recovery": {"restarts": restarts, "down_since": null, "gave_up": false}})
}

#[tokio::test]
async fn an_engine_that_ends_or_vanishes_is_restarted_by_an_ordinary_guarded_job() {
    let app = app_with(&[]).await;
    let (killed, vanished) = (
        app.running_game("killed").await,
        app.running_game("vanished").await,
    );
    let container = app.runtime_manager.runtime("killed").container_id;

    app.runtime_manager.kill("killed", Event::Published).await;
    app.runtime_manager
        .remove_container("vanished", Event::Published)
        .await;

    for game in [killed, vanished] {
        game.reaches(is_back(1)).await;
        game.order("alice").await.expect(200);
        assert_fields(
            game.audit().await,
            json!([{}, {"op_kind": "restart", "outcome": "success", "op_source": "scheduler", "source_ref": "recovery"}]),
        );
        assert_eq!(game.play_turn().await["recovery"], Value::Null);
        assert_eq!(game.notified().await, [""; 0]);
    }
    let guards = &app.runtime_manager.calls("killed", RuntimeOp::Restart)[0].query;
    assert_fields(
        json!(guards),
        json!({"if_desired_status": "running", "if_container_id": container}),
    );
}

#[tokio::test]
async fn a_death_whose_event_is_lost_is_found_in_the_managers_records() {
    let app = app_with(&[]).await;
    let game = app.running_game("g").await;

    app.runtime_manager.kill("g", Event::Lost).await;

    game.reaches(is_back(1)).await;
}

#[tokio::test]
async fn late_and_repeated_events_restart_nothing() {
    let app = app_with(&[]).await;
    let game = app.running_game("g").await;
    let dead = app.runtime_manager.runtime("g").container_id;
    app.runtime_manager.kill("g", Event::Published).await;
    game.reaches(is_back(1)).await;

    for event_type in [
        "container_exited",
        "container_started",
        "container_exited",
        "container_stopped",
    ] {
        game.hears(&app, &dead, event_type).await;
    }
    game.examined(&app).await;

    game.reaches(is_back(1)).await;
    assert_eq!(app.runtime_manager.restarts("g"), 1);
}

#[tokio::test]
async fn a_frozen_engine_is_replaced_after_the_delay() {
    let app = app_with(&QUICK_PROBES).await;
    let game = app.running_game("g").await;
    let frozen_at = Utc::now();

    app.runtime_manager.freeze("g");
    game.report_health("probe_failed").await;

    game.reaches(is_back(1)).await;
    let restart = &app.runtime_manager.calls("g", RuntimeOp::Restart)[0];
    assert!(restart.arrived_at - frozen_at > TimeDelta::seconds(2));
}

#[tokio::test]
async fn an_engine_that_answers_nothing_while_it_works_on_a_turn_is_left_alone() {
    let app = app_with(&[("RECOVERY_DELAY", "1ms")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    game.fault(Op::Status, Fault::Down, Always);

    game.report_health("probe_failed").await;
    game.called(Op::Status, 4).await;
    game.heal();

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(
        (app.runtime_manager.restarts("g"), game.engine_tally()),
        (0, (1, 1))
    );
}

#[tokio::test]
async fn an_engine_that_crashes_at_every_start_is_given_up_with_one_notification() {
    let app = app_with(&[("RECOVERY_MAX_RESTARTS", "2")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    app.runtime_manager.crash_starts("g", Always);

    app.runtime_manager.kill("g", Event::Published).await;

    let given_up = json!({"restarts": 2, "next_at": null, "gave_up": true});
    game.reaches(json!({"status": "generation_failed", "recovery": given_up}))
        .await;
    game.examined(&app).await;
    assert_eq!(app.runtime_manager.restarts("g"), 2);
    let intents = game.intents().await;
    assert_fields(
        intents.clone(),
        json!([{"notification_type": "game.recovery_gave_up", "audience_kind": "admin_email"}]),
    );
    assert!(
        text(&intents[0]["payload_json"]["output"]).contains("told to crash"),
        "{intents:?}"
    );

    app.runtime_manager.crash_starts("g", Next(0));
    game.restart().await.expect(200);
    game.reaches(json!({"status": "running", "current_turn": 1, "recovery": null}))
        .await;
}

#[tokio::test]
async fn a_manager_that_is_away_spends_no_restart() {
    let app = app_with(&[("RECOVERY_MAX_RESTARTS", "1")]).await;
    let game = app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Restart, Fault::fail(503), Next(2));

    app.runtime_manager.kill("g", Event::Published).await;

    game.reaches(is_back(1)).await;
}

#[tokio::test]
async fn nothing_is_restarted_with_recovery_off_or_through_an_older_manager() {
    for (settings, is_older) in [(&[("AUTO_RECOVERY", "false")][..], false), (&[], true)] {
        let app = app_with(settings).await;
        let game = app.running_game("g").await;
        app.runtime_manager.answer_as_0_1_0(is_older);

        app.runtime_manager.kill("g", Event::Published).await;

        game.becomes("engine_unreachable").await;
        in_time(
            "a look",
            app.runtime_manager.wait_for_calls("g", RuntimeOp::Get, 1),
        )
        .await;
        app.another_game_plays_a_turn().await;
        assert_fields(
            game.runtime().await,
            json!({"status": "engine_unreachable", "recovery": null}),
        );
        assert_eq!(game.jobs("restart").await.len(), 0);
    }
}

#[tokio::test]
async fn recovery_waits_while_an_older_replica_is_live() {
    let app = app_with(&[]).await;
    let game = app.running_game("g").await;
    app.older_replica_arrives().await;

    app.runtime_manager.kill("g", Event::Published).await;
    in_time(
        "two looks",
        app.runtime_manager.wait_for_calls("g", RuntimeOp::Get, 2),
    )
    .await;
    assert_eq!(game.jobs("restart").await.len(), 0);
    app.older_replica_falls_silent().await;

    game.reaches(is_back(1)).await;
}

#[tokio::test]
async fn after_downtime_the_games_with_the_nearest_deadlines_are_restarted_first() {
    let app = app_with(&[]).await;
    let mut games = Vec::new();
    for number in 0..12 {
        let game = app.running_game(&format!("g{number:02}")).await;
        game.update(&format!(
            "next_generation_at = now() + interval '{} hours'",
            12 - number
        ))
        .await;
        games.push(game);
    }
    app.replica().kill();
    for game in &games {
        app.runtime_manager.kill(&game.id, Event::Lost).await;
    }

    app.add_replica().await;

    for game in &games {
        game.reaches(is_back(1)).await;
    }
    let first = app
        .rows("SELECT game_id FROM jobs WHERE kind = 'restart' ORDER BY id LIMIT 4")
        .await;
    let mut first = column(&first, "game_id");
    first.sort_unstable();
    assert_eq!(first, ["g08", "g09", "g10", "g11"]);
}

#[tokio::test]
async fn when_most_engines_only_fail_their_probes_one_is_restarted_as_a_trial() {
    let app = app_with(&[("RECOVERY_DELAY", "3s")]).await;
    let mut games = Vec::new();
    for number in 0..10 {
        games.push(app.running_game(&format!("g{number}")).await);
    }

    for game in &games {
        game.fault(Op::Status, Fault::Down, Always);
        game.report_health("probe_failed").await;
    }
    let overdue = "runtime_records WHERE restart_at IS NOT NULL AND (recovery ->> 'down_since')::timestamptz < now() - interval '6 s'";
    until("nine restarts to be held back", async || {
        app.count(overdue).await == 9
    })
    .await;

    assert_eq!(app.count("jobs WHERE kind = 'restart'").await, 1);
    games.iter().for_each(Game::heal);
    for game in &games {
        game.becomes("running").await;
    }
    until("the jobs to end", async || {
        app.count("jobs WHERE finished_at IS NULL").await == 0
    })
    .await;
    let restarted = games
        .iter()
        .filter(|game| app.runtime_manager.restarts(&game.id) > 0);
    assert_eq!(restarted.count(), 1);
}

#[tokio::test]
async fn a_frozen_engine_whose_event_was_lost_is_replaced_once_a_player_has_met_it() {
    let app = app_with(&[("ENGINE_CALL_TIMEOUT", "1s")]).await;
    let game = app.running_game("g").await;
    app.runtime_manager.freeze("g");

    game.order("alice").await.refused(502, "engine_unreachable");

    until("the restart", async || {
        app.runtime_manager.restarts("g") == 1
    })
    .await;
    game.reaches(json!({"status": "running", "recovery": {"down_since": null}}))
        .await;
    game.order("alice").await.expect(200);
}

#[tokio::test]
async fn a_frozen_engine_whose_event_came_before_recovery_was_at_work_is_replaced() {
    let app = app_with(&QUICK_PROBES).await;
    let game = app.running_game("g").await;
    app.runtime_manager.freeze("g");

    game.update("status = 'engine_unreachable', engine_health = 'probe_failed'")
        .await;
    app.crash_and_restart().await;

    game.reaches(is_back(1)).await;
}

#[tokio::test]
async fn restarts_that_the_manager_fails_for_any_other_cause_are_given_up_and_name_it() {
    let app = app_with(&[("RECOVERY_MAX_RESTARTS", "1")]).await;
    for status in [403, 500] {
        let game = app.running_game(&format!("g{status}")).await;
        app.runtime_manager
            .set_fault(&game.id, RuntimeOp::Restart, Fault::fail(status), Always);

        app.runtime_manager.kill(&game.id, Event::Published).await;

        let runtime = game.reaches(json!({"recovery": {"gave_up": true}})).await;
        assert!(
            text(&runtime["recovery"]["reason"]).contains(&format!("answer {status}")),
            "{runtime}"
        );
        assert_eq!(game.notified().await, ["game.recovery_gave_up"]);
    }
}

#[tokio::test]
async fn a_restart_that_outlasts_its_call_counts_once() {
    let app = app_with(&[
        ("RTM_INTERNAL_TIMEOUT", "1s"),
        ("RECOVERY_MAX_RESTARTS", "1"),
    ])
    .await;
    let game = app.running_game("g").await;
    app.runtime_manager
        .set_fault("g", RuntimeOp::Restart, Fault::Hold, Next(1));

    app.runtime_manager.kill("g", Event::Published).await;
    in_time(
        "the restart to be asked for again",
        app.runtime_manager
            .wait_for_calls("g", RuntimeOp::Restart, 2),
    )
    .await;
    app.runtime_manager.clear_faults("g");

    game.reaches(is_back(1)).await;
    assert_eq!(game.notified().await, [""; 0]);
}
