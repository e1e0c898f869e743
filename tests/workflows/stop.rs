//! Stopping a game, the one job that may overlap a turn.

use crate::support::*;

#[tokio::test]
async fn a_stop_ends_the_container_and_the_schedule() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let reason = json!({"reason": "timeout"});

    let runtime = game.stop().json(reason.clone()).await.expect(200);
    game.make_due().await;
    app.another_game_plays_a_turn().await;

    assert!(runtime["stopped_at"].is_string());
    assert_fields(
        runtime,
        json!({"status": "stopped", "next_generation_at": null}),
    );
    assert_eq!(
        bodies(app.runtime_manager.calls("g", RuntimeOp::Stop)),
        [reason]
    );
    assert_eq!(game.engine_tally(), (0, 0));
    assert_fields(
        game.events().await,
        json!([{}, {"runtime_status": "stopped", "player_turn_stats": []}]),
    );
    assert_fields(
        game.audit().await,
        json!([{}, {"op_kind": "stop", "outcome": "success"}]),
    );
}

#[tokio::test]
async fn a_stop_needs_a_known_reason() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    game.stop().json(json!({})).await.invalid("reason");
    game.stop()
        .json(json!({"reason": "boredom"}))
        .await
        .invalid("reason");

    assert_eq!(game.runtime().await["status"], "running");
}

#[tokio::test]
async fn stopping_a_stopped_game_does_nothing() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let first = game.stop().await.expect(200);
    let second = game.stop().await.expect(200);

    assert_eq!(second, first);
    assert_eq!(app.runtime_manager.count("g", RuntimeOp::Stop), 1);
    assert_eq!(game.events().await.len(), 2);
}

#[tokio::test]
async fn a_starting_game_cannot_be_stopped_and_a_troubled_one_can() {
    let app = TestApp::start().await;

    app.game_in("starting")
        .await
        .stop()
        .await
        .refused(409, "conflict");
    for status in ["generation_failed", "engine_unreachable"] {
        let runtime = app.game_in(status).await.stop().await.expect(200);
        assert_eq!(runtime["status"], "stopped");
    }
}

#[tokio::test]
async fn stopping_a_finished_game_stops_its_container_and_keeps_its_status() {
    let app = TestApp::start().await;
    let game = app.game_in("finished").await;

    let runtime = game.stop().await.expect(200);

    assert_eq!(runtime["status"], "finished");
    assert_eq!(app.runtime_manager.runtime(&game.id).status, "stopped");
    assert_eq!(
        game.events().await.last().unwrap()["event_type"],
        "game_finished"
    );
}

#[tokio::test]
async fn a_turn_that_completes_after_a_stop_is_recorded_and_the_game_stays_stopped() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Hold).await;

    game.stop().await.expect(200);
    game.heal();
    let runtime = game.reaches(json!({"current_turn": 1})).await;

    assert_fields(
        runtime,
        json!({"status": "stopped", "next_generation_at": null}),
    );
    let statuses = ["running", "stopped", "stopped"];
    assert_eq!(column(&game.events().await, "runtime_status"), statuses);
}

#[tokio::test]
async fn no_turn_begins_while_a_stop_is_running() {
    let app = TestApp::start().await;
    let manager = &app.runtime_manager;
    let (due, forced) = (app.running_game("a").await, app.running_game("b").await);
    let queued = app.running_game("c").await;
    app.pause_turns().await;
    queued.queued_turn().await;
    for game in [&due, &forced, &queued] {
        manager.set_fault(&game.id, RuntimeOp::Stop, Fault::Hold, Always);
        game.stop().enqueue().await;
        game.job_in("stop", "running").await;
    }

    due.make_due().await;
    let refusal = forced.force().await.refused(409, "conflict");
    app.resume_turns().await;
    app.another_game_plays_a_turn().await;

    assert!(refusal.contains("being stopped"), "{refusal}");
    assert!(due.jobs("turn_generation").await.is_empty());
    for game in [&due, &forced, &queued] {
        manager.clear_faults(&game.id);
        game.becomes("stopped").await;
        assert_eq!(game.engine_tally(), (0, 0), "{}", game.id);
    }
}

