//! Force-next-turn and the skip rule.

use crate::support::*;

#[tokio::test]
async fn a_forced_turn_skips_one_tick_and_no_more() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let forced = game.force().await.expect(200);
    let scheduled = game.play_turn().await;

    assert_eq!(hours_to_next_turn(&forced), 48);
    assert_fields(
        forced,
        json!({"status": "running", "current_turn": 1, "skip_next_tick": true}),
    );
    assert_eq!(hours_to_next_turn(&scheduled), 24);
    assert_eq!(scheduled["skip_next_tick"], false);
    assert_eq!(game.engine_tally(), (2, 2));
}

#[tokio::test]
async fn a_forced_turn_is_published_like_any_other_and_audited_as_forced() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let reply = game.force().header("x-request-id", "req-1").await;

    assert_fields(
        app.job(&reply.job_id()).await,
        json!({"kind": "turn_generation", "queue": "control", "state": "succeeded"}),
    );
    assert_eq!(column(&game.events().await, "current_turn"), ["0", "1"]);
    assert_eq!(
        column(&game.intents().await, "notification_type"),
        ["game.turn.ready"]
    );
    let row = |kind: &str| json!({"op_kind": kind, "op_source": "admin_rest", "source_ref": "req-1", "outcome": "success"});
    assert_fields(
        game.audit().await,
        json!([{}, row("turn_generation"), row("force_next_turn")]),
    );
}

#[tokio::test]
async fn an_expected_turn_or_a_key_keeps_a_repeated_force_from_playing_twice() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let expecting = |turn: i32| game.force().json(json!({"expected_turn": turn}));
    let with_key = || game.force().header("idempotency-key", "k");

    expecting(2).await.refused(409, "conflict");
    expecting(1).await.expect(200);
    expecting(1).await.refused(409, "conflict");
    assert_eq!(with_key().await.expect(200), with_key().await.expect(200));

    assert_eq!(game.engine_tally(), (2, 2));
}

#[tokio::test]
async fn a_force_brings_a_failed_game_back() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fail_turn().await;

    let runtime = game.force().await.expect(200);

    assert_fields(runtime, json!({"status": "running", "current_turn": 1}));
    assert_eq!(game.calls(Op::Status), 2);
    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_force_that_the_engine_fails_says_so_and_leaves_the_game_failed() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.fault(Op::Turn, Fault::fail(500), Always);

    game.force().await.refused(502, "engine_unreachable");

    assert_fields(
        game.runtime().await,
        json!({"status": "generation_failed", "skip_next_tick": false}),
    );
    assert_eq!(game.engine_tally(), (3, 0));
    assert_eq!(
        column(&game.audit().await, "outcome"),
        ["success", "failure", "failure"]
    );
}

#[tokio::test]
async fn a_force_is_refused_in_every_other_status() {
    let app = TestApp::start().await;

    for status in [
        "starting",
        "generation_in_progress",
        "engine_unreachable",
        "stopped",
        "finished",
    ] {
        let game = app.game_in(status).await;
        let calls = game.calls(Op::Turn);

        game.force().await.refused(409, "runtime_not_running");

        assert_eq!(game.calls(Op::Turn), calls);
    }
}

#[tokio::test]
async fn a_force_takes_over_a_scheduled_turn_that_waits_behind_busy_workers() {
    let app = TestApp::with(&[("TURN_CONCURRENCY", "1"), ("MAX_SLOW_CALLS", "1")]).await;
    let game = app.running_game("g").await;
    for id in ["slow-call", "worker"] {
        app.running_game(id).await.hold_turn(Fault::Hold).await;
    }
    game.make_due().await;
    let queued = eventually("the scheduled job", async || {
        game.jobs("turn_generation").await.pop()
    })
    .await;
    assert_fields(queued.clone(), json!({"state": "queued", "queue": "turns"}));

    let reply = game.force().await;
    app.engine.clear_faults("slow-call");
    app.engine.clear_faults("worker");
    app.another_game_plays_a_turn().await;

    assert_eq!(reply.expect(200)["skip_next_tick"], true);
    assert_fields(
        game.jobs("turn_generation").await,
        json!([{"id": queued["id"], "queue": "control", "state": "succeeded"}]),
    );
    assert_eq!(game.engine_tally(), (1, 1));
}
