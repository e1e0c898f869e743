//! Games whose engine somebody else runs: one that is in progress, and one that changes its address.

use super::*;

/// Has the engine `name` hold a game of these races at `turn`, and gives its endpoint.
async fn engine_at(app: &TestApp, name: &str, races: &[&str], turn: u32) -> String {
    app.engine.init(name, races).unwrap();
    let endpoint = app.engine.endpoint(name);
    let path = endpoint.parse::<reqwest::Url>().unwrap().path().to_owned();
    for _ in 0..turn {
        let call = app.request_to(app.engine.addr(), Method::PUT, "");
        call.at_root(&format!("{path}/api/v1/admin/turn"))
            .await
            .expect(200);
    }
    endpoint
}

const RACES: [&str; 3] = ["Aelinari", "Borgs", "Cetans"];

#[tokio::test]
async fn an_attached_game_goes_on_from_the_engines_turn() {
    let app = TestApp::start().await;
    engine_at(&app, "g", &RACES[..2], 5).await;
    let game = app.game("g");

    let attached = game.register_with("attach", true).await.expect(200);

    assert_eq!(hours_to_next_turn(&attached), 24);
    assert_fields(attached, json!({"status": "running", "current_turn": 5}));
    let stats = json!([{"user_id": "alice"}, {"user_id": "bob"}]);
    assert_fields(
        game.events().await,
        json!([{"current_turn": "5", "player_turn_stats": stats}]),
    );
    assert_eq!(game.order("alice").await.header("x-galaxy-turn"), Some("6"));
    game.play_turn().await;
    assert_eq!((game.calls(Op::Init), app.engine.turn("g")), (0, Some(6)));
    assert_eq!(game.audit().await[0]["details"]["attach"], true);
    game.register_with("attach", true)
        .await
        .refused(409, "conflict");
}

#[tokio::test]
async fn an_attach_to_another_game_or_to_none_leaves_nothing() {
    let app = TestApp::start().await;
    engine_at(&app, "strangers", &["Aelinari", "Vogons"], 1).await;
    app.engine.init("over", &RACES).unwrap();
    app.engine.set_rules("over", Rules::TurnLimit(1)).unwrap();
    let mut finished = engine_state(1);
    finished["finished"] = true.into();
    app.engine
        .set_fault("over", Op::Status, Fault::ok(finished.to_string()), Always);

    for (id, code, cause) in [
        (
            "strangers",
            "engine_protocol_violation",
            "\"Vogons\" is not in the roster",
        ),
        ("over", "engine_protocol_violation", "has finished"),
        ("empty", "engine_validation_error", "engine"),
    ] {
        let game = app.game(id);
        let refusal = game.register_with("attach", true).await.refused(502, code);
        assert!(refusal.contains(cause), "{refusal}");
        game.read().await.refused(404, "runtime_not_found");
        assert_eq!(game.calls(Op::Init), 0);
    }
    app.older_replica_arrives().await;
    let refusal = app
        .game("g")
        .register_with("attach", true)
        .await
        .refused(409, "conflict");
    assert!(refusal.contains("0.1.0"), "{refusal}");
    assert_eq!(app.count("runtime_records").await, 0);
}

#[tokio::test]
async fn a_moved_game_is_played_at_its_new_address_by_every_replica() {
    let app = TestApp::start().await;
    let (game, other) = (app.running_game("g").await, app.add_replica().await);
    let old = game.play_turn().await["engine_endpoint"].take();
    game.order("alice").via(&other).await.expect(200);
    let new = engine_at(&app, "new-host", &RACES, 1).await;

    assert_eq!(game.move_to(&new).await.expect(200)["engine_endpoint"], new);

    game.order("alice").via(&other).await.expect(200);
    game.play_turn().await;
    assert_eq!((game.calls(Op::Order), game.engine_tally()), (1, (1, 1)));
    assert_eq!(app.engine.turn("new-host"), Some(2));
    assert_eq!(game.move_to(&new).await.header("location"), None);
    let audit = game.audit().await;
    let moves: Vec<_> = audit
        .into_iter()
        .filter(|row| row["op_kind"] == "move")
        .collect();
    let details = json!({"reason": "A new host", "engine_endpoint": {"old": old, "new": new}});
    assert_fields(moves, json!([{"details": details}]));
    // The old address is free for another game, and the new one is taken.
    let thief = app.game("thief");
    thief
        .register_with("engine_endpoint", new)
        .await
        .refused(409, "conflict");
}

#[tokio::test]
async fn a_move_brings_back_a_game_whose_old_engine_is_gone() {
    let app = TestApp::start().await;
    app.runtime_manager.forget("g");
    let game = app.running_game("g").await;
    game.fault(Op::Status, Fault::Down, Always);
    game.make_due().await;
    game.becomes("generation_failed").await;

    let new = engine_at(&app, "new-host", &RACES, 0).await;
    game.move_to(&new).await.expect(200);

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(
        (game.calls(Op::Turn), app.engine.turn("new-host")),
        (0, Some(1))
    );
}

#[tokio::test]
async fn a_move_to_anything_but_the_game_changes_nothing() {
    let app = TestApp::start().await;
    let (game, _neighbour) = (
        app.running_game("g").await,
        app.running_game("neighbour").await,
    );
    let before = game.runtime().await;
    let closed = ClosedPort::new();

    for (endpoint, status, code, cause) in [
        (
            engine_at(&app, "ahead", &RACES, 1).await,
            502,
            "engine_protocol_violation",
            "at turn 1, not at turn 0",
        ),
        (
            engine_at(&app, "strangers", &["Vogons"], 0).await,
            502,
            "engine_protocol_violation",
            "Vogons",
        ),
        (
            app.engine.endpoint("empty"),
            502,
            "engine_validation_error",
            "engine",
        ),
        (closed.url(), 502, "engine_unreachable", "engine"),
        (
            app.engine.endpoint("neighbour") + "/",
            409,
            "conflict",
            "game neighbour uses",
        ),
        (
            "ftp://host".into(),
            400,
            "invalid_request",
            "engine_endpoint",
        ),
    ] {
        let refusal = game.move_to(&endpoint).await.refused(status, code);
        assert!(refusal.contains(cause), "{refusal}");
    }

    assert_eq!(game.runtime().await, before);
    game.order("alice").await.expect(200);
}

#[tokio::test]
async fn an_address_that_a_game_is_moving_to_is_taken_and_its_players_wait() {
    let app = TestApp::start().await;
    let (game, rival) = (app.running_game("g").await, app.running_game("rival").await);
    let new = engine_at(&app, "new-host", &RACES, 0).await;
    app.engine
        .set_fault("new-host", Op::Status, Fault::Hold, Next(1));
    let job = game.move_to(&new).enqueue().await;
    in_time(
        "a status call",
        app.engine.wait_for_calls("new-host", Op::Status, 1),
    )
    .await;

    rival.move_to(&new).await.refused(409, "conflict");
    game.order("alice")
        .await
        .refused(409, "runtime_not_running");

    app.engine.clear_faults("new-host");
    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
}
