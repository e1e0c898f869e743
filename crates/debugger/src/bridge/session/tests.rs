//! The client against a runtime that the test plays, so that it can misbehave.

use serde_json::{Map, json};
use tokio::{join, net::UnixListener};

use super::*;
use crate::{
    bridge::{Attached, Bridge},
    directories::Directories,
    wire::manifest::SurfaceKind,
};

const ROUTE: RouteId = RouteId {
    process_nonce: 1,
    context_id: 2,
    surface_kind: SurfaceKind::HeadlessContext,
};

struct Peer(Frames<UnixStream>);

impl Peer {
    async fn receive(&mut self) -> Option<Value> {
        let frame = timeout(Duration::from_secs(40), self.0.receive()).await;
        Some(frame.unwrap().unwrap()?.parse().unwrap())
    }

    async fn send(&mut self, frame: Value) {
        self.0.send(&frame).await.unwrap();
    }
}

fn accepted(heartbeat_interval_ms: u32) -> Value {
    json!({
        "protocol_version": 1, "session_id": 1, "route_id": ROUTE,
        "snapshot_schema": "any", "heartbeat_interval_ms": heartbeat_interval_ms,
    })
}

async fn open(answer: Value) -> (Result<Session, Refusal>, Peer) {
    let tmp = tempfile::tempdir_in("/tmp").unwrap();
    let socket = Directories::new(None, tmp.path())
        .prepare_socket("peer")
        .unwrap();
    let listener = UnixListener::bind(&socket).unwrap();
    let (opened, peer) = join!(Session::open(&socket, ROUTE), async {
        let mut peer = Peer(Frames::new(listener.accept().await.unwrap().0));
        let hello = json!({
            "protocol_version": 1, "client_name": "gamemaster mcp", "client_pid": std::process::id(),
            "route_id": {"process_nonce": 1, "context_id": 2, "surface_kind": "headless_context"},
        });
        assert_eq!(peer.receive().await, Some(hello));
        peer.send(answer).await;
        peer
    });
    (opened.map(|(session, _)| session), peer)
}

#[tokio::test]
async fn an_idle_session_sends_heartbeats_and_outlives_those_that_are_answered() {
    let started = Instant::now();
    let (session, mut peer) = open(accepted(1000)).await;
    for beat in 1..=3 {
        assert_eq!(peer.receive().await, Some(json!({"type": "heartbeat"})));
        assert!(started.elapsed() >= Duration::from_secs(beat));
        peer.send(json!({"type": "heartbeat_ack"})).await;
    }
    assert_eq!(peer.receive().await, Some(json!({"type": "heartbeat"})));
    assert!(session.unwrap().is_open());
}

#[tokio::test]
async fn a_response_does_not_stand_in_for_the_answer_to_a_heartbeat() {
    let started = Instant::now();
    let (session, mut peer) = open(accepted(300)).await;
    let (session, request) = (session.unwrap(), json!({"verb": "get_snapshot"}));
    let ask_on = async {
        let mut answered = 0;
        while session.request(&request).await.is_ok() {
            answered += 1;
        }
        answered
    };
    let answer_heartbeats_with_results = async {
        while let Some(frame) = peer.receive().await {
            assert!(started.elapsed() < Duration::from_secs(40));
            if frame["type"] == "heartbeat" {
                let _ = peer.0.send(&json!({"ok": true, "result": 1})).await;
            }
        }
    };

    let (answered, ()) = join!(ask_on, answer_heartbeats_with_results);

    assert!(answered > 0 && !session.is_open());
    assert!(started.elapsed() >= Duration::from_millis(900));
}

#[tokio::test]
async fn an_unknown_error_code_fails_the_request_and_a_second_request_waits_its_turn() {
    let (session, mut peer) = open(accepted(0)).await;
    let session = session.unwrap();
    let (one, two) = (json!({"verb": "one"}), json!({"verb": "two"}));
    let (first, second, ()) = join!(biased; session.request(&one), session.request(&two), async {
        assert_eq!(peer.receive().await.as_ref(), Some(&one));
        let early = timeout(Duration::from_millis(50), peer.receive()).await;
        assert!(early.is_err(), "{early:?}");
        let error = json!({"type": "error", "code": "out_of_cheese", "message": "redo"});
        peer.send(error).await;
        assert_eq!(peer.receive().await.as_ref(), Some(&two));
        peer.send(json!({"ok": true, "result": {"n": 2}})).await;
    });
    assert_eq!(first, Err(Refusal::new("out_of_cheese", "redo")));
    assert_eq!(second, Ok(json!({"n": 2})));
}

#[tokio::test]
async fn a_frame_that_nobody_asked_for_ends_the_session() {
    let (session, mut peer) = open(accepted(0)).await;
    peer.send(json!({"ok": true, "result": "news"})).await;
    assert_eq!(peer.receive().await, None);
    assert!(!session.unwrap().is_open());
}

#[tokio::test]
async fn a_refusal_another_version_or_another_route_gives_no_session() {
    let refusal = json!({"type": "error", "code": "attach_disabled", "message": "off"});
    let (mut newer, mut astray) = (accepted(0), accepted(0));
    newer["protocol_version"] = 2.into();
    astray["route_id"]["context_id"] = 3.into();
    for (answer, code) in [
        (refusal, "attach_disabled"),
        (newer, "version_mismatch"),
        (astray, "protocol_error"),
    ] {
        assert_eq!(open(answer).await.0.err().unwrap().code, code);
    }
}

#[tokio::test]
async fn a_cancelled_call_closes_its_session_and_is_not_sent_again_on_the_next() {
    let tmp = tempfile::tempdir_in("/tmp").unwrap();
    let directories = Directories::new(None, tmp.path());
    let socket = directories.prepare_socket("peer").unwrap();
    let listener = UnixListener::bind(&socket).unwrap();
    let bridge = Bridge::new(directories);
    *bridge.attached.lock().await = Some(Attached {
        socket,
        route_id: ROUTE,
        session: None,
    });

    let mut first = tokio::select! {
        answer = bridge.forward("step", Map::new()) => panic!("it was answered: {answer:?}"),
        peer = session_that_begins_with(&listener, "step") => peer,
    };
    assert_eq!(first.receive().await, None);

    let (answer, _second) = join!(bridge.forward("get_snapshot", Map::new()), async {
        let mut peer = session_that_begins_with(&listener, "get_snapshot").await;
        peer.send(json!({"ok": true, "result": 1})).await;
        peer
    });
    assert_eq!(answer, Ok(json!(1)));
}

async fn session_that_begins_with(listener: &UnixListener, verb: &str) -> Peer {
    let mut peer = Peer(Frames::new(listener.accept().await.unwrap().0));
    assert_eq!(peer.receive().await.unwrap()["route_id"], json!(ROUTE));
    peer.send(accepted(0)).await;
    assert_eq!(peer.receive().await, Some(json!({"verb": verb})));
    peer
}
