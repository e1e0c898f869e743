//! A game from registration to its end, when nothing goes wrong.

use crate::support::*;

#[tokio::test]
async fn a_game_plays_by_its_schedule_from_registration_to_its_end() {
    let app = TestApp::start().await;
    let game = app.game("g");
    app.engine.set_rules("g", Rules::TurnLimit(3)).unwrap();

    let register = game.register_with("turn_schedule", "@every 1s");
    let register = register.header("x-galaxy-caller", "lobby");
    register.header("x-request-id", "req-1").await.expect(200);
    let runtime = game.becomes("finished").await;

    assert_eq!(game.engine_tally(), (3, 3));
    assert_fields(
        runtime.clone(),
        json!({"current_turn": 3, "next_generation_at": null, "stopped_at": null}),
    );
    assert!(time(&runtime["finished_at"]) > time(&runtime["started_at"]));

    let stats = ROSTER.map(|(user, _)| json!({"user_id": user, "planets": 1}));
    let snapshot = |turn: &str, health: &str| {
        json!({
            "event_type": "runtime_snapshot_update",
            "current_turn": turn,
            "runtime_status": "running",
            "engine_health_summary": health,
            "player_turn_stats": stats,
        })
    };
    let end = json!({
        "event_type": "game_finished",
        "final_turn_number": "3",
        "runtime_status": "finished",
        "finished_at_ms": time(&runtime["finished_at"]).timestamp_millis().to_string(),
        "player_turn_stats": stats,
    });
    assert_fields(
        game.events().await,
        json!([
            snapshot("0", ""),
            snapshot("1", "healthy"),
            snapshot("2", "healthy"),
            end
        ]),
    );
    assert_eq!(app.stream(LOBBY_EVENTS).await.len(), 4);

    assert_fields(
        game.intents().await,
        json!([
            {"notification_type": "game.turn.ready", "payload_json": {"turn_number": 1}},
            {"notification_type": "game.turn.ready", "payload_json": {"turn_number": 2}},
            {"notification_type": "game.finished", "payload_json": {"final_turn_number": 3}},
        ]),
    );

    let registration = json!({
        "op_kind": "register_runtime",
        "op_source": "lobby_internal",
        "source_ref": "req-1",
        "outcome": "success",
    });
    let turn = json!({
        "op_kind": "turn_generation",
        "op_source": "scheduler",
        "outcome": "success",
        "error_code": null,
    });
    assert_fields(game.audit().await, json!([registration, turn, turn, turn]));
}

#[tokio::test]
async fn a_turn_is_a_job_on_the_turns_queue_that_names_its_target_to_the_engine() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    game.hold_turn(Fault::Hold).await;
    assert_eq!(game.runtime().await["status"], "generation_in_progress");
    assert_eq!(game.events().await.len(), 1, "no event for starting a turn");
    game.heal();
    game.becomes("running").await;

    assert_fields(
        game.jobs("turn_generation").await,
        json!([{
            "queue": "turns",
            "game_id": "g",
            "engine_version": VERSION,
            "state": "succeeded",
            "max_attempts": 4,
            "attempts": [{"number": 1, "error_code": null}],
        }]),
    );
    let call = &app.engine.calls("g", Op::Turn)[0];
    assert_eq!(call.headers["idempotency-key"], "g:1");
    assert_eq!(
        game.calls(Op::Status),
        1,
        "even a first call follows a status"
    );
}

#[tokio::test]
async fn figures_are_rounded_and_matched_to_users_by_race() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let mut state = engine_state(1);
    state["weather"] = "an unknown field".into();
    state["player"][0]["population"] = 10.6.into();
    state["player"][2]["planets"] = 7.into();
    state["player"].as_array_mut().unwrap().reverse();
    game.fault(
        Op::Turn,
        Fault::Answer(202, state.to_string().into()),
        Next(1),
    );

    game.play_turn().await;

    let expected = json!([
        {"user_id": "alice", "planets": 1, "population": 11},
        {"user_id": "bob", "planets": 1, "population": 100},
        {"user_id": "carol", "planets": 7, "population": 100},
    ]);
    let mut stats = items(&game.events().await[1]["player_turn_stats"]).to_vec();
    stats.sort_by_key(|player| player["user_id"].to_string());
    assert_eq!(json!(stats), expected);
    let players = app.get("/runtimes/g/players").await.expect(200);
    assert_fields(players, json!({"players": expected}));
}

#[tokio::test]
async fn missed_ticks_give_one_turn_and_then_a_whole_interval() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    app.replica().kill();
    game.update("next_generation_at = now() - interval '5 days'")
        .await;
    app.add_replica().await;
    let runtime = game.reaches(json!({"current_turn": 1})).await;
    app.another_game_plays_a_turn().await;

    assert_eq!(game.engine_tally(), (1, 1));
    assert_eq!(hours_to_next_turn(&runtime), 24);
}

#[tokio::test]
async fn a_finished_game_gets_no_further_turn() {
    let app = TestApp::start().await;
    let game = app.game_in("finished").await;

    game.make_due().await;
    app.another_game_plays_a_turn().await;

    assert_eq!(game.engine_tally(), (1, 1));
}

#[tokio::test]
async fn two_replicas_give_each_due_game_one_turn() {
    let app = TestApp::start().await;
    app.add_replica().await;
    let mut games = Vec::new();
    for number in 0..20 {
        games.push(app.running_game(&format!("g{number}")).await);
    }

    app.sql("UPDATE runtime_records SET next_generation_at = now()")
        .await;
    for game in &games {
        game.reaches(json!({"current_turn": 1})).await;
    }
    app.another_game_plays_a_turn().await;

    for game in &games {
        assert_eq!(game.engine_tally(), (1, 1));
        assert_eq!(column(&game.events().await, "current_turn"), ["0", "1"]);
    }
}

#[tokio::test]
async fn hung_engines_do_not_keep_the_only_worker_from_other_games() {
    let app = TestApp::with(&[("TURN_CONCURRENCY", "1"), ("ENGINE_CALL_TIMEOUT", "5m")]).await;
    let (first, second) = (app.running_game("a").await, app.running_game("b").await);

    first.hold_turn(Fault::Hold).await;
    second.hold_turn(Fault::Hold).await;
    app.another_game_plays_a_turn().await;

    assert_eq!(first.engine_tally(), (1, 0));
    assert_eq!(second.engine_tally(), (1, 0));
}
