//! A connection that is left idle. The client would hide its close by opening another.

use std::time::Duration;

use anyhow::Context;
use gamemaster_entities::values::EngineEndpoint;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{Instant, timeout_at};
use url::{Position, Url};

/// A little longer than the Game Master keeps one.
pub(crate) const IDLE_TIME: Duration = Duration::from_millis(2100);
const LONGEST_HEAD: usize = 32 << 10;

/// The endpoint's host and port.
pub(crate) fn address(endpoint: &EngineEndpoint) -> anyhow::Result<String> {
    let url = Url::parse(endpoint.as_str())?;
    let parts = url.host_str().zip(url.port_or_known_default());
    let (host, port) = parts.context("the URL has no host")?;
    Ok(format!("{host}:{port}"))
}

pub(crate) struct IdleConnection {
    stream: TcpStream,
    since: Instant,
    is_close_announced: bool,
}

impl IdleConnection {
    /// Returns once the head of an answer to `/healthz` has come.
    pub(crate) async fn open(endpoint: &EngineEndpoint) -> anyhow::Result<Self> {
        let url = Url::parse(endpoint.as_str())?;
        let (path, host) = (
            url.path().trim_end_matches('/'),
            &url[Position::BeforeHost..Position::AfterPort],
        );
        let mut stream = TcpStream::connect(address(endpoint)?).await?;
        stream
            .write_all(format!("GET {path}/healthz HTTP/1.1\r\nhost: {host}\r\n\r\n").as_bytes())
            .await?;
        let mut head = Vec::new();
        while !head.ends_with(b"\r\n\r\n") && !head.ends_with(b"\n\n") && head.len() < LONGEST_HEAD
        {
            head.push(stream.read_u8().await?.to_ascii_lowercase());
        }
        let head = String::from_utf8_lossy(&head);
        let says = |word| {
            head.lines()
                .any(|line| line.starts_with("connection:") && line.contains(word))
        };
        // An answer without a length ends with its connection.
        let has_length = ["\ncontent-length:", "\ntransfer-encoding:", " 204 "]
            .iter()
            .any(|sign| head.contains(sign));
        Ok(Self {
            stream,
            since: Instant::now(),
            is_close_announced: says("close")
                || !has_length
                || (head.starts_with("http/1.0") && !says("keep-alive")),
        })
    }

    /// Waits out the idle time. It gives the time after which the engine hung up unannounced, if it did.
    pub(crate) async fn wait(&mut self) -> Option<Duration> {
        let (mut rest, until) = ([0; 1024], self.since + IDLE_TIME);
        let closed = async { while let Ok(1..) = self.stream.read(&mut rest).await {} };
        let closed = timeout_at(until, closed).await;
        let after = closed.ok().map(|()| self.since.elapsed());
        tokio::time::sleep_until(until).await;
        after.filter(|_| !self.is_close_announced)
    }
}
