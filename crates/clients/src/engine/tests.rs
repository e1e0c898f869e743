use futures_util::FutureExt;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;

use super::*;

const LIMIT: Duration = Duration::from_secs(2);

/// Calls for a turn, and stalls the whole runtime for `stall` before the request can be sent.
/// The engine takes half of the limit to answer. Also says whether it got the request.
async fn turn_after(stall: Duration) -> (Result<State, CallError>, bool) {
    gamemaster_service::process::prepare();
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    let (endpoint, game) = (endpoint.parse().unwrap(), "g".parse().unwrap());
    let server = tokio::spawn(async move {
        let (mut stream, _) = listener.accept().await.unwrap();
        let has_request = stream.read(&mut [0; 1024]).await.unwrap() > 0;
        sleep(LIMIT / 2).await;
        let body = r#"{"turn": 1, "finished": false, "player": []}"#;
        let reply = format!(
            "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );
        let _ = stream.write_all(reply.as_bytes()).await;
        has_request
    });
    let settings = Settings {
        call_timeout: LIMIT,
        probe_timeout: LIMIT,
    };
    let engine = Engine::new(settings).unwrap().with_place(&endpoint).await;
    let mut call = Box::pin(engine.turn(&endpoint, &game, 1));
    assert!(call.as_mut().now_or_never().is_none());

    std::thread::sleep(stall);

    let outcome = call.await;
    let has_request = tokio::time::timeout(LIMIT, server).await;
    (outcome, has_request.is_ok_and(Result::unwrap))
}

#[tokio::test]
async fn a_stall_of_ours_takes_none_of_the_engines_time() {
    let (outcome, _) = turn_after(LIMIT * 3 / 5).await;
    assert_eq!(outcome.unwrap().turn, 1);
}

#[tokio::test]
async fn a_call_that_has_stalled_past_its_limit_is_known_not_to_be_sent() {
    let (outcome, has_request) = turn_after(LIMIT).await;
    assert!(
        matches!(outcome, Err(CallError::NotConnected(_))),
        "{outcome:?}"
    );
    assert!(!has_request);
}
