//! "Why is my game not moving?", asked of games that real events have brought to a stand.

use crate::support::*;

async fn is_diagnosed(app: &TestApp, game: &Game<'_>, cause: &str) -> Value {
    eventually(&format!("game {} to be {cause}", game.id), async || {
        let diagnosis = app
            .get(&format!("/runtimes/{}/diagnosis", game.id))
            .await
            .expect(200);
        Some(diagnosis).filter(|it| it["cause"] == cause)
    })
    .await
}

#[tokio::test]
async fn a_game_that_waits_says_for_what_and_until_when() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let waiting = is_diagnosed(&app, &game, "not_yet_due").await;
    assert_fields(
        waiting,
        json!({"routine": true, "until": game.runtime().await["next_generation_at"]}),
    );

    let body = json!({"until": "2099-01-01T00:00:00Z", "reason": "Holiday"});
    app.post("/runtimes/postpone")
        .json(body.clone())
        .await
        .expect(200);
    assert_eq!(
        is_diagnosed(&app, &game, "postponed").await["until"],
        body["until"]
    );
    app.post("/runtimes/g/hold")
        .json(json!({"reason": "Dispute"}))
        .await
        .expect(200);
    let held = is_diagnosed(&app, &game, "held").await;
    assert_fields(
        held,
        json!({"routine": false, "until": null, "remedy": "Run `gamemaster games release g`."}),
    );

    for (status, cause) in [
        ("generation_in_progress", "working"),
        ("generation_failed", "turn_failed"),
        ("stopped", "ended"),
    ] {
        is_diagnosed(&app, &app.game_in(status).await, cause).await;
    }
    app.get("/runtimes/nobody/diagnosis")
        .await
        .refused(404, "runtime_not_found");
}

#[tokio::test]
async fn a_turn_in_trouble_says_how_long_it_waits() {
    let app = TestApp::with(&[
        ("JOB_RETRY_BACKOFF", "1m"),
        ("TURN_GENERATION_TIMEOUT", "10m"),
    ])
    .await;
    let (unanswered, failing) = (app.running_game("a").await, app.running_game("b").await);

    unanswered.hold_turn(Fault::Down).await;
    failing.hold_turn(Fault::fail(500)).await;

    let open = is_diagnosed(&app, &unanswered, "open_call").await;
    assert_eq!((time(&open["until"]) - Utc::now()).num_minutes(), 9);
    let backing_off = is_diagnosed(&app, &failing, "backing_off").await;
    assert_eq!(
        backing_off["until"],
        failing.jobs("turn_generation").await[0]["run_at"]
    );
}

#[tokio::test]
async fn a_dead_engine_is_recovering_until_it_is_given_up() {
    let app = TestApp::with(&[("RECOVERY_MAX_RESTARTS", "2")]).await;
    app.connect_manager();
    let game = app.running_game("g").await;
    app.runtime_manager.crash_starts("g", Always);

    app.runtime_manager.kill("g", Event::Published).await;

    is_diagnosed(&app, &game, "recovering").await;
    is_diagnosed(&app, &game, "given_up").await;
}

#[tokio::test]
async fn a_store_that_is_down_is_named() {
    let limits = [
        ("POSTGRES_OPERATION_TIMEOUT", "2s"),
        ("REDIS_OPERATION_TIMEOUT", "1s"),
    ];
    let app = TestApp::with_own_postgres(&limits).await;
    let game = app.running_game("g").await;

    app.redis.kill().unwrap();
    let redis = is_diagnosed(&app, &game, "store_down").await;
    app.database.server().crash().unwrap();
    let postgres = is_diagnosed(&app, &game, "store_down").await;

    assert!(text(&redis["message"]).starts_with("Redis"), "{redis}");
    assert!(
        text(&postgres["message"]).starts_with("PostgreSQL"),
        "{postgres}"
    );
}