#[tokio::test]
async fn a_turn_that_fell_due_during_a_stop_is_played_if_the_stop_fails() {
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    let game = app.running_game("g").await;
    let manager = &app.runtime_manager;
    manager.set_fault("g", RuntimeOp::Stop, Fault::fail(500), Always);
    game.stop().enqueue().await;
    let stop = game.job_in("stop", "retrying").await;
    game.make_due().await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (0, 0));

    app.cancel(&stop).await.expect(200);

    game.reaches(json!({"current_turn": 1})).await;
}

#[tokio::test]
async fn a_turn_that_has_not_called_its_engine_yet_does_not_once_a_stop_is_asked_for() {
    let app = TestApp::start().await;
    let manager = &app.runtime_manager;
    for id in ["stopped", "stopping"] {
        let game = app.running_game(id).await;
        game.fault(Op::Status, Fault::Hold, Always);
        game.make_due().await;
        game.called(Op::Status, 1).await;
        manager.set_fault(id, RuntimeOp::Stop, Fault::Hold, Always);
        game.stop().enqueue().await;
        if id == "stopped" {
            manager.clear_faults(id);
            game.becomes("stopped").await;
        }

        game.heal();
        until("the turn to wait or to end", async || {
            game.calls(Op::Status) > 1
                || game.jobs("turn_generation").await[0]["state"] != "running"
        })
        .await;

        assert_eq!(game.engine_tally(), (0, 0), "{id}");
        manager.clear_faults(id);
        game.job_in("turn_generation", "cancelled").await;
        assert_eq!(game.engine_tally(), (0, 0), "{id}");
    }
}

#[tokio::test]
async fn a_final_turn_that_completes_after_a_stop_finishes_the_game() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.engine.set_rules("g", Rules::TurnLimit(1)).unwrap();
    game.hold_turn(Fault::Hold).await;

    game.stop().await.expect(200);
    game.heal();
    game.becomes("finished").await;

    let statuses = ["running", "stopped", "finished"];
    assert_eq!(column(&game.events().await, "runtime_status"), statuses);
}

#[tokio::test]
async fn a_stop_ends_a_turn_that_waits_for_a_retry_or_for_status() {
    let app = TestApp::with(&[("JOB_RETRY_BACKOFF", "1m")]).await;
    for (id, fault) in [("retry", Fault::fail(500)), ("status", Fault::Down)] {
        let game = app.running_game(id).await;
        game.hold_turn(fault).await;

        game.stop().await.expect(200);

        let job = &game.jobs("turn_generation").await[0];
        assert_eq!(app.ended_job(text(&job["id"])).await["state"], "cancelled");
        assert_eq!(game.runtime().await["status"], "stopped");
        assert_eq!(game.engine_tally(), (1, 0));
        assert_eq!(game.intents().await.len(), 0);
    }
}

#[tokio::test]
async fn a_stop_waits_for_a_restart() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let manager = &app.runtime_manager;
    manager.set_fault("g", RuntimeOp::Restart, Fault::Hold, Always);
    let restart = game.restart().enqueue().await;
    in_time(
        "the restart",
        manager.wait_for_calls("g", RuntimeOp::Restart, 1),
    )
    .await;

    let stop = game.stop().enqueue().await;
    app.another_game_plays_a_turn().await;
    assert_eq!(manager.count("g", RuntimeOp::Stop), 0);
    manager.clear_faults("g");

    assert_eq!(app.ended_job(&stop).await["state"], "succeeded");
    assert_eq!(app.job(&restart).await["state"], "succeeded");
    assert_eq!(manager.runtime("g").status, "stopped");
}

#[tokio::test]
async fn a_failing_runtime_manager_is_retried_unless_it_refuses_and_the_game_plays_on() {
    let app = TestApp::start().await;
    for (status, calls) in [(500, 3), (404, 1)] {
        let game = app.running_game(&format!("g{status}")).await;
        let manager = &app.runtime_manager;
        manager.set_fault(&game.id, RuntimeOp::Stop, Fault::fail(status), Always);

        let message = game.stop().await.refused(503, "service_unavailable");

        assert!(
            message.contains("the sandbox was told to answer"),
            "{message}"
        );
        assert_eq!(manager.count(&game.id, RuntimeOp::Stop), calls);
        assert_fields(
            game.audit().await,
            json!([{}, {"op_kind": "stop", "outcome": "failure", "error_code": "service_unavailable"}]),
        );
        assert_eq!(game.play_turn().await["status"], "running");
    }
}
