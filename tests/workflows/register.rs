//! Register-runtime, and the ways in which a caller can wait for a job, or not.

use crate::support::*;

#[tokio::test]
async fn registering_initialises_the_engine_and_answers_with_the_running_game() {
    let app = TestApp::start().await;
    let game = app.game("g");

    let reply = game.register_with("target_engine_version", "v1.4.2").await;

    let runtime = reply.expect(200);
    assert_eq!(runtime, game.runtime().await);
    assert_eq!(hours_to_next_turn(&runtime), 24);
    assert_fields(
        runtime,
        json!({
            "game_id": "g",
            "status": "running",
            "engine_endpoint": app.engine.endpoint("g"),
            "current_image_ref": IMAGE,
            "current_engine_version": VERSION,
            "turn_schedule": "@every 24h",
            "current_turn": 0,
            "skip_next_tick": false,
            "engine_health": "",
        }),
    );
    let races = ROSTER.map(|(_, race)| json!({"raceName": race}));
    assert_eq!(
        bodies(app.engine.calls("g", Op::Init)),
        [json!({"races": races})]
    );
    assert_fields(
        app.job(&reply.job_id()).await,
        json!({"kind": "register_runtime", "queue": "control", "state": "succeeded", "max_attempts": 3}),
    );
}

#[tokio::test]
async fn each_user_is_mapped_to_the_engines_player_of_their_race() {
    let app = TestApp::start().await;
    let game = app.game("g");
    let state = engine_state(0);
    let mut reversed = state.clone();
    reversed["player"].as_array_mut().unwrap().reverse();
    game.fault(Op::Init, Fault::ok(reversed.to_string()), Always);

    game.register().await.expect(200);

    let players = ROSTER.iter().zip(items(&state["player"])).map(|((user, race), player)| {
        json!({"user_id": user, "race_name": race, "engine_player_uuid": player["id"]})
    });
    let listed = app.get("/runtimes/g/players").await.expect(200);
    assert_fields(listed, json!({"players": players.collect::<Value>()}));
}

#[tokio::test]
async fn an_async_registration_answers_at_once_and_gets_the_full_retry_policy() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::Hold, Always);

    let job = game.register().enqueue().await;
    game.called(Op::Init, 1).await;
    assert_eq!(game.runtime().await["status"], "starting");
    assert_fields(
        app.job(&job).await,
        json!({"state": "running", "max_attempts": 4, "finished_at": null}),
    );
    game.heal();

    assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    assert_eq!(game.runtime().await["status"], "running");
}

#[tokio::test]
async fn a_registered_game_cannot_be_registered_again() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let again = game.register().await;

    again.refused(409, "conflict");
    assert_eq!(again.header("location"), None);
    assert_eq!(game.calls(Op::Init), 1);
    assert_eq!(game.audit().await.len(), 1);
}

#[tokio::test]
async fn a_repeated_idempotency_key_gives_the_first_result_even_when_the_game_has_moved_on() {
    let app = TestApp::start().await;
    let game = app.game("g");
    let first = game.register().header("idempotency-key", "k").await;
    game.play_turn().await;

    let second = game.register().header("idempotency-key", "k").await;
    let altered = game.register_with("turn_schedule", "@daily");

    assert_eq!(second.expect(200), first.expect(200));
    assert_eq!(second.job_id(), first.job_id());
    altered
        .header("idempotency-key", "k")
        .await
        .refused(409, "conflict");
    assert_eq!(game.calls(Op::Init), 1);
}

#[tokio::test]
async fn a_repeated_idempotency_key_gives_the_first_failure_too() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::fail(400), Next(1));

    let first = game.register().header("idempotency-key", "k").await;
    let second = game.register().header("idempotency-key", "k").await;

    assert_eq!(second.expect(502), first.expect(502));
    assert_eq!(game.calls(Op::Init), 1);
    game.register()
        .header("idempotency-key", "other")
        .await
        .expect(200);
}

#[tokio::test]
async fn the_same_registration_joins_the_one_under_way_and_a_different_one_conflicts() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::Hold, Always);
    let first = game.register().spawn();
    game.called(Op::Init, 1).await;

    let joined = game.register().enqueue().await;
    let different = game.register_with("turn_schedule", "@daily").await;
    game.heal();

    different.refused(409, "conflict");
    assert_eq!(first.await.job_id(), joined);
    assert_eq!(game.calls(Op::Init), 1);
}

#[tokio::test]
async fn simultaneous_registrations_on_two_replicas_make_one_job() {
    let app = TestApp::start().await;
    let replicas = [app.replica(), app.add_replica().await];
    let game = app.game("g");

    let calls = replicas.iter().cycle().take(8).map(|replica| {
        game.register()
            .header("idempotency-key", "k")
            .via(replica)
            .spawn()
    });

    for reply in futures_util::future::join_all(calls).await {
        assert_eq!(reply.expect(200)["status"], "running");
    }
    assert_eq!(app.count("jobs").await, 1);
    assert_eq!(game.calls(Op::Init), 1);
}

#[tokio::test]
async fn a_job_that_outlasts_the_write_timeout_answers_503_and_goes_on() {
    let app = TestApp::with(&[("INTERNAL_HTTP_WRITE_TIMEOUT", "2s")]).await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::Hold, Always);

    let reply = game.register().await;
    game.heal();

    reply.refused(503, "service_unavailable");
    assert_eq!(app.ended_job(&reply.job_id()).await["state"], "succeeded");
}

#[tokio::test]
async fn a_caller_that_hangs_up_cancels_nothing() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::Hold, Always);
    let body = game.registration().to_string();
    let length = body.len();

    let mut caller = Wire::connect(app.replica().addr()).await;
    let head = post_head(
        "/games/g/register-runtime",
        &format!("Content-Length: {length}"),
    );
    caller.send(head + &body).await;
    game.called(Op::Init, 1).await;
    drop(caller);
    game.heal();

    game.becomes("running").await;
    assert_eq!(game.calls(Op::Init), 1);
}

#[tokio::test]
async fn an_init_whose_reply_is_lost_is_adopted_from_status() {
    let app = TestApp::start().await;
    for (id, loss) in [("a", Fault::DropReply), ("b", Fault::FailAfterWork(504))] {
        let game = app.game(id);
        game.fault(Op::Init, loss, Always);

        assert_eq!(game.register().await.expect(200)["status"], "running");

        assert_eq!(game.calls(Op::Init), 1);
    }
}

#[tokio::test]
async fn an_initialised_engine_is_adopted_only_with_the_same_roster_at_turn_0() {
    let app = TestApp::start().await;
    let mut other_roster = engine_state(0);
    other_roster["player"][0]["raceName"] = "Strangers".into();
    let cases = [
        ("same", engine_state(0), 200),
        ("other", other_roster, 502),
        ("late", engine_state(3), 502),
    ];
    for (id, state, status) in cases {
        let game = app.game(id);
        game.fault(Op::Init, Fault::fail(409), Always);
        game.fault(Op::Status, Fault::ok(state.to_string()), Always);

        game.register().await.expect(status);
    }

    let runtimes = app.get("/runtimes").await.expect(200);
    assert_fields(runtimes, json!({"runtimes": [{"game_id": "same"}]}));
}
