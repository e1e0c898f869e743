//! Reads a neighbour's answer within a limit of its own and the process's budget, and takes off
//! the compression that some servers apply unasked.

use std::{future::poll_fn, io, pin::pin};

use async_compression::tokio::bufread::{GzipDecoder, ZlibDecoder};
use bytes::Bytes;
use futures_util::{Stream, StreamExt, TryStreamExt, stream::BoxStream};
use gamemaster_service::{
    limits::{BodyBuffer, Purpose, Shortage},
    traffic,
};
use hyper::{
    HeaderMap, StatusCode,
    body::Body,
    header::{CONTENT_ENCODING, CONTENT_LENGTH},
};
use tokio::{sync::Semaphore, task::yield_now};
use tokio_util::io::{ReaderStream, StreamReader};

use crate::CallError;

const MAX_REPLY: usize = 16 << 20;
const MAX_ERROR_REPLY: usize = 1 << 20;
/// After each so many bytes of an answer, other work goes first.
const STRETCH: usize = 256 << 10;

pub(crate) type Chunks = BoxStream<'static, Result<Bytes, CallError>>;

/// Who is charged for an answer's bytes.
pub(crate) trait Account {
    fn purpose(&self) -> Purpose;

    /// Is told of more bytes, which a limit of its own may refuse.
    fn add(&mut self, _bytes: usize) -> Result<(), Shortage> {
        Ok(())
    }
}

impl Account for Purpose {
    fn purpose(&self) -> Purpose {
        *self
    }
}

/// Gathers the chunks of an answer with this status. Any answer but a 2xx is an error.
pub(crate) struct Gathering<'a, A> {
    status: StatusCode,
    buffer: BodyBuffer,
    account: &'a mut A,
}

impl<'a, A: Account> Gathering<'a, A> {
    pub(crate) fn new(status: StatusCode, account: &'a mut A) -> Self {
        Self {
            status,
            buffer: BodyBuffer::new(account.purpose()),
            account,
        }
    }

    pub(crate) async fn read_body(
        mut self,
        body: impl Body<Data = Bytes, Error: Into<CallError>>,
    ) -> Result<Bytes, CallError> {
        let whole = async {
            self.check(body.size_hint().lower())?;
            let mut body = pin!(body);
            while let Some(frame) = poll_fn(|task| body.as_mut().poll_frame(task)).await {
                let chunk = frame.map_err(Into::into)?.into_data().unwrap_or_default();
                traffic::RECEIVED.add(chunk.len());
                if self.buffer.can_pass(&chunk) && body.is_end_stream() {
                    return Ok(Some(chunk));
                }
                self.push(&chunk).await?;
            }
            Ok(None)
        };
        let whole = whole.await;
        self.finish(whole)
    }

    pub(crate) async fn read_chunks(mut self, mut chunks: Chunks) -> Result<Bytes, CallError> {
        let whole = async {
            while let Some(chunk) = chunks.try_next().await? {
                self.push(&chunk).await?;
            }
            Ok(None)
        };
        let whole = whole.await;
        self.finish(whole)
    }

    fn check(&self, length: u64) -> Result<(), CallError> {
        let limit = match self.status.is_success() {
            true => MAX_REPLY,
            false => MAX_ERROR_REPLY,
        };
        if length > limit as u64 {
            let cause = format!("it is larger than {} MiB", limit >> 20);
            return Err(CallError::Protocol(cause));
        }
        Ok(())
    }

    async fn push(&mut self, chunk: &[u8]) -> Result<(), CallError> {
        let (before, after) = (self.buffer.received(), self.buffer.received() + chunk.len());
        self.check(after as u64)?;
        if !self.buffer.is_given_up()
            && let Err(shortage) = self.account.add(chunk.len())
        {
            self.buffer.give_up(shortage);
        }
        self.buffer.push(chunk);
        if before / STRETCH != after / STRETCH {
            Box::pin(let_other_work_go_first(self.buffer.is_given_up())).await;
        }
        Ok(())
    }

    /// `read` holds the body if that came in one small chunk.
    fn finish(self, read: Result<Option<Bytes>, CallError>) -> Result<Bytes, CallError> {
        let buffered = || self.buffer.finish().map_err(CallError::AnswerDropped);
        let (status, body) = (
            self.status,
            read.and_then(|one| one.map_or_else(buffered, Ok)),
        );
        if status.is_success() {
            return body;
        }
        // The status says what became of the request, even if its words are lost.
        let body = body.unwrap_or_default();
        Err(CallError::Status { status, body })
    }
}

/// Large answers pass here one at a time, each after the tasks that were ready. Otherwise hundreds
/// that never end would crowd out the turns, and outgrow their buffers faster than the allocator
/// returns them. Those that are thrown away have a queue of their own, so that they delay no other.
async fn let_other_work_go_first(is_thrown_away: bool) {
    static KEPT: Semaphore = Semaphore::const_new(1);
    static THROWN_AWAY: Semaphore = Semaphore::const_new(1);
    let queue = if is_thrown_away { &THROWN_AWAY } else { &KEPT };
    let _next = queue.acquire().await;
    yield_now().await;
}

