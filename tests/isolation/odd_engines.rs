//! Answers that a real engine, or the server in front of it, may well give.

use async_compression::tokio::bufread::{GzipEncoder, ZlibEncoder};
use tokio::io::AsyncReadExt;

use crate::support::*;

/// The text in an encoding, which is left out if we do not know it.
async fn encoded(encoding: &str, text: &str) -> Vec<u8> {
    let (text, mut bytes) = (text.as_bytes(), Vec::new());
    match encoding {
        "gzip" | "X-GZIP" => _ = GzipEncoder::new(text).read_to_end(&mut bytes).await,
        "deflate" => _ = ZlibEncoder::new(text).read_to_end(&mut bytes).await,
        _ => bytes.extend(text),
    }
    bytes
}

/// A game whose engine gives this answer to everything.
async fn game_answering<'a>(
    app: &'a TestApp,
    id: &str,
    head: String,
    body: Vec<u8>,
) -> (Game<'a>, RawServer) {
    let engine = RawServer::answering(move |_| RawAnswer::Whole(head.clone(), body.clone()));
    let game = app.running_game(id).await;
    game.move_engine_to(&engine.url()).await;
    (game, engine)
}

#[tokio::test]
async fn a_compressed_report_answer_or_state_can_be_read() {
    let app = TestApp::start().await;
    let mut state = engine_state(1);
    state["padding"] = "0123456789".repeat(20_000).into();
    for encoding in ["gzip", "X-GZIP", "deflate", "identity"] {
        let head = format!("200 OK\r\ncontent-encoding: {encoding}");
        let body = encoded(encoding, &state.to_string()).await;
        let (game, _engine) = game_answering(&app, encoding, head, body).await;

        for request in [game.report("alice", 0), game.order("alice")] {
            let reply = request.await;
            assert!(reply.expect(200) == state, "{encoding}");
            assert_eq!(reply.header("content-encoding"), None);
        }
        game.play_turn().await;
    }
}

#[tokio::test]
async fn an_empty_answer_that_is_labelled_as_compressed_is_passed_on() {
    let app = TestApp::start().await;
    let head = "200 OK\r\ncontent-encoding: gzip".to_owned();
    let (game, _engine) = game_answering(&app, "g", head, Vec::new()).await;

    let reply = game.order("alice").await;

    assert_eq!(
        (
            reply.status,
            reply.header("content-encoding"),
            &*reply.text()
        ),
        (200, None, "")
    );
}

#[tokio::test]
async fn a_compressed_refusal_can_be_read_and_an_unknown_compression_is_named() {
    let app = TestApp::start().await;
    let words = json!({"error": "no such planet"});
    let body = encoded("gzip", &words.to_string()).await;
    let head = "422 No\r\ncontent-encoding: gzip".to_owned();
    let (refusing, _engine) = game_answering(&app, "a", head, body).await;
    let head = "200 OK\r\ncontent-encoding: br".to_owned();
    let (unknown, _engine) = game_answering(&app, "b", head, b"brotli".into()).await;

    let refusal = refusing.order("alice").await.expect(502);
    assert_eq!(refusal["error"]["engine_response"], words);
    for request in [unknown.report("alice", 0), unknown.order("alice")] {
        let reply = request.await;
        assert_eq!(reply.header("content-encoding"), Some("br"));
        assert_eq!(reply.text(), "brotli");
    }
    let failure = unknown
        .force()
        .await
        .refused(502, "engine_protocol_violation");
    assert!(failure.contains(r#"Content-Encoding is "br""#), "{failure}");
}

#[tokio::test]
async fn a_compressed_answer_is_held_to_the_limit_of_what_it_unpacks_to() {
    let app = TestApp::start().await;
    let head = || "200 OK\r\ncontent-encoding: gzip".to_owned();
    let mebibyte = encoded("gzip", &" ".repeat(1 << 20)).await;
    for (id, body, cause) in [
        ("bomb", mebibyte.repeat(1000), "larger than 16 MiB"),
        ("broken", b"plain text".into(), "its compression is broken"),
    ] {
        let (game, _engine) = game_answering(&app, id, head(), body).await;

        let failure = game.order("alice").await;

        let message = failure.refused(502, "engine_protocol_violation");
        assert!(message.contains(cause), "{message}");
    }
}

#[tokio::test]
async fn a_last_turn_whose_players_are_null_finishes_the_game() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let last = json!({"turn": 1, "finished": true, "player": null});
    game.fault(Op::Turn, Fault::ok(last.to_string()), Next(1));

    assert_eq!(game.play_turn().await["status"], "finished");
}

#[tokio::test]
async fn a_game_that_is_finished_at_init_is_refused() {
    let app = TestApp::start().await;
    let (game, mut state) = (app.game("g"), engine_state(0));
    state["finished"] = true.into();
    game.fault(Op::Init, Fault::ok(state.to_string()), Always);

    let refusal = game.register().await;

    let message = refusal.refused(502, "engine_protocol_violation");
    assert!(message.contains("`finished`"), "{message}");
    game.read().await.refused(404, "runtime_not_found");
}

#[tokio::test]
async fn a_figure_out_of_range_is_logged_and_the_last_one_stands() {
    let app = TestApp::start().await;
    let (game, mut state) = (app.running_game("g").await, engine_state(1));
    state["player"][0]["population"] = json!(1e300);
    state["player"][0]["planets"] = json!(77);
    state["player"][1]["planets"] = json!(1e300);
    game.fault(Op::Turn, Fault::ok(state.to_string()), Next(1));

    game.play_turn().await;

    let events = game.events().await;
    let [before, after] = [0, 1].map(|turn| &events[turn]["player_turn_stats"]);
    assert_eq!(after[0]["population"], before[0]["population"]);
    assert_eq!(after[0]["planets"], 77);
    assert_eq!(after[1]["planets"], before[1]["planets"]);
    let line = json!({"game_id": "g", "race_name": "Aelinari", "figure": "population"});
    app.replica().logs(line).await;
}

#[tokio::test]
async fn a_long_malformed_answer_is_cut_wherever_it_is_kept_and_keeps_its_cause() {
    let app = TestApp::start().await;
    let long = "x".repeat(8 << 20);
    let (mut wrong_type, mut stranger) = (engine_state(1), engine_state(1));
    wrong_type["turn"] = long.as_str().into();
    stranger["player"][0]["raceName"] = long.into();
    for (id, state, cause) in [
        ("a", wrong_type, "expected i32"),
        ("b", stranger, "is not in the roster"),
    ] {
        let game = app.running_game(id).await;
        game.fault(Op::Turn, Fault::ok(state.to_string()), Next(1));

        let failure = game.force().await;

        let message = failure.refused(502, "engine_protocol_violation");
        assert!(message.len() < 2000 && message.contains(cause), "{message}");
        app.replica()
            .logs(json!({"game_id": id, "msg": "attempt failed"}))
            .await;
    }
    let longest_line = app.replica().output().lines().map(str::len).max();
    assert!(longest_line < Some(4000), "{longest_line:?}");
}
