//! Kept connections to engines or the Lobby, on which each caller's task drives its own connection.
//!
//! reqwest parses a URL for every request. Like hyper-util's pool, on which it is built, it also
//! hands each request to the connection's task and back, and it has no bound on idle connections
//! over all hosts. `docs/performance.md` has the measured cost.

use std::{
    collections::HashMap,
    convert::Infallible,
    future::poll_fn,
    pin::{Pin, pin},
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
    task::{Context, Poll, Waker},
    time::Duration,
};

use bytes::Bytes;
use futures_util::{FutureExt, StreamExt, stream};
use gamemaster_service::traffic;
use hyper::{
    Request, Response, Uri,
    body::{Body, Frame, Incoming, SizeHint},
    client::conn::http1,
    http::response::Parts,
};
use hyper_rustls::{HttpsConnector, MaybeHttpsStream};
use hyper_util::rt::TokioIo;
use tokio::{
    net::TcpStream,
    task::{unconstrained, yield_now},
    time::{Instant, sleep, timeout},
};
use tower_service::Service;

use crate::{
    CallError, Transcript,
    body::{self, Account, Chunks, Gathering},
    connector::Connector,
    http::within,
};

/// The most that a connection buffers in each direction, and so the limit of an answer's head.
const BUFFER: usize = 32 << 10;

type Driver = http1::Connection<MaybeHttpsStream<TokioIo<TcpStream>>, InPieces>;

struct Connection {
    sender: http1::SendRequest<InPieces>,
    /// `None` once the connection has ended.
    driver: Option<Box<Driver>>,
    _counted: Arc<()>,
}

#[derive(Default)]
struct Idle {
    /// With the time of their last use, the latest last.
    by_origin: HashMap<String, Vec<(Instant, Connection)>>,
    is_swept: bool,
}

pub(crate) struct Pool {
    connector: HttpsConnector<Connector>,
    connect_timeout: Duration,
    idle_timeout: Duration,
    idle: Mutex<Idle>,
    /// Each connection, idle or not, holds a clone of this.
    open: Arc<()>,
    files: usize,
    pub(crate) transcript: OnceLock<Transcript>,
}

/// An answer whose body is still to be read.
pub(crate) struct Answer {
    pub(crate) head: Parts,
    body: Incoming,
    connection: Connection,
}

impl Pool {
    /// Its users must have at most `files` calls under way. Idle connections get the rest.
    pub(crate) fn new(
        connect_timeout: Duration,
        idle_timeout: Duration,
        files: usize,
    ) -> Arc<Self> {
        let may_wait = connect_timeout / 2;
        Self::with(
            Connector::ToEngines { may_wait },
            connect_timeout,
            idle_timeout,
            files,
        )
    }

    /// Like [`Self::new`], which is for engines.
    pub(crate) fn with(
        connector: Connector,
        connect_timeout: Duration,
        idle_timeout: Duration,
        files: usize,
    ) -> Arc<Self> {
        Arc::new(Self {
            connector: (connector, crate::tls::config()).into(),
            connect_timeout,
            idle_timeout,
            idle: Mutex::default(),
            open: Arc::default(),
            files,
            transcript: OnceLock::new(),
        })
    }

    /// Sends a request once, to a scheme, host and port.
    pub(crate) async fn send(
        self: &Arc<Self>,
        origin: &str,
        request: Request<Bytes>,
    ) -> Result<Answer, CallError> {
        self.note(|transcript| transcript.note_request(&request));
        let connection = self.connection_to(origin).await?;
        self.send_on(connection, request).await
    }

    /// Like [`Self::send`], and then gives the time from which to count `limit` for the answer.
    ///
    /// That is the moment of sending. If this process stalls before it, the server would otherwise be
    /// blamed for not answering a request that it never had. One that has stalled for all of `limit`
    /// sends nothing, since its reasons for the request may no longer hold. Neither does one whose
    /// `may_send` says no once it has its connection.
    pub(crate) async fn send_within(
        self: &Arc<Self>,
        origin: &str,
        request: Request<Bytes>,
        limit: Duration,
        may_send: impl FnOnce() -> bool,
    ) -> Result<(Answer, Instant), CallError> {
        self.note(|transcript| transcript.note_request(&request));
        let asked_at = Instant::now();
        let connection = self.connection_to(origin).await?;
        let sent_at = Instant::now();
        if sent_at - asked_at >= limit || !may_send() {
            let cause = "this replica stalled before it could send the request";
            return Err(CallError::NotConnected(cause.into()));
        }
        let answer = within(limit, self.send_on(connection, request)).await?;
        Ok((answer, sent_at))
    }

    async fn connection_to(&self, origin: &str) -> Result<Connection, CallError> {
        // Requests that are ready together then leave together, and wake their server only once.
        yield_now().await;
        loop {
            let Some(mut kept) = self.take(origin) else {
                return Box::pin(self.connect(origin)).await;
            };
            // Nobody has watched it while it was idle, so this is when a close is noticed.
            let is_ready = unconstrained(drive(&mut kept.driver, kept.sender.ready()));
            if let Some(Ok(())) = is_ready.now_or_never() {
                return Ok(kept);
            }
        }
    }

