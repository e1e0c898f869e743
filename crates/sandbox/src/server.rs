//! The listener that all neighbours share.
//!
//! It drives hyper directly, because a web framework does the opposite of the two things that
//! matter here: it always answers, and it cancels the work of a caller that has hung up.

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use poem::http::StatusCode;
use poem::http::uri::Scheme;
use poem::web::{LocalAddr, RemoteAddr};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinHandle;
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::http::{Outcome, Reply, Request};

/// Thousands of games may connect on the same tick.
const BACKLOG: u32 = 8192;

pub(crate) trait Handler: Send + Sync + 'static {
    fn handle(&self, request: &Request) -> impl Future<Output = Outcome> + Send;
}

/// Dropping it ends the listener, its connections and the calls in progress.
pub(crate) struct Server {
    addr: SocketAddr,
    accepting: JoinHandle<Option<()>>,
    running: DropGuard,
}

impl Server {
    pub(crate) async fn start(addr: &str, handler: Arc<impl Handler>) -> io::Result<Self> {
        let listener = listen(addr).await.map_err(|error| {
            io::Error::new(error.kind(), format!("cannot listen on {addr}: {error}"))
        })?;
        let addr = listener.local_addr()?;
        let stop = CancellationToken::new();
        let accepting = spawn_until(&stop, accept(listener, handler, stop.clone()));
        Ok(Self {
            addr,
            accepting,
            running: stop.drop_guard(),
        })
    }

    pub(crate) fn addr(&self) -> SocketAddr {
        self.addr
    }

    pub(crate) fn url(&self) -> String {
        let mut addr = self.addr;
        if addr.ip().is_unspecified() {
            addr.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        format!("http://{addr}")
    }

    /// Unlike a drop, returns only when the port is free again.
    pub(crate) async fn stop(self) {
        drop(self.running);
        let _ = self.accepting.await;
    }
}

async fn listen(addr: &str) -> io::Result<TcpListener> {
    let every_interface = if addr.starts_with(':') { "0.0.0.0" } else { "" };
    let addr = tokio::net::lookup_host(format!("{every_interface}{addr}"))
        .await?
        .next();
    let addr = addr.ok_or_else(|| io::Error::other("the host has no address"))?;
    let socket = if addr.is_ipv4() {
        TcpSocket::new_v4()
    } else {
        TcpSocket::new_v6()
    }?;
    socket.set_reuseaddr(true)?;
    socket.bind(addr)?;
    socket.listen(BACKLOG)
}

async fn accept(listener: TcpListener, handler: Arc<impl Handler>, stop: CancellationToken) {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                spawn_until(
                    &stop,
                    serve_connection(stream, handler.clone(), stop.child_token()),
                );
            }
            // Out of file descriptors, most likely: closing connections will free some.
            Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
    }
}

async fn serve_connection(stream: TcpStream, handler: Arc<impl Handler>, stop: CancellationToken) {
    let _ = stream.set_nodelay(true);
    let service = service_fn(|request: hyper::Request<Incoming>| {
        let handler = handler.clone();
        let request = (
            request,
            LocalAddr::default(),
            RemoteAddr::default(),
            Scheme::HTTP,
        )
            .into();
        let work = spawn_until(&stop, async move { answer(&*handler, request).await });
        async move {
            let Ok(Some(Ok(reply) | Err(reply))) = work.await else {
                return Err("the call was cut short");
            };
            let Reply::Send { status, body } = reply else {
                return Err("hanging up");
            };
            let response = poem::Response::builder()
                .status(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR))
                .content_type("application/json")
                .body(body);
            Ok(hyper::Response::from(response))
        }
    });
    // A broken connection is the caller's concern, and often the very point.
    let _ = http1::Builder::new()
        .serve_connection(TokioIo::new(stream), service)
        .await;
}

async fn answer(handler: &impl Handler, request: poem::Request) -> Outcome {
    let request = Request::read(request).await?;
    if request.method == "GET" && request.path() == ["healthz"] {
        return Ok(Reply::json(200, &serde_json::json!({"status": "ok"})));
    }
    handler.handle(&request).await
}

fn spawn_until<T: Send + 'static>(
    stop: &CancellationToken,
    task: impl Future<Output = T> + Send + 'static,
) -> JoinHandle<Option<T>> {
    tokio::spawn(stop.clone().run_until_cancelled_owned(task))
}
