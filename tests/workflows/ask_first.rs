//! Our record of a game can be wrong, so every turn asks the engine before it calls.

use crate::support::*;

/// Leaves the game's row as a failover or a restore would: at turn 0, with no trace of a call.
async fn lose_commits(app: &TestApp, game: &Game<'_>) {
    let id = &game.id;
    app.sql(&format!(
        "UPDATE runtime_records SET status = 'running', current_turn = 0, call_state = 'none',
             call_sent_at = NULL, next_generation_at = now() WHERE game_id = '{id}';
         DELETE FROM jobs WHERE game_id = '{id}' AND kind = 'turn_generation'"
    ))
    .await;
}

async fn failure_of_turn(app: &TestApp, game: &Game<'_>) -> Value {
    app.job(&game.job_in("turn_generation", "failed").await)
        .await
}

#[tokio::test]
async fn an_engine_that_is_one_turn_ahead_of_the_record_is_adopted_with_no_call() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;

    lose_commits(&app, &game).await;

    game.job_in("turn_generation", "succeeded").await;
    assert_eq!(game.engine_tally(), (1, 1));
    assert_fields(
        game.runtime().await,
        json!({"status": "running", "current_turn": 1}),
    );
}

#[tokio::test]
async fn an_engine_at_any_other_turn_or_without_its_save_fails_the_turn_with_no_call() {
    let app = TestApp::start().await;
    let at = |turn| Fault::ok(engine_state(turn).to_string());
    let mut strangers = engine_state(3);
    strangers["player"][0]["raceName"] = "Strangers".into();
    for (id, status, cause) in [
        (
            "behind",
            at(1),
            "it is at turn 1 where turn 4 was due after turn 3",
        ),
        (
            "ahead",
            at(5),
            "it is at turn 5 where turn 4 was due after turn 3",
        ),
        ("no-save", Fault::fail(404), "404"),
        ("malformed", Fault::ok("<html>"), "breaks the protocol"),
        (
            "another-game",
            Fault::ok(strangers.to_string()),
            "Strangers",
        ),
    ] {
        let game = app.running_game(id).await;
        game.fault(Op::Status, status, Always);

        game.update("current_turn = 3, next_generation_at = now()")
            .await;

        let job = failure_of_turn(&app, &game).await;
        assert!(text(&job["error_message"]).contains(cause), "{job}");
        assert_eq!(
            (game.calls(Op::Turn), items(&job["attempts"]).len()),
            (0, 1),
            "{id}"
        );
    }
}

#[tokio::test]
async fn a_status_that_says_not_now_is_asked_again_before_any_call() {
    // Recovery would read the status too.
    let app = TestApp::with(&[("AUTO_RECOVERY", "false")]).await;
    for status in [408, 429, 500, 503] {
        let game = app.running_game(&format!("g{status}")).await;
        game.fault(Op::Status, Fault::fail(status), Next(2));

        game.play_turn().await;

        assert_eq!(
            (game.calls(Op::Status), game.calls(Op::Turn)),
            (3, 1),
            "{status}"
        );
    }
}

#[tokio::test]
async fn a_call_that_is_answered_with_not_now_is_tried_again() {
    let app = TestApp::start().await;
    for status in [408, 429] {
        let game = app.running_game(&format!("g{status}")).await;

        game.hold_turn(Fault::fail(status)).await;

        game.job_in("turn_generation", "succeeded").await;
        assert_eq!(game.engine_tally(), (2, 1));
    }
}

