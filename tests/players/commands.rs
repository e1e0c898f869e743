//! The players' path: commands, orders and reports, and the banishment that ends them.

use crate::support::*;

/// Parsing and printing would change its spacing, key order, numbers and escapes.
const ODD_JSON: &str = r#"{"z": 1.10,  "a":123456789012345678901234567890,"e":"\u00e9\u0000"}"#;

#[tokio::test]
async fn a_command_takes_effect_and_shows_in_the_players_own_report() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    let verdicts = game.command("alice").await.expect(200);
    game.order("bob").await.expect(200);
    game.play_turn().await;

    assert_fields(
        verdicts,
        json!({"cmd": [{"cmd_id": "c1", "cmd_applied": true}]}),
    );
    let reports = [
        ("alice", 0, "Aelinari", "Onward"),
        ("bob", 0, "Borgs", ""),
        ("bob", 1, "Borgs", "Onward"),
    ];
    for (user, turn, race, motto) in reports {
        let report = game.report(user, turn).await.expect(200);
        assert_fields(
            report,
            json!({"player": race, "turn": turn, "motto": motto}),
        );
    }
    assert_eq!(
        game.audit().await.len(),
        2,
        "players' calls are not audited"
    );
}

#[tokio::test]
async fn commands_and_their_answers_pass_byte_for_byte() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    for (op, request) in [
        (Op::Command, game.command("alice")),
        (Op::Order, game.order("alice")),
    ] {
        game.fault(op, Fault::Answer(202, ODD_JSON.into()), Always);

        let reply = request
            .body(format!(r#"{{"commands": [{ODD_JSON}]}}"#))
            .await;

        assert_eq!((reply.status, reply.text().as_str()), (202, ODD_JSON));
        let sent = String::from_utf8(app.engine.calls("g", op).remove(0).body).unwrap();
        assert!(sent.contains(ODD_JSON), "{sent}");
    }
}

#[tokio::test]
async fn the_actor_comes_from_our_mapping_whatever_the_payload_or_the_lobby_say() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_members("g", [Member::active("alice", "Borgs")]);
    let command = json!({"cmd_id": "c1", "@type": "set_motto", "text": "Hi", "actor": "Borgs"});

    let beside = json!({"actor": "Borgs", "commands": [command]});
    game.command("alice").json(beside).await.invalid("actor");
    game.command("alice")
        .json(json!({"commands": [command]}))
        .await
        .expect(200);

    let sent = bodies(app.engine.calls("g", Op::Command));
    assert_eq!(sent, [json!({"actor": "Aelinari", "cmd": [command]})]);
}

#[tokio::test]
async fn names_with_any_characters_reach_the_engine_intact() {
    let app = TestApp::start().await;
    let (game, user, race) = (app.game("g"), "zoë 1", r#"Ünï "&turn=9" / 100%"#);
    app.lobby.set_members("g", [Member::active(user, race)]);
    let members = json!([{"user_id": user, "race_name": race}]);
    game.register_with("members", members).await.expect(200);

    game.command(user).await.expect(200);
    assert_eq!(game.report(user, 0).await.expect(200)["player"], race);
    let escaped = "%C3%9Cn%C3%AF%20%22%26turn%3D9%22%20%2F%20100%25";
    game.banish(escaped).await.expect(204);

    assert_eq!(
        bodies(app.engine.calls("g", Op::Banish)),
        [json!({"race_name": race})]
    );
}

#[tokio::test]
async fn only_active_members_with_a_race_get_through() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let members = [
        Member::active("bob", "Borgs"),
        Member::active("late", "Latecomers"),
    ];
    app.lobby.set_members("g", members);
    app.lobby.set_status("g", "bob", "blocked");

    for user in ["alice", "bob", "late", "stranger"] {
        for request in [game.command(user), game.order(user), game.report(user, 0)] {
            request.await.refused(403, "forbidden");
        }
    }

    assert_eq!(
        [Op::Command, Op::Order, Op::Report].map(|op| game.calls(op)),
        [0; 3]
    );
}

#[tokio::test]
async fn a_players_call_needs_a_user_a_list_of_commands_and_a_real_turn() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let body = json!({"commands": [{"cmd_id": "c1"}]});

    app.post("/games/g/commands")
        .json(body.clone())
        .await
        .invalid("X-User-ID");
    app.post("/games/g/orders")
        .json(body)
        .await
        .invalid("X-User-ID");
    app.get("/games/g/reports/0").await.invalid("X-User-ID");
    game.command("").await.invalid("X-User-ID");
    for body in [
        json!({}),
        json!({"commands": "all"}),
        json!({"commands": null}),
    ] {
        game.command("alice").json(body).await.invalid("commands");
    }
    for turn in ["-1", "latest", "99999999999999999999"] {
        let report = app.get(&format!("/games/g/reports/{turn}"));
        report.header("x-user-id", "alice").await.invalid("turn");
    }
}

