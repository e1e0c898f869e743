//! The server as raw sockets see it, since no HTTP client sends half a request.

use std::io;
use std::net::SocketAddr;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, stream};
use poem::{Body, Request};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::*;
use crate::settings::Setting;

const SHORT: Duration = Duration::from_millis(200);
const WAIT_LIMIT: Duration = Duration::from_secs(10);

async fn route(request: Request) -> Body {
    match request.uri().path() {
        "/panic" => panic!("on purpose"),
        "/drip" => Body::from_bytes_stream(stream::iter(0..12).then(|n| async move {
            sleep(SHORT / 4).await;
            io::Result::Ok(format!("drop {n}"))
        })),
        "/flood" => {
            Body::from_bytes_stream(stream::repeat(vec![b'x'; 1 << 16]).map(io::Result::Ok))
        }
        _ => "fine".into(),
    }
}

async fn start(idle: Duration, stop: CancellationToken) -> SocketAddr {
    let (read, write) = (SHORT, SHORT);
    let settings = Settings {
        addr: ListenAddr::parse("127.0.0.1:0").unwrap(),
        timeouts: Timeouts { read, write, idle },
        tokens_file: None,
    };
    let server = Server::bind(&settings).await.unwrap();
    let addr = server.addr();
    tokio::spawn(server.run(poem::endpoint::make(route), stop));
    addr
}

async fn send(idle: Duration, request: &str) -> TcpStream {
    let addr = start(idle, CancellationToken::new()).await;
    let mut socket = TcpStream::connect(addr).await.unwrap();
    socket.write_all(request.as_bytes()).await.unwrap();
    socket
}

async fn until_closed(mut socket: TcpStream) -> String {
    let mut reply = String::new();
    let read = timeout(WAIT_LIMIT, socket.read_to_string(&mut reply));
    read.await.expect("the server closes").unwrap();
    reply
}

#[tokio::test]
async fn a_half_sent_request_is_closed() {
    let mut head = send(WAIT_LIMIT * 2, "GET / HTTP/1.1\r\n\r\n").await;
    assert!(head.read(&mut [0; 1024]).await.unwrap() > 0);
    head.write_all(b"GET / HT").await.unwrap();
    assert_eq!(until_closed(head).await, "");

    let body = send(
        WAIT_LIMIT * 2,
        "PUT / HTTP/1.1\r\nContent-Length: 9\r\n\r\n{",
    )
    .await;
    assert!(until_closed(body).await.starts_with("HTTP/1.1 408"));
}

#[tokio::test]
async fn a_connection_rests_for_the_idle_timeout() {
    let began = Instant::now();
    let reply = until_closed(send(SHORT * 4, "GET / HTTP/1.1\r\n\r\n").await).await;
    assert!(reply.ends_with("fine"));
    assert!(began.elapsed() >= SHORT * 4);
}

#[tokio::test]
async fn a_flowing_reply_outlasts_every_timeout_and_a_shutdown() {
    let stop = CancellationToken::new();
    let addr = start(SHORT, stop.clone()).await;
    let mut socket = TcpStream::connect(addr).await.unwrap();
    socket
        .write_all(b"GET /drip HTTP/1.1\r\n\r\n")
        .await
        .unwrap();
    socket.read_u8().await.unwrap();
    stop.cancel();
    assert!(until_closed(socket).await.contains("drop 11"));
}

#[tokio::test]
async fn a_caller_that_stops_reading_is_dropped() {
    let mut socket = send(WAIT_LIMIT * 2, "GET /flood HTTP/1.1\r\n\r\n").await;
    let dropped = async {
        while socket.write_all(b"\r\n").await.is_ok() {
            sleep(SHORT / 4).await;
        }
    };
    assert!(timeout(WAIT_LIMIT, dropped).await.is_ok());
}

#[tokio::test]
async fn refusals_come_in_the_envelope() {
    let excess = "x".repeat(2 << 20);
    let chunked = format!("PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n200000\r\n{excess}");
    let cases = [
        (chunked.as_str(), "413", "invalid_request"),
        (
            "PUT / HTTP/1.1\r\nContent-Length: 1048577\r\n\r\n",
            "413",
            "invalid_request",
        ),
        (
            "PUT / HTTP/1.1\r\nHost: a\r\nOrigin: http://b\r\n\r\n",
            "403",
            "forbidden",
        ),
        (
            "PUT / HTTP/1.1\r\nSec-Fetch-Site: same-site\r\n\r\n",
            "403",
            "forbidden",
        ),
        ("GET /panic HTTP/1.1\r\n\r\n", "500", "internal_error"),
    ];
    for (request, status, code) in cases {
        let reply = until_closed(send(SHORT, request).await).await;
        assert!(reply.starts_with(&format!("HTTP/1.1 {status}")), "{reply}");
        assert!(
            reply.contains(&format!(r#"{{"error":{{"code":"{code}""#)),
            "{reply}"
        );
        assert!(reply.contains("x-request-id: "), "{reply}");
    }
}
