//! "Retry all" is pressed in a hurry, so it revives nothing that someone has given up.

use crate::support::*;

async fn retry_all(app: &TestApp, filter: Value) -> (u64, u64) {
    let tally = app.post("/jobs/retry").json(filter).await.expect(200);
    let count = |name: &str| tally[name].as_u64().unwrap();
    (count("retried"), count("skipped"))
}

/// Asks for `action`, which the Runtime Manager refuses if `fails`. Gives the id of its job.
async fn ask(app: &TestApp, game: &Game<'_>, action: &str, fails: bool) -> String {
    let (op, request) = match action {
        "patch" => (RuntimeOp::Patch, game.patch("1.4.3")),
        "restart" => (RuntimeOp::Restart, game.restart()),
        _ => (RuntimeOp::Stop, game.stop()),
    };
    if fails {
        let manager = &app.runtime_manager;
        manager.set_fault(&game.id, op, Fault::fail(400), Next(1));
    }
    let reply = request.await;
    assert_eq!(reply.status != 200, fails, "{}", reply.text());
    reply.job_id()
}

#[tokio::test]
async fn a_registration_that_failed_is_skipped_unless_its_kind_is_named() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::fail(400), Next(1));
    game.register()
        .await
        .refused(502, "engine_validation_error");

    for filter in [json!({}), json!({"game_id": "g"})] {
        assert_eq!(retry_all(&app, filter).await, (0, 1));
    }

    game.read().await.refused(404, "runtime_not_found");
    let named = json!({"kind": "register_runtime"});
    assert_eq!(retry_all(&app, named).await, (1, 0));
    game.becomes("running").await;
}

#[tokio::test]
async fn a_job_that_the_operator_followed_with_another_remedy_is_skipped() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    for (first, then, fails_too) in [
        ("patch", "restart", false),
        ("patch", "restart", true),
        ("patch", "stop", true),
        ("restart", "patch", false),
        ("restart", "stop", true),
        ("stop", "restart", false),
        ("stop", "patch", true),
    ] {
        let id = format!("{first}-{then}-{fails_too}");
        let game = app.running_game(&id).await;
        let given_up = ask(&app, &game, first, true).await;
        ask(&app, &game, then, fails_too).await;

        let tally = retry_all(&app, json!({"game_id": id})).await;

        assert_eq!(tally, (fails_too.into(), 1), "{id}");
        assert_eq!(app.job(&given_up).await["state"], "failed", "{id}");
    }
}

#[tokio::test]
async fn a_patch_that_nothing_has_replaced_is_retried_and_one_given_up_can_be_named() {
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    let (wanted, given_up) = (app.running_game("a").await, app.running_game("b").await);
    ask(&app, &wanted, "restart", false).await;
    ask(&app, &wanted, "patch", true).await;
    wanted.play_turn().await;
    let job = ask(&app, &given_up, "patch", true).await;
    ask(&app, &given_up, "restart", false).await;

    assert_eq!(retry_all(&app, json!({})).await, (1, 1));
    app.retry(&job).await.expect(202);

    for game in [wanted, given_up] {
        let patched = json!({"current_engine_version": "1.4.3"});
        game.reaches(patched).await;
    }
}

#[tokio::test]
async fn an_engine_that_has_played_on_is_not_restarted() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    ask(&app, &game, "restart", true).await;
    game.play_turn().await;

    assert_eq!(retry_all(&app, json!({})).await, (0, 1));
}

#[tokio::test]
async fn a_game_that_is_to_be_stopped_plays_no_turn_first() {
    let app = TestApp::start().await;
    let game = app.game_in("generation_failed").await;
    ask(&app, &game, "stop", true).await;

    assert_eq!(retry_all(&app, json!({})).await, (1, 1));

    game.becomes("stopped").await;
    assert_eq!(game.engine_tally(), (1, 0));
}

#[tokio::test]
async fn a_bulk_retry_stops_a_game_that_has_played_on_only_if_it_asks_for_stops() {
    let app = TestApp::start().await;
    let (played_on, idle) = (app.running_game("a").await, app.running_game("b").await);
    for game in [&played_on, &idle] {
        app.runtime_manager
            .set_fault(&game.id, RuntimeOp::Stop, Fault::fail(404), Next(1));
        game.stop().await.refused(503, "service_unavailable");
    }
    played_on.play_turn().await;

    let tally = app.post("/jobs/retry").await.expect(200);

    assert_eq!(tally, json!({"retried": 1, "skipped": 1}));
    idle.becomes("stopped").await;
    assert_eq!(played_on.jobs("stop").await[0]["state"], "failed");

    let stops = app.post("/jobs/retry").json(json!({"kind": "stop"}));
    assert_eq!(stops.await.expect(200), json!({"retried": 1, "skipped": 0}));
    played_on.becomes("stopped").await;
}

#[tokio::test]
async fn a_filter_adopts_a_turn_that_timed_out_and_never_calls_the_same_engine_again() {
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    let job = game.timed_out_turn().await;

    for filter in [
        json!({}),
        json!({"kind": "turn_generation", "game_id": "g"}),
    ] {
        assert_eq!(retry_all(&app, filter).await, (1, 0));
        assert_eq!(app.ended_job(&job).await["state"], "failed");
        assert_eq!(game.engine_tally(), (1, 0));
        assert_eq!(game.runtime().await["turn_call_timed_out"], true);
    }

    game.heal();
    until("the late turn", async || game.engine_tally() == (1, 1)).await;
    assert_eq!(retry_all(&app, json!({})).await, (1, 0));
    let adopted = json!({"current_turn": 1, "turn_call_timed_out": false});
    game.reaches(adopted).await;
    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn a_filter_repeats_a_call_that_timed_out_once_the_engine_has_been_replaced() {
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::Slow(Duration::from_secs(3600))).await;
    game.job_in("turn_generation", "failed").await;

    let restarted = game.restart().await.expect(200);

    assert_eq!(restarted["turn_call_timed_out"], false);
    assert_eq!(retry_all(&app, json!({})).await, (1, 0));
    game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(game.engine_tally(), (2, 1));
}

#[tokio::test]
async fn a_named_retry_that_made_no_call_does_not_let_a_filter_make_one() {
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    let job = game.timed_out_turn().await;
    game.fault(Op::Status, Fault::fail(404), Next(1));
    app.retry(&job).await.expect(202);
    assert_eq!(app.ended_job(&job).await["state"], "failed");

    assert_eq!(retry_all(&app, json!({})).await, (1, 0));

    assert_eq!(app.ended_job(&job).await["state"], "failed");
    assert_eq!(game.engine_tally(), (1, 0));
    assert_eq!(game.runtime().await["turn_call_timed_out"], true);
}

#[tokio::test]
async fn a_second_call_that_was_refused_does_not_let_a_filter_make_a_third() {
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    let job = game.timed_out_turn().await;
    game.fault(Op::Turn, Fault::fail(409), Next(1));
    app.retry(&job).await.expect(202);
    assert_eq!(app.ended_job(&job).await["state"], "failed");

    assert_eq!(retry_all(&app, json!({})).await, (1, 0));

    assert_eq!(app.ended_job(&job).await["state"], "failed");
    assert_eq!(game.engine_tally(), (2, 0));
    assert_eq!(game.runtime().await["turn_call_timed_out"], true);
}