#[tokio::test]
async fn outside_running_commands_are_refused_and_reports_still_work() {
    let app = TestApp::start().await;

    for status in [
        "generation_in_progress",
        "generation_failed",
        "engine_unreachable",
        "stopped",
        "finished",
    ] {
        let game = app.game_in(status).await;

        game.command("alice")
            .await
            .refused(409, "runtime_not_running");
        game.order("alice")
            .await
            .refused(409, "runtime_not_running");
        game.report("alice", 0).await.expect(200);
    }
}

#[tokio::test]
async fn a_rejected_command_comes_back_with_the_engines_verdicts() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let trespass = json!({"cmd_id": "c1", "@type": "build_ships", "planet": 1, "ships": 1});

    let reply = game
        .command("alice")
        .json(json!({"commands": [trespass]}))
        .await;

    let verdict =
        json!({"cmd_id": "c1", "cmd_applied": false, "cmd_error_code": "not_your_planet"});
    assert_fields(
        reply.expect(502),
        json!({"error": {"code": "engine_validation_error", "engine_response": {"cmd": [verdict]}}}),
    );
    game.report("alice", 7)
        .await
        .refused(502, "engine_validation_error");
    game.fault(Op::Order, Fault::Answer(400, b"<h1>\xff".into()), Always);
    game.order("alice")
        .await
        .refused(502, "engine_validation_error");
}

#[tokio::test]
async fn a_players_call_is_never_retried() {
    let app = TestApp::with(&[("ENGINE_CALL_TIMEOUT", "1s")]).await;
    let game = app.running_game("g").await;

    for (earlier, fault) in [Fault::fail(500), Fault::DropReply, Fault::Hold]
        .into_iter()
        .enumerate()
    {
        let calls = [
            (Op::Command, game.command("alice")),
            (Op::Order, game.order("alice")),
            (Op::Report, game.report("alice", 0)),
        ];
        let replies = calls.map(|(op, request)| {
            game.fault(op, fault.clone(), Next(1));
            (op, request.spawn())
        });
        for (op, reply) in replies {
            reply.await.refused(502, "engine_unreachable");
            assert_eq!(game.calls(op), earlier + 1);
        }
    }
    assert_eq!(game.runtime().await["status"], "running");
}

#[tokio::test]
async fn a_report_flows_to_the_player_before_the_engine_has_ended_it() {
    let app = TestApp::start().await;
    let (game, stub) = (app.running_game("g").await, Stub::start().await);
    game.move_engine_to(&stub.url()).await;

    let (mut report, mut engine) = tokio::join!(game.report("alice", 0).open(), async {
        let mut engine = stub.accept().await;
        engine
            .send("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n[\r\n")
            .await;
        engine
    });
    assert_eq!(
        in_time("the first byte", report.chunk())
            .await
            .unwrap()
            .unwrap(),
        "["
    );
    engine.send("1\r\n]\r\n0\r\n\r\n").await;

    assert_eq!(report.text().await.unwrap(), "]");
}

#[tokio::test]
async fn a_report_may_be_larger_than_any_other_reply() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let huge = format!(r#"["{}"]"#, "x".repeat(20 << 20));
    game.fault(Op::Report, Fault::ok(huge.clone()), Always);

    let reply = game.report("alice", 0).await;

    assert_eq!(reply.status, 200);
    assert!(reply.body == huge);
}

#[tokio::test]
async fn a_banished_player_is_shut_out_although_the_lobby_still_lists_them() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.command("bob").await.expect(200);

    game.banish("Borgs").await.expect(204);

    game.command("bob").await.refused(403, "forbidden");
    game.order("bob").await.refused(403, "forbidden");
    game.command("alice").await.expect(200);
    assert_fields(
        game.audit().await,
        json!([{}, {"op_kind": "banish", "outcome": "success"}]),
    );
    assert_eq!(
        game.events().await.len(),
        1,
        "the Lobby is not told what it asked for"
    );
    game.banish("Borgs").await.expect(204);
}

#[tokio::test]
async fn banishing_works_in_any_status_but_only_for_a_known_race() {
    let app = TestApp::start().await;

    for status in ["generation_in_progress", "stopped", "finished"] {
        let game = app.game_in(status).await;

        game.banish("Borgs").await.expect(204);
        game.banish("Strangers").await.refused(403, "forbidden");

        assert_eq!(game.calls(Op::Banish), 1);
    }
}

#[tokio::test]
async fn a_banishment_that_the_engine_fails_is_not_retried_and_shuts_nobody_out() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;

    for fault in [Fault::fail(500), Fault::fail(400), Fault::Down] {
        game.fault(Op::Banish, fault, Next(1));
        game.banish("Borgs")
            .await
            .refused(502, "engine_unreachable");
    }

    assert_eq!(game.calls(Op::Banish), 3);
    assert_eq!(column(&game.audit().await[1..], "outcome"), ["failure"; 3]);
    game.command("bob").await.expect(200);
}
