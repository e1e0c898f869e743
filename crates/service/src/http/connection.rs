//! One connection and its timeouts. Traffic only notes the next deadline, and a
//! watchdog looks at it now and then, so a busy connection sets no timers.

use std::convert::Infallible;
use std::io::{self, IoSlice};
use std::pin::{Pin, pin};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use hyper::body::{Body, Frame, SizeHint};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use poem::Endpoint;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep_until, timeout};
use tokio_util::sync::CancellationToken;

use super::{Timeouts, exchange};
use crate::access::Tokens;

const MAX_HEAD_BYTES: usize = 64 << 10;
const LINGER: Duration = Duration::from_secs(1);
/// How long an event stream has to end once the server stops.
const STREAM_END_TIMEOUT: Duration = Duration::from_millis(250);

pub(super) async fn serve(
    mut stream: TcpStream,
    endpoint: Arc<impl Endpoint + 'static>,
    tokens: Option<Arc<Tokens>>,
    timeouts: Timeouts,
    keep_alive: bool,
    stop: CancellationToken,
) {
    let _ = stream.set_nodelay(true);
    let watch = Arc::new(Watch::new(timeouts));
    let service = service_fn(|request| {
        let (read_by, busy) = (watch.begin_request(), Busy(watch.clone()));
        let (endpoint, tokens) = (&*endpoint, tokens.as_deref());
        async move {
            let response =
                exchange::answer(endpoint, tokens, request, read_by, timeouts.write).await;
            busy.0.state().is_event_stream = response.content_type() == Some("text/event-stream");
            let response = hyper::Response::from(response);
            // Replies that are ready together then leave together, and wake their caller only once.
            tokio::task::yield_now().await;
            Ok::<_, Infallible>(response.map(|body| Reply { body, _busy: busy }))
        }
    });
    let io = TokioIo::new(Watched {
        stream: &mut stream,
        watch: &watch,
    });
    {
        // With half-closing allowed, a caller that hangs up does not cancel the endpoint midway.
        let mut connection = pin!(
            http1::Builder::new()
                .half_close(true)
                .keep_alive(keep_alive)
                .max_buf_size(MAX_HEAD_BYTES)
                .serve_connection(io, service)
        );
        let mut overdue = pin!(watch.overdue());
        loop {
            tokio::select! {
                biased;
                _ = &mut connection => break,
                () = &mut overdue => return,
                () = stop.cancelled(), if !watch.state().closing => {
                    watch.state().closing = true;
                    connection.as_mut().graceful_shutdown();
                    // A reader that has stalled would never be sent the stream's end.
                    if watch.state().is_event_stream {
                        let _ = timeout(STREAM_END_TIMEOUT, connection).await;
                        return;
                    }
                }
            }
        }
    }
    // Closing on unread input resets the connection, and the caller may lose our refusal.
    let mut nowhere = tokio::io::sink();
    let discard = timeout(LINGER, tokio::io::copy(&mut stream, &mut nowhere));
    stop.run_until_cancelled(discard).await;
}

struct Watch {
    timeouts: Timeouts,
    state: Mutex<State>,
}

struct State {
    phase: Phase,
    /// Set while the caller takes none of our bytes.
    write_by: Option<Instant>,
    closing: bool,
    is_event_stream: bool,
}

#[derive(Clone, Copy)]
enum Phase {
    Idle { until: Instant },
    ReadingHead { until: Instant },
    Answering,
}

impl Watch {
    fn new(timeouts: Timeouts) -> Self {
        let until = Instant::now() + timeouts.read;
        let state = Mutex::new(State {
            phase: Phase::Idle { until },
            write_by: None,
            closing: false,
            is_event_stream: false,
        });
        Self { timeouts, state }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the time by which the request's body must have arrived.
    fn begin_request(&self) -> Instant {
        match std::mem::replace(&mut self.state().phase, Phase::Answering) {
            Phase::ReadingHead { until } => until,
            _ => Instant::now() + self.timeouts.read,
        }
    }

    fn note_read(&self) {
        let mut state = self.state();
        if let Phase::Idle { .. } = state.phase {
            let until = Instant::now() + self.timeouts.read;
            state.phase = Phase::ReadingHead { until };
        }
    }

    fn note_write<T>(&self, written: Poll<T>) -> Poll<T> {
        let mut state = self.state();
        if written.is_pending() {
            let by = Instant::now() + self.timeouts.write;
            state.write_by.get_or_insert(by);
        } else if state.write_by.take().is_some()
            && let Phase::Idle { until } = &mut state.phase
        {
            // hyper lets go of a reply while its last bytes are still on their way.
            *until = Instant::now() + self.timeouts.idle;
        }
        written
    }

    fn deadline(&self) -> Option<Instant> {
        let state = self.state();
        state.write_by.or(match state.phase {
            Phase::Idle { until } | Phase::ReadingHead { until } => Some(until),
            Phase::Answering => None,
        })
    }

    async fn overdue(&self) {
        // No deadline is ever set nearer than this, so none passes unseen.
        let Timeouts { read, write, idle } = self.timeouts;
        let shortest = read.min(write).min(idle);
        loop {
            let now = Instant::now();
            match self.deadline() {
                Some(deadline) if deadline <= now => return,
                Some(deadline) => sleep_until(deadline.min(now + shortest)).await,
                None => sleep_until(now + shortest).await,
            }
        }
    }
}

/// Lives from a request's head to the end of its reply.
struct Busy(Arc<Watch>);

impl Drop for Busy {
    fn drop(&mut self) {
        let until = Instant::now() + self.0.timeouts.idle;
        let mut state = self.0.state();
        (state.phase, state.is_event_stream) = (Phase::Idle { until }, false);
    }
}

struct Reply<B> {
    body: B,
    _busy: Busy,
}

impl<B: Body + Unpin> Body for Reply<B> {
    type Data = B::Data;
    type Error = B::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<B::Data>, B::Error>>> {
        Pin::new(&mut self.body).poll_frame(cx)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

struct Watched<'a> {
    stream: &'a mut TcpStream,
    watch: &'a Watch,
}

impl AsyncRead for Watched<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let filled = buf.filled().len();
        let read = Pin::new(&mut *self.stream).poll_read(cx, buf);
        if read.is_ready() {
            crate::traffic::RECEIVED.add(buf.filled().len() - filled);
            self.watch.note_read();
        }
        read
    }
}

impl AsyncWrite for Watched<'_> {
    fn poll_write(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut *self.stream).poll_write_vectored(cx, bufs);
        if let Poll::Ready(Ok(bytes)) = written {
            crate::traffic::SENT.add(bytes);
        }
        self.watch.note_write(written)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        // hyper reads nothing while it answers, but flushes whenever its task wakes. So this is
        // where the end of a subscriber shows, long before the stream has anything to write.
        if self.watch.state().is_event_stream {
            let peeked = self.stream.poll_peek(cx, &mut ReadBuf::new(&mut [0]));
            if let Poll::Ready(Ok(0) | Err(_)) = peeked {
                return Poll::Ready(Err(io::ErrorKind::ConnectionAborted.into()));
            }
        }
        Pin::new(&mut *self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.stream).poll_shutdown(cx)
    }
}
