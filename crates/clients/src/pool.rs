//! Kept connections for the players' path, on which each caller's task drives its own connection.
//!
//! reqwest parses a URL for every request. Like hyper-util's pool, on which it is built, it also
//! hands each request to the connection's task and back. `docs/performance.md` has the measured cost.

use std::{
    collections::HashMap,
    future::poll_fn,
    pin::{Pin, pin},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    task::{Context, Waker},
    time::Duration,
};

use bytes::Bytes;
use futures_util::FutureExt;
use gamemaster_service::traffic;
use hyper::{Request, Response, Uri, client::conn::http1};
use hyper_rustls::{HttpsConnector, MaybeHttpsStream};
use hyper_util::{client::legacy::connect::HttpConnector, rt::TokioIo};
use tokio::{
    net::TcpStream,
    task::{unconstrained, yield_now},
    time::{Instant, sleep, timeout},
};
use tower_service::Service;

use crate::{CallError, http};

type Driver = http1::Connection<MaybeHttpsStream<TokioIo<TcpStream>>, String>;

struct Connection {
    sender: http1::SendRequest<String>,
    /// `None` once the connection has ended.
    driver: Option<Box<Driver>>,
}

#[derive(Default)]
struct Idle {
    /// With the time of their last use, the latest last.
    by_origin: HashMap<String, Vec<(Instant, Connection)>>,
    is_swept: bool,
}

pub(crate) struct Pool {
    connector: HttpsConnector<HttpConnector>,
    connect_timeout: Duration,
    idle_timeout: Duration,
    idle: Mutex<Idle>,
}

impl Pool {
    pub(crate) fn new(connect_timeout: Duration, idle_timeout: Duration) -> Arc<Self> {
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        Arc::new(Self {
            connector: (tcp, crate::tls::config()).into(),
            connect_timeout,
            idle_timeout,
            idle: Mutex::default(),
        })
    }

    /// Sends a request once, to a scheme, host and port. Any answer but a 2xx is an error.
    pub(crate) async fn send(
        self: &Arc<Self>,
        origin: &str,
        request: Request<String>,
    ) -> Result<Response<Bytes>, CallError> {
        // Requests that are ready together then leave together, and wake their server only once.
        yield_now().await;
        let mut connection = loop {
            let Some(mut kept) = self.take(origin) else {
                break Box::pin(self.connect(origin)).await?;
            };
            // Nobody has watched it while it was idle, so this is when a close is noticed.
            let is_ready = unconstrained(drive(&mut kept.driver, kept.sender.ready()));
            if let Some(Ok(())) = is_ready.now_or_never() {
                break kept;
            }
        };
        traffic::SENT.add(request.body().len());
        let sent = connection.sender.send_request(request);
        let (head, body) = drive(&mut connection.driver, sent).await?.into_parts();
        let body = match head.status.is_success() {
            true => drive(&mut connection.driver, http::body(body)).await,
            false => Err(drive(&mut connection.driver, http::refusal(head.status, body)).await),
        };
        // One whose reply was not read to its end is not ready, and so is never used again.
        self.keep(origin, connection);
        Ok(Response::from_parts(head, body?))
    }

    async fn connect(&self, origin: &str) -> Result<Connection, CallError> {
        let connect = async {
            let origin: Uri = origin.parse()?;
            let stream = self.connector.clone().call(origin).await?;
            let handshake = http1::Builder::new().writev(false).handshake(stream);
            Ok::<_, Box<dyn std::error::Error + Send + Sync>>(handshake.await?)
        };
        let connected = timeout(self.connect_timeout, connect).await;
        match connected.unwrap_or_else(|late| Err(late.into())) {
            Ok((sender, driver)) => Ok(Connection {
                sender,
                driver: Some(Box::new(driver)),
            }),
            Err(error) => Err(CallError::NotConnected(http::root_cause(&*error))),
        }
    }

    fn take(&self, origin: &str) -> Option<Connection> {
        let (used, connection) = self.idle().by_origin.get_mut(origin)?.pop()?;
        (used.elapsed() < self.idle_timeout).then_some(connection)
    }

    fn keep(self: &Arc<Self>, origin: &str, connection: Connection) {
        let (mut idle, kept) = (self.idle(), (Instant::now(), connection));
        match idle.by_origin.get_mut(origin) {
            Some(others) => others.push(kept),
            None => drop(idle.by_origin.insert(origin.to_owned(), vec![kept])),
        }
        if !std::mem::replace(&mut idle.is_swept, true) {
            tokio::spawn(self.clone().sweep());
        }
    }

