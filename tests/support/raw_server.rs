//! A neighbour whose answers no HTTP library would give.

use std::net::{SocketAddr, TcpListener};

use galaxy_sandbox::ANY_PORT;
use serde_json::Value;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio_util::sync::{CancellationToken, DropGuard};

/// Each is followed by the end of the connection.
pub(crate) enum RawAnswer {
    /// The status with any headers after it, and the body.
    Whole(String, Vec<u8>),
    /// A 200 whose body never ends.
    Endless,
    /// A 200 that sends this many bytes of its body, and no more.
    Stalls(usize),
}

impl RawAnswer {
    pub(crate) fn json(body: &Value) -> Self {
        Self::Whole("200 OK".into(), body.to_string().into())
    }
}

pub(crate) struct RawServer {
    addr: SocketAddr,
    _closer: DropGuard,
}

impl RawServer {
    /// `answer` is given a request's first line. It has a thread of its own, so that it keeps
    /// writing whatever the test is doing.
    pub(crate) fn answering(answer: impl Fn(&str) -> RawAnswer + Clone + Send + 'static) -> Self {
        let listener = TcpListener::bind(ANY_PORT).unwrap();
        listener.set_nonblocking(true).unwrap();
        let (addr, closed) = (listener.local_addr().unwrap(), CancellationToken::new());
        let _closer = closed.clone().drop_guard();
        std::thread::spawn(move || {
            let mut runtime = tokio::runtime::Builder::new_current_thread();
            let runtime = runtime.enable_all().build().unwrap();
            runtime.block_on(closed.run_until_cancelled(async {
                let listener = tokio::net::TcpListener::from_std(listener).unwrap();
                while let Ok((stream, _)) = listener.accept().await {
                    tokio::spawn(serve(stream, answer.clone()));
                }
            }));
        });
        Self { addr, _closer }
    }

    pub(crate) fn addr(&self) -> SocketAddr {
        self.addr
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.addr)
    }
}

async fn serve(stream: TcpStream, answer: impl Fn(&str) -> RawAnswer) -> std::io::Result<()> {
    let (mut stream, mut head) = (BufReader::new(stream), String::new());
    while stream.read_line(&mut head).await? > 2 {}
    let length = head.lines().find_map(|line| {
        let length = line.strip_prefix("content-length: ")?;
        length.parse().ok()
    });
    stream.read_exact(&mut vec![0; length.unwrap_or(0)]).await?;
    match answer(head.lines().next().unwrap_or_default()) {
        RawAnswer::Whole(status, body) => {
            let length = body.len();
            let head = format!(
                "HTTP/1.1 {status}\r\ncontent-length: {length}\r\nconnection: close\r\n\r\n"
            );
            stream.write_all(&[head.as_bytes(), &body].concat()).await
        }
        RawAnswer::Stalls(bytes) => {
            stream
                .write_all(&[b"HTTP/1.1 200 OK\r\n\r\n".as_slice(), &vec![b' '; bytes]].concat())
                .await?;
            stream.read(&mut [0]).await.map(drop)
        }
        RawAnswer::Endless => {
            stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await?;
            loop {
                static SPACES: [u8; 64 << 10] = [b' '; _];
                stream.write_all(&SPACES).await?;
                tokio::task::yield_now().await;
            }
        }
    }
}