pub(crate) fn is_encoded(headers: &HeaderMap) -> bool {
    headers.contains_key(CONTENT_ENCODING)
}

/// Takes off the encodings that we know, and changes `headers` to match. One that we do not know
/// stays, and stays named there.
pub(crate) fn decoded(headers: &mut HeaderMap, mut chunks: Chunks) -> Chunks {
    let named = headers.get_all(CONTENT_ENCODING).into_iter();
    let named = named.map(|value| String::from_utf8_lossy(value.as_bytes()).to_lowercase());
    let named: Vec<String> = named.collect();
    let mut left: Vec<&str> = named.iter().flat_map(|list| list.split(',')).collect();
    // Each decoder holds memory, and no real server applies more than this many.
    for _ in 0..3 {
        let reader = |chunks: Chunks| StreamReader::new(chunks.map_err(io::Error::other));
        chunks = match left.last().map(|name| name.trim()) {
            Some("" | "identity") => chunks,
            Some("gzip" | "x-gzip") => {
                let mut decoder = GzipDecoder::new(reader(chunks));
                decoder.multiple_members(true);
                inflated(ReaderStream::with_capacity(decoder, 16 << 10))
            }
            Some("deflate") => {
                let decoder = ZlibDecoder::new(reader(chunks));
                inflated(ReaderStream::with_capacity(decoder, 16 << 10))
            }
            _ => break,
        };
        left.pop();
        headers.remove(CONTENT_LENGTH);
    }
    headers.remove(CONTENT_ENCODING);
    if let Some(left) = left.join(",").parse().ok().filter(|_| !left.is_empty()) {
        headers.insert(CONTENT_ENCODING, left);
    }
    chunks
}

fn inflated(chunks: impl Stream<Item = io::Result<Bytes>> + Send + 'static) -> Chunks {
    let chunks = chunks.then(async |chunk| {
        // A few bytes can unpack to many, with no wait that would let other tasks run.
        tokio::task::coop::consume_budget().await;
        chunk.map_err(|error| {
            let broken = |error| CallError::protocol(format!("its compression is broken: {error}"));
            error.downcast().unwrap_or_else(broken)
        })
    });
    chunks.boxed()
}

#[cfg(test)]
mod tests {
    use std::sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    };

    use futures_util::stream;
    use gamemaster_service::limits::Limit;
    use tokio::task::JoinSet;

    use super::*;

    static CHUNK: [u8; STRETCH / 8] = [b' '; _];

    #[derive(Clone, Copy)]
    struct NoRoom;

    impl Account for NoRoom {
        fn purpose(&self) -> Purpose {
            Purpose::Job
        }

        fn add(&mut self, _: usize) -> Result<(), Shortage> {
            Err(Limit::Bodies.reached())
        }
    }

    /// Reads endless answers on `account`, and runs `beside` while they are under way. Gives how
    /// many stretches of them were read meanwhile.
    async fn beside_endless_answers(
        account: impl Account + Copy + Send + 'static,
        beside: impl Future<Output = ()>,
    ) -> usize {
        let (read, mut answers) = (Arc::new(AtomicUsize::new(0)), JoinSet::new());
        for _ in 0..16 {
            let read = read.clone();
            let chunks = stream::repeat_with(move || {
                read.fetch_add(CHUNK.len(), Relaxed);
                Ok(Bytes::from_static(&CHUNK))
            });
            answers.spawn(async move {
                let mut account = account;
                let gathering = Gathering::new(StatusCode::OK, &mut account);
                gathering.read_chunks(chunks.boxed()).await
            });
        }

        yield_now().await;
        assert!(read.swap(0, Relaxed) <= 18 * STRETCH);
        for _ in 0..100 {
            yield_now().await;
            assert!(read.swap(0, Relaxed) <= 2 * STRETCH);
        }
        beside.await;
        let meanwhile = read.load(Relaxed) / STRETCH;
        for answer in answers.join_all().await {
            assert!(answer.unwrap_err().to_string().contains("16 MiB"));
        }
        meanwhile
    }

    /// The two cases are one test, since they would share the process's queues if they ran together.
    #[tokio::test]
    async fn endless_answers_get_the_time_of_one_task_and_those_thrown_away_delay_no_other() {
        beside_endless_answers(Purpose::Job, async {}).await;

        let meanwhile = beside_endless_answers(NoRoom, async {
            let chunks = stream::repeat_with(|| Ok(Bytes::from_static(&CHUNK))).take(32);
            let mut account = Purpose::Job;
            let kept = Gathering::new(StatusCode::OK, &mut account).read_chunks(chunks.boxed());
            assert_eq!(kept.await.unwrap().len(), 4 * STRETCH);
        })
        .await;
        assert!((1..=8).contains(&meanwhile), "{meanwhile}");
    }
}
