//! The handshake, frames and heartbeats.

use super::*;

#[tokio::test]
async fn a_hello_must_name_version_1_and_a_known_route() {
    let debugged = Debugged::start().await;
    let route_id = debugged.route_id("the process").await;

    let mut sessions = Vec::new();
    for _ in 0..2 {
        let accepted = debugged.connect().await.ask(hello(&route_id)).await;
        let session = accepted["session_id"].as_u64().unwrap();
        let expected = json!({
            "protocol_version": 1, "session_id": session, "route_id": route_id,
            "snapshot_schema": "debugger_snapshot_v1", "heartbeat_interval_ms": 5000,
        });
        assert_eq!(accepted, expected);
        sessions.push(session);
    }
    assert_ne!(sessions[0], sessions[1]);

    let with = |field: &str, value: Value| {
        let mut hello = hello(&route_id);
        *hello.pointer_mut(field).unwrap() = value;
        hello
    };
    let kind = |kind: &str| with("/route_id/surface_kind", json!(kind));
    let no_route = json!({"protocol_version": 1, "client_name": "tester", "client_pid": 77});
    for (request, code) in [
        (with("/protocol_version", json!(0)), "version_mismatch"),
        (json!({"protocol_version": 2}), "version_mismatch"),
        (with("/route_id/context_id", json!(999)), "route_not_found"),
        (with("/route_id/process_nonce", json!(0)), "route_not_found"),
        (kind("windowed_game"), "route_not_found"),
        (kind("ToolContext"), "protocol_error"),
        (no_route, "protocol_error"),
        (json!({"verb": "get_snapshot"}), "protocol_error"),
    ] {
        let mut client = debugged.connect().await;
        client.send(request).await;
        client.expect_closed_with(code).await;
    }
}

#[tokio::test]
async fn a_bad_frame_closes_its_own_session_and_the_service_goes_on() {
    let debugged = Debugged::start().await;
    let (game, mut bystander) = debugged.game("chess").await;
    let request = frame(r#"{"verb":"get_snapshot"}"#);

    for bytes in [
        // Only the length is sent, so the refusal cannot have waited for the body.
        1_048_577_u32.to_le_bytes().into(),
        u32::MAX.to_le_bytes().into(),
        frame(""),
        frame("{"),
        frame("[]"),
        frame("{}"),
        frame("{}{}"),
        frame(b"{\"verb\":\"\xff\"}"),
        frame(r#"{"verb":7}"#),
        frame(r#"{"type":"heartbeat_ack"}"#),
        frame(format!(r#"{{"a":{}}}"#, "[".repeat(100_000))),
        frame(hello(&debugged.route_id("the process").await).to_string()),
        request.repeat(2),
    ] {
        let mut client = debugged.attach("chess").await;
        client.write(&bytes).await;
        client.expect_closed_with("protocol_error").await;
    }
    let mut hasty = debugged.connect().await;
    let greeting = frame(hello(&debugged.route_id("chess").await).to_string());
    hasty.write(&[greeting, request].concat()).await;
    hasty.expect_closed_with("protocol_error").await;

    game.play_turn().await;
    let mut largest = r#"{"verb":"get_snapshot"}"#.to_owned();
    largest += &" ".repeat(1_048_576 - largest.len());
    bystander.write(&frame(largest)).await;
    let snapshot = json!({"frame": {"index": 1}, "debugger": {"attached_clients": 1}});
    let answer = bystander.receive().await.unwrap();
    assert_fields(answer, json!({"ok": true, "result": snapshot}));
}

#[tokio::test]
async fn a_heartbeat_is_answered_during_a_request_but_a_second_request_ends_the_session() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    let (heartbeat, ack) = (
        json!({"type": "heartbeat"}),
        json!({"type": "heartbeat_ack"}),
    );
    // Had the runtime told of this turn unasked, that frame would come first.
    game.play_turn().await;
    assert_eq!(client.ask(heartbeat.clone()).await, ack);

    game.fault(Op::Turn, Fault::Hold, Next(1));
    client.send(json!({"verb": "step", "frames": 5})).await;
    game.called(Op::Turn, 2).await;
    assert_eq!(client.ask(heartbeat).await, ack);
    client.send(json!({"verb": "get_snapshot"})).await;
    client.expect_closed_with("protocol_error").await;

    // The turn that had begun is finished, and the other four are dropped.
    game.heal();
    game.reaches(json!({"current_turn": 2})).await;
    debugged.app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (2, 2));
}

#[tokio::test]
async fn a_request_that_cannot_be_granted_names_its_cause_and_leaves_the_session_open() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    let audited = game.audit().await;

    for (verb, arguments, cause) in [
        ("capture_frame", json!({}), "verb"),
        ("get_snapshot", json!({"depth": 1}), "depth"),
        ("set_paused", json!({}), "paused"),
        ("set_paused", json!({"paused": "yes"}), "paused"),
        ("step", json!({"frames": 0}), "frames"),
        ("step", json!({"frames": -1}), "frames"),
        ("step", json!({"frames": 1001}), "frames"),
        ("set_time_scale", json!({"time_scale": 0}), "time_scale"),
        ("set_time_scale", json!({"time_scale": -2}), "time_scale"),
        ("set_time_scale", json!({"time_scale": 1e300}), "time_scale"),
        ("set_selected_entity", json!({"entity_id": 7}), "entity_id"),
        (
            "inject_input",
            json!({"user_id": "", "commands": []}),
            "user_id",
        ),
        (
            "inject_input",
            json!({"user_id": "bob", "commands": {}}),
            "commands",
        ),
    ] {
        let mut request = arguments;
        request["verb"] = verb.into();
        client.send(request).await;
        let message = client.expect_error("invalid_request").await;
        assert!(message.contains(cause), "{verb}: {message}");
    }
    assert_eq!(game.audit().await, audited);

    let mut process = debugged.attach("the process").await;
    process
        .send(json!({"verb": "set_paused", "paused": true}))
        .await;
    let message = process.expect_error("invalid_request").await;
    assert!(message.contains("headless_context"), "{message}");
}