#[tokio::test]
async fn a_dead_replicas_call_stays_open_for_the_longer_of_the_two_timeouts() {
    let timeouts = [
        ("ENGINE_CALL_TIMEOUT", "10m"),
        ("TURN_GENERATION_TIMEOUT", "1ms"),
        ("JOB_LEASE", "2s"),
    ];
    let app = TestApp::with(&timeouts).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    app.crash_and_restart().await;
    until("a look or a call", async || {
        game.calls(Op::Status) > 3 || game.calls(Op::Turn) > 1
    })
    .await;

    assert_eq!(game.calls(Op::Turn), 1);
    game.heal();
    game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn a_call_whose_record_is_lost_while_the_engine_works_is_not_repeated() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;
    app.replica().kill();

    lose_commits(&app, &game).await;
    app.add_replica().await;
    until("a look or a call", async || {
        game.calls(Op::Status) > 3 || game.calls(Op::Turn) > 1
    })
    .await;

    assert_eq!(game.calls(Op::Turn), 1);
    game.heal();
    game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn a_restart_or_patch_fails_if_the_new_engine_is_at_a_wrong_turn() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    for id in ["restarted", "patched"] {
        let game = app.running_game(id).await;
        game.fault(Op::Status, Fault::ok(engine_state(2).to_string()), Always);

        let request = if id == "patched" {
            game.patch("1.4.3")
        } else {
            game.restart()
        };

        let cause = request.await.refused(502, "engine_protocol_violation");
        assert!(
            cause.contains("at turn 2 where our record has turn 0"),
            "{cause}"
        );
        assert_fields(
            game.runtime().await,
            json!({"status": "engine_unreachable", "engine_health": "wrong_turn"}),
        );
        assert_eq!(game.force().await.expect(200)["current_turn"], 2);
        assert_eq!(game.calls(Op::Turn), 0);
    }
}

#[tokio::test]
async fn the_prober_keeps_players_from_an_engine_at_a_wrong_turn_and_says_so_once() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::ok(engine_state(2).to_string()), Always);
    game.update("status = 'engine_unreachable'").await;

    // Each start probes at once.
    for _ in 0..2 {
        let probes = game.calls(Op::Status);
        app.crash_and_restart().await;
        game.called(Op::Status, probes + 1).await;
        app.another_game_plays_a_turn().await;
    }

    assert_fields(
        game.runtime().await,
        json!({"status": "engine_unreachable", "engine_health": "wrong_turn"}),
    );
    assert_fields(
        game.intents().await,
        json!([{"notification_type": "game.needs_attention", "audience_kind": "admin_email"}]),
    );
}

#[tokio::test]
async fn an_engine_at_a_wrong_turn_is_reported_once_although_it_dies_and_comes_back() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let is_found_wrong_after = async |event: &str| {
        game.fault(Op::Status, Fault::ok(engine_state(2).to_string()), Always);
        let probes = game.calls(Op::Status);
        game.report_health(event).await;
        game.called(Op::Status, probes + 1).await;
        game.reaches(json!({"status": "engine_unreachable", "engine_health": "wrong_turn"}))
            .await;
    };

    for event in ["probe_failed", "container_exited", "probe_failed"] {
        is_found_wrong_after(event).await;
    }
    assert_eq!(app.count("notifications").await, 1);

    // Once the engine has been right, the same trouble is news again.
    game.heal();
    game.restart().await.expect(200);
    is_found_wrong_after("probe_failed").await;
    assert_eq!(
        column(&game.intents().await, "notification_type"),
        ["game.needs_attention"; 2]
    );
}

#[tokio::test]
async fn a_call_is_not_tried_again_before_its_retry_after() {
    let app = TestApp::start().await;
    let (game, proxy) = (app.running_game("g").await, Stub::start().await);
    game.move_engine_to(&proxy.url()).await;
    let state = engine_state(0).to_string();
    let close = "connection: close\r\ncontent-length:";

    game.make_due().await;
    proxy
        .accept()
        .await
        .send(format!(
            "HTTP/1.1 200 OK\r\n{close} {}\r\n\r\n{state}",
            state.len()
        ))
        .await;
    proxy
        .accept()
        .await
        .send(format!(
            "HTTP/1.1 429 Slow\r\nretry-after: 300\r\n{close} 0\r\n\r\n"
        ))
        .await;

    game.job_in("turn_generation", "retrying").await;
    let later =
        "jobs WHERE run_at BETWEEN now() + interval '4 minutes' AND now() + interval '5 minutes'";
    assert_eq!(app.count(later).await, 1);
}