    /// Closes connections that have been idle too long, until there are none.
    async fn sweep(self: Arc<Self>) {
        loop {
            sleep(self.idle_timeout / 2).await;
            let mut idle = self.idle();
            idle.by_origin.retain(|_, kept| {
                kept.retain(|(used, _)| used.elapsed() < self.idle_timeout);
                !kept.is_empty()
            });
            if idle.by_origin.is_empty() {
                idle.is_swept = false;
                return;
            }
        }
    }

    fn idle(&self) -> MutexGuard<'_, Idle> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Does the connection's reading and writing until `work` is done. If the connection ends first,
/// dropping it makes `work` fail. Only the driver moves `work` on, so `work` is given no waker: it
/// would have the task polled once more for nothing.
async fn drive<T>(driver: &mut Option<Box<Driver>>, work: impl Future<Output = T>) -> T {
    let mut work = pin!(unconstrained(work));
    poll_fn(|task| {
        driver.take_if(|driver| Pin::new(&mut **driver).poll(task).is_ready());
        work.as_mut().poll(&mut Context::from_waker(Waker::noop()))
    })
    .await
}

#[cfg(test)]
mod tests {
    use tokio::{
        io::{AsyncReadExt, AsyncWriteExt},
        net::TcpListener,
    };

    use super::*;

    const HELLO: &str = "HTTP/1.1 200 OK\r\ncontent-length: 5\r\n\r\nhello";

    async fn server() -> (TcpListener, String) {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        (listener, origin)
    }

    async fn answer(stream: &mut TcpStream, reply: &str) {
        assert_ne!(stream.read(&mut [0; 1024]).await.unwrap(), 0);
        stream.write_all(reply.as_bytes()).await.unwrap();
    }

    async fn get(pool: &Arc<Pool>, origin: &str) -> Result<Bytes, CallError> {
        let sent = pool.send(origin, Request::new(String::new()));
        let reply = timeout(Duration::from_secs(20), sent).await.unwrap();
        reply.map(Response::into_body)
    }

    #[tokio::test]
    async fn a_connection_is_used_again_until_the_server_closes_it() {
        let (listener, origin) = server().await;
        let pool = Pool::new(Duration::from_secs(20), Duration::from_secs(60));
        let chunked = "HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n\
                       2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n";
        for _ in 0..2 {
            let serve = async {
                let (mut stream, _) = listener.accept().await.unwrap();
                answer(&mut stream, &HELLO.replace("200 OK", "422 No")).await;
                answer(&mut stream, chunked).await;
                answer(&mut stream, HELLO).await;
            };
            let call = async {
                assert!(get(&pool, &origin).await.unwrap_err().is_refusal());
                [get(&pool, &origin).await, get(&pool, &origin).await]
            };
            let ((), replies) = tokio::join!(serve, call);
            assert_eq!(replies.map(Result::unwrap), ["hello", "hello"]);
            // Lets the runtime hear of the close.
            sleep(Duration::from_millis(1)).await;
        }
    }

    #[tokio::test]
    async fn a_reply_that_is_cut_short_is_a_broken_connection() {
        let (listener, origin) = server().await;
        let pool = Pool::new(Duration::from_secs(20), Duration::from_secs(60));
        for reply in ["", &HELLO[..10], &HELLO[..HELLO.len() - 1]] {
            let serve = async { answer(&mut listener.accept().await.unwrap().0, reply).await };
            let ((), reply) = tokio::join!(serve, get(&pool, &origin));
            assert!(matches!(reply, Err(CallError::Broken(_))), "{reply:?}");
        }
    }

    #[tokio::test]
    async fn an_idle_connection_is_closed() {
        let (listener, origin) = server().await;
        let pool = Pool::new(Duration::from_secs(20), Duration::from_millis(20));
        let serve = async {
            let (mut stream, _) = listener.accept().await.unwrap();
            answer(&mut stream, HELLO).await;
            timeout(Duration::from_secs(20), stream.read(&mut [0])).await
        };
        let (read, reply) = tokio::join!(serve, get(&pool, &origin));
        assert_eq!(reply.unwrap(), "hello");
        assert_eq!(read.unwrap().unwrap(), 0);
    }
}
