//! A registration that fails leaves an audit row and nothing else.

use crate::support::*;

async fn assert_rolled_back(app: &TestApp, game: &Game<'_>, reply: &Reply, code: &str) {
    reply.refused(
        if code == "service_unavailable" {
            503
        } else {
            502
        },
        code,
    );
    game.read().await.refused(404, "runtime_not_found");
    assert_eq!(app.count("player_mappings").await, 0);
    assert_eq!(game.events().await, [Value::Null; 0]);
    assert_fields(
        game.audit().await,
        json!([{"op_kind": "register_runtime", "outcome": "failure", "error_code": code}]),
    );
    assert_fields(
        app.job(&reply.job_id()).await,
        json!({"state": "failed", "error_code": code}),
    );
}

#[tokio::test]
async fn an_engine_that_rejects_the_roster_is_quoted_and_not_asked_again() {
    let app = TestApp::start().await;
    let game = app.game("g");
    let objection = json!({"reason": "too few races"});
    game.fault(
        Op::Init,
        Fault::Answer(422, objection.to_string().into()),
        Next(1),
    );

    let reply = game.register().await;

    assert_rolled_back(&app, &game, &reply, "engine_validation_error").await;
    assert_eq!(reply.expect(502)["error"]["engine_response"], objection);
    assert_eq!(game.calls(Op::Init), 1);
    game.register().await.expect(200);
}

#[tokio::test]
async fn an_engine_that_answers_500_gets_three_quick_attempts() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::fail(500), Always);

    let reply = game.register().await;

    assert_rolled_back(&app, &game, &reply, "engine_unreachable").await;
    let calls = app.engine.calls("g", Op::Init);
    assert_eq!(calls.len(), 3);
    assert!(calls[1].arrived_at - calls[0].arrived_at >= TimeDelta::milliseconds(250));
    assert!(calls[2].arrived_at - calls[1].arrived_at >= TimeDelta::milliseconds(500));
}

#[tokio::test]
async fn an_engine_that_recovers_within_the_attempts_is_registered() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::fail(500), Next(2));

    game.register().await.expect(200);

    assert_eq!(column(&game.audit().await, "outcome"), ["success"]);
}

#[tokio::test]
async fn an_engine_that_refuses_or_drops_connections_is_unreachable() {
    let app = TestApp::start().await;
    let (refusing, dropping) = (app.game("a"), app.game("b"));
    let closed = ClosedPort::new();
    dropping.fault(Op::Init, Fault::Down, Always);

    let refused = refusing
        .register_with("engine_endpoint", closed.url())
        .spawn();
    let dropped = dropping.register().await;

    assert_rolled_back(&app, &refusing, &refused.await, "engine_unreachable").await;
    assert_rolled_back(&app, &dropping, &dropped, "engine_unreachable").await;
}

#[tokio::test]
async fn an_init_reply_that_does_not_match_the_roster_breaks_the_protocol() {
    let app = TestApp::start().await;
    type Flaw = fn(&mut Value);
    let flaws: [(&str, Flaw); 6] = [
        ("no-players", |state| state["player"] = json!([])),
        ("one-missing", |state| {
            _ = state["player"].as_array_mut().unwrap().pop()
        }),
        ("unknown-race", |state| {
            state["player"][0]["raceName"] = "Strangers".into()
        }),
        ("race-twice", |state| {
            state["player"][0]["raceName"] = "Borgs".into()
        }),
        ("bad-id", |state| state["player"][0]["id"] = "7".into()),
        ("not-a-state", |state| *state = json!("ok")),
    ];
    for (id, flaw) in flaws {
        let game = app.game(id);
        let mut state = engine_state(0);
        flaw(&mut state);
        game.fault(Op::Init, Fault::ok(state.to_string()), Always);

        let reply = game.register().await;

        assert_rolled_back(&app, &game, &reply, "engine_protocol_violation").await;
    }
}

#[tokio::test]
async fn a_redirect_from_the_engine_is_not_followed() {
    let app = TestApp::start().await;
    let (game, stub) = (app.game("g"), Stub::start().await);
    let elsewhere = format!("{}/api/v1/admin/init", app.engine.endpoint("g"));
    let redirect = format!(
        "HTTP/1.1 307 Temporary Redirect\r\nLocation: {elsewhere}\r\n\
         Connection: close\r\nContent-Length: 0\r\n\r\n"
    );
    let redirecting = async {
        loop {
            let mut call = stub.accept().await;
            call.send(&redirect).await;
            call.closed().await;
        }
    };

    let reply = tokio::select! {
        reply = game.register_with("engine_endpoint", stub.url()) => reply,
        never = redirecting => never,
    };

    reply.expect(502);
    assert_eq!(game.calls(Op::Init), 0);
}

#[tokio::test]
async fn a_database_failure_before_the_job_exists_leaves_nothing() {
    let app = TestApp::start().await;
    let game = app.game("g");
    app.break_writes("INSERT ON jobs", "true").await;

    game.register().await.refused(503, "service_unavailable");

    game.read().await.refused(404, "runtime_not_found");
    assert_eq!(game.calls(Op::Init), 0);
}

#[tokio::test]
async fn a_database_failure_after_init_rolls_back_and_a_later_registration_adopts_the_engine() {
    let app = TestApp::start().await;
    let game = app.game("g");
    app.break_writes("INSERT ON player_mappings", "true").await;

    let reply = game.register().await;
    assert_rolled_back(&app, &game, &reply, "service_unavailable").await;
    app.mend_writes().await;

    assert_eq!(game.register().await.expect(200)["status"], "running");
}

#[tokio::test]
async fn a_bad_registration_is_refused_with_the_field_named_and_changes_nothing() {
    let app = TestApp::start().await;
    let game = app.game("g");
    let member = |user: &str, race: &str| json!({"user_id": user, "race_name": race});
    let engine = app.engine.addr();
    let flaws = [
        ("engine_endpoint", json!("")),
        ("engine_endpoint", json!(engine.to_string())),
        ("engine_endpoint", json!(format!("ftp://{engine}"))),
        ("target_engine_version", json!("latest")),
        ("turn_schedule", json!(12)),
        ("turn_schedule", json!("every day")),
        ("turn_schedule", json!("0 0 30 2 *")),
        ("members", json!([])),
        ("members", json!([member("a", "A"), member("a", "B")])),
        ("members", json!([member("a", "A"), member("b", "A")])),
        ("members", json!([member("", "A")])),
        ("members", json!([member("a", "A\n")])),
        ("members", json!([member("a", &"A".repeat(129))])),
        ("members", json!([{"user_id": 12, "race_name": "A"}])),
        (
            "members",
            json!([{"user_id": "a", "race_name": "A", "rank": 1}]),
        ),
        ("members", json!([["a", "A"]])),
        ("colour", json!("red")),
    ];
    for (field, value) in flaws {
        game.register_with(field, value).await.invalid(field);
    }
    for field in game.registration().as_object().unwrap().keys() {
        let mut body = game.registration();
        body.as_object_mut().unwrap().remove(field);
        game.register().json(body).await.invalid(field);
    }

    assert_eq!(
        app.count("runtime_records").await + app.count("jobs").await,
        0
    );
    assert_eq!(game.audit().await.len() + game.calls(Op::Init), 0);
}