    async fn send_on(
        &self,
        mut connection: Connection,
        request: Request<Bytes>,
    ) -> Result<Answer, CallError> {
        traffic::SENT.add(request.body().len());
        let sent = connection.sender.send_request(request.map(InPieces));
        let (head, body) = drive(&mut connection.driver, sent).await?.into_parts();
        self.note(|transcript| transcript.note_status(head.status));
        Ok(Answer {
            head,
            body,
            connection,
        })
    }

    /// Reads an answer from `origin` to its end. Any answer but a 2xx is an error.
    pub(crate) async fn read(
        self: &Arc<Self>,
        origin: &str,
        answer: Answer,
        account: &mut impl Account,
    ) -> Result<Response<Bytes>, CallError> {
        let gathering = Gathering::new(answer.head.status, account);
        if body::is_encoded(&answer.head.headers) {
            let (head, chunks) = self.stream(origin, answer, Duration::MAX).into_parts();
            let body = Box::pin(gathering.read_chunks(chunks)).await;
            return Ok(Response::from_parts(head, self.noted(body)?));
        }
        let mut connection = answer.connection;
        let (driver, body) = (&mut connection.driver, answer.body);
        let body = gathering.read_body(Driven { driver, body }).await;
        // After other errors the rest of the reply may still come, and would fill its buffer.
        if matches!(body, Ok(_) | Err(CallError::Status { .. })) {
            self.keep(origin, connection);
        }
        Ok(Response::from_parts(answer.head, self.noted(body)?))
    }

    fn note(&self, note: impl FnOnce(&Transcript)) {
        if let Some(transcript) = self.transcript.get() {
            note(transcript);
        }
    }

    fn noted(&self, read: Result<Bytes, CallError>) -> Result<Bytes, CallError> {
        if let Ok(body) | Err(CallError::Status { body, .. }) = &read {
            self.note(|transcript| transcript.note_body(body));
        }
        read
    }

    /// Gives an answer's body as it arrives. It fails when nothing comes for `silence`.
    pub(crate) fn stream(
        self: &Arc<Self>,
        origin: &str,
        answer: Answer,
        silence: Duration,
    ) -> Response<Chunks> {
        // Some servers label every answer, and a decoder would take an empty one for a broken one.
        let mut head = answer.head;
        if hyper::body::Body::is_end_stream(&answer.body) {
            head.headers.remove(hyper::header::CONTENT_ENCODING);
        }
        let reading = (
            self.clone(),
            origin.to_owned(),
            answer.connection,
            answer.body,
        );
        let chunks = stream::try_unfold(reading, move |reading| async move {
            let (pool, origin, mut connection, mut body) = reading;
            let frame = poll_fn(|task| Pin::new(&mut body).poll_frame(task));
            let frame = timeout(silence, drive(&mut connection.driver, frame)).await;
            let Some(frame) = frame.map_err(|_| CallError::TimedOut)? else {
                pool.keep(&origin, connection);
                return Ok(None);
            };
            let chunk = frame?.into_data().unwrap_or_default();
            traffic::RECEIVED.add(chunk.len());
            Ok(Some((chunk, (pool, origin, connection, body))))
        });
        let chunks = body::decoded(&mut head.headers, chunks.fuse().boxed());
        Response::from_parts(head, chunks)
    }

    async fn connect(&self, origin: &str) -> Result<Connection, CallError> {
        let counted = self.open.clone();
        if Arc::strong_count(&counted) - 1 > self.files {
            let _closed = std::mem::take(&mut self.idle().by_origin);
        }
        let connect = async {
            let origin: Uri = origin.parse()?;
            let stream = self.connector.clone().call(origin).await?;
            let mut options = http1::Builder::new();
            let handshake = options.writev(false).max_buf_size(BUFFER).handshake(stream);
            Ok::<_, Box<dyn std::error::Error + Send + Sync>>(handshake.await?)
        };
        let connected = timeout(self.connect_timeout, connect).await;
        match connected.unwrap_or_else(|late| Err(late.into())) {
            Ok((sender, driver)) => Ok(Connection {
                sender,
                driver: Some(Box::new(driver)),
                _counted: counted,
            }),
            Err(error) => Err(CallError::not_connected(&*error)),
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

/// A request's body. hyper copies each piece that it is given, so it gets them one by one.
struct InPieces(Bytes);

impl Body for InPieces {
    type Data = Bytes;
    type Error = Infallible;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Infallible>>> {
        let length = self.0.len().min(BUFFER);
        Poll::Ready((length > 0).then(|| Ok(Frame::data(self.0.split_to(length)))))
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_empty()
    }

    fn size_hint(&self) -> SizeHint {
        SizeHint::with_exact(self.0.len() as u64)
    }
}

/// An answer's body, which drives its connection while it is read.
struct Driven<'a> {
    driver: &'a mut Option<Box<Driver>>,
    body: Incoming,
}

impl Body for Driven<'_> {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, hyper::Error>>> {
        let Self { driver, body } = &mut *self;
        let frame = poll_fn(|task| Pin::new(&mut *body).poll_frame(task));
        pin!(drive(driver, frame)).poll(task)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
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
mod tests;
