//! What the neighbours are told of a caller's trace, by the rules of W3C Trace Context.

use crate::support::*;

const PARENT: &str = "00-0af7651916cd43dd8448eb211c80319c-00ad6b7169203331-01";
const STATE: &str = "vendor=a-1,other@tenant=b";

fn traced(request: Request) -> Request {
    request
        .header("traceparent", PARENT)
        .header("tracestate", STATE)
}

/// The `traceparent` and `tracestate` of the engine's latest call of this kind.
fn seen(app: &TestApp, op: Op) -> [Option<String>; 2] {
    let call = app.engine.calls("g", op).pop().unwrap();
    ["traceparent", "tracestate"].map(|name| call.headers.get(name).cloned())
}

#[tokio::test]
async fn without_an_exporter_a_callers_context_is_passed_on_unchanged_and_none_is_made_up() {
    let app = TestApp::start().await;
    let game = app.game("g");

    for (request, op) in [
        (game.register(), Op::Init),
        (game.command("alice"), Op::Command),
        (game.force(), Op::Turn),
    ] {
        traced(request).await.expect(200);
        assert_eq!(seen(&app, op), [Some(PARENT.into()), Some(STATE.into())]);
    }

    game.play_turn().await;
    assert_eq!(seen(&app, Op::Turn), [None, None]);
    game.force().header("x-request-id", "r").await.expect(200);
    assert_eq!(seen(&app, Op::Turn), [None, None]);
    // The request's and the job's log lines can still be joined.
    let replica = app.replica();
    let request = replica.logs(json!({"request_id": "r", "msg": "request served"}));
    let job = json!({"msg": "job succeeded", "trace_id": request.await["trace_id"]});
    replica.logs(job).await;
}

#[tokio::test]
async fn headers_that_break_the_standard_are_dropped() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let later_version = format!("cc{}-more", &PARENT[2..]);

    for (parent, state, passed_on) in [
        (PARENT, "no value", [Some(PARENT), None]),
        (&later_version, STATE, [Some(PARENT), Some(STATE)]),
        (&format!("{PARENT}-more"), STATE, [None, None]),
        (&PARENT.to_uppercase(), STATE, [None, None]),
        (
            &PARENT.replace("00ad6b7169203331", &"0".repeat(16)),
            STATE,
            [None, None],
        ),
    ] {
        let command = game.command("alice").header("traceparent", parent);
        command.header("tracestate", state).await.expect(200);
        let expected = passed_on.map(|header| header.map(String::from));
        assert_eq!(seen(&app, Op::Command), expected, "{parent}");
    }
}

#[tokio::test]
async fn with_an_exporter_the_parent_is_our_span_and_the_state_is_kept() {
    let app = TestApp::unstarted().await;
    app.set_env("OTEL_TRACES_EXPORTER", "console");
    app.set_env("OTEL_BSP_SCHEDULE_DELAY", "50");
    let replica = app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    let game = app.running_game("g").await;

    traced(game.force()).await.expect(200);
    let [parent, state] = seen(&app, Op::Turn).map(Option::unwrap);
    assert_eq!((&parent[..36], state.as_str()), (&PARENT[..36], STATE));
    let span = json!({"msg": "span", "name": "engine_call", "span_id": &parent[36..52]});
    replica.logs(span).await;

    game.play_turn().await;
    let [parent, _] = seen(&app, Op::Turn);
    assert!(parent.unwrap().ends_with("-01"));
}
