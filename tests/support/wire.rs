//! Bare TCP, for what no HTTP library will do: half a request, half a reply, a refused connection.

use std::net::SocketAddr;

use galaxy_sandbox::ANY_PORT;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

use super::{API, in_time};

pub(crate) struct Wire(TcpStream);

impl From<TcpStream> for Wire {
    fn from(stream: TcpStream) -> Self {
        Self(stream)
    }
}

impl Wire {
    pub(crate) async fn connect(addr: SocketAddr) -> Self {
        Self(TcpStream::connect(addr).await.unwrap())
    }

    pub(crate) async fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.write_all(bytes.as_ref()).await.unwrap();
    }

    /// The first line and the headers of a request or a reply.
    pub(crate) async fn head(&mut self) -> String {
        let mut head = Vec::new();
        while !head.ends_with(b"\r\n\r\n") {
            head.push(in_time("an HTTP head", self.0.read_u8()).await.unwrap());
        }
        String::from_utf8(head).unwrap()
    }

    /// Waits for the other side to close, and gives what it sent before.
    pub(crate) async fn closed(&mut self) -> String {
        let mut rest = Vec::new();
        // A reset is a close too.
        let _ = in_time("the connection to close", self.0.read_to_end(&mut rest)).await;
        String::from_utf8_lossy(&rest).into_owned()
    }
}

/// A neighbour whose every byte the test writes itself.
pub(crate) struct Stub(TcpListener);

impl Stub {
    pub(crate) async fn start() -> Self {
        Self(TcpListener::bind(ANY_PORT).await.unwrap())
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.0.local_addr().unwrap())
    }

    /// The next call, with its head already read.
    pub(crate) async fn accept(&self) -> Wire {
        let (stream, _) = in_time("a call", self.0.accept()).await.unwrap();
        let mut wire = Wire(stream);
        wire.head().await;
        wire
    }
}

/// A port that refuses connections. It stays bound, so no other program can come to answer on it.
pub(crate) struct ClosedPort(TcpSocket);

impl ClosedPort {
    pub(crate) fn new() -> Self {
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(ANY_PORT.parse().unwrap()).unwrap();
        Self(socket)
    }

    pub(crate) fn addr(&self) -> SocketAddr {
        self.0.local_addr().unwrap()
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.addr())
    }
}

/// The head of a POST to the API, with one more header.
pub(crate) fn post_head(path: &str, header: &str) -> String {
    format!("POST {API}{path} HTTP/1.1\r\nHost: gm\r\n{header}\r\n\r\n")
}
