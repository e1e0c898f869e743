//! Steps, injected input and the trace.

use super::*;

#[tokio::test]
async fn steps_are_ordinary_turns_even_in_a_paused_game() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    client.pause(true).await;

    let stepped = client.call("step", json!({"frames": 3})).await;

    assert_fields(stepped, json!({"frames": 3, "turn": 3, "paused": true}));
    assert_eq!(game.engine_tally(), (3, 3));
    let runtime = game.runtime().await;
    assert_eq!(runtime["skip_next_tick"], false);
    assert_eq!(hours_to_next_turn(&runtime), 24);
    assert_eq!(game.intents().await.len(), 3);
    let by_debugger =
        |kind| json!({"op_kind": kind, "op_source": "debugger", "source_ref": "tester (pid 77)"});
    let turn = by_debugger("turn_generation");
    let audited = json!([{}, by_debugger("debugger_pause"), turn, turn, turn]);
    assert_fields(game.audit().await, audited);

    let trace = client.call("get_metrics_trace", json!({})).await;
    let timing = |turn| json!({"game_id": "chess", "turn": turn, "attempts": 1});
    assert_fields(trace["turns"].clone(), json!([3, 2, 1].map(timing)));
    let ms = |field: &str| trace["turns"][0][field].as_f64().unwrap();
    assert!(ms("queued_ms") > 0.0 && ms("run_ms") > 0.0);
    assert!((ms("queued_ms") + ms("run_ms") - ms("total_ms")).abs() < 0.01);
}

#[tokio::test]
async fn a_step_waits_for_the_turn_under_way_and_stops_at_the_end_of_the_game() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    debugged
        .app
        .engine
        .set_rules("chess", Rules::TurnLimit(3))
        .unwrap();
    game.hold_turn(Fault::Hold).await;

    client.send(json!({"verb": "step", "frames": 10})).await;
    client.ask(json!({"type": "heartbeat"})).await;
    game.heal();

    let result = json!({"frames": 2, "turn": 3, "status": "finished"});
    assert_fields(client.receive().await.unwrap(), json!({"result": result}));
    assert_eq!(game.engine_tally(), (3, 3));
}

#[tokio::test]
async fn a_step_never_repeats_a_call_that_timed_out() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    game.fail_turn().await;
    game.update("call_state = 'timed_out', call_sent_at = now() - interval '1 hour'")
        .await;

    client.send(json!({"verb": "step", "frames": 2})).await;

    let message = client.expect_error("engine_unreachable").await;
    assert!(message.starts_with("after 0 of 2 turns"), "{message}");
    assert_eq!(game.engine_tally(), (1, 0));
}

#[tokio::test]
async fn injected_input_takes_the_players_path_and_is_audited() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    let commands = r#"[{"text": "Hi", "@type":"set_motto",  "cmd_id":"c1"}]"#;
    let request = |user| {
        frame(format!(
            r#"{{"verb":"inject_input","user_id":"{user}","commands":{commands}}}"#
        ))
    };

    client.write(&request("bob")).await;
    let applied = json!({"result": {"cmd": [{"cmd_id": "c1", "cmd_applied": true}]}});
    assert_fields(client.receive().await.unwrap(), applied);
    client.write(&request("mallory")).await;
    client.expect_error("forbidden").await;

    let [call] = &debugged.app.engine.calls("chess", Op::Command)[..] else {
        panic!("the engine did not get exactly one batch");
    };
    let sent = format!(r#"{{"actor":"Borgs","cmd":{commands}}}"#);
    assert_eq!(String::from_utf8_lossy(&call.body), sent);
    let input = |outcome| json!({"op_kind": "debugger_input", "outcome": outcome});
    assert_fields(
        game.audit().await,
        json!([{}, input("success"), input("failure")]),
    );
}
