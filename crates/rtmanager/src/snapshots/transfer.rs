//! An archive on its way to or from the store, as a stream for a thread that may block. Only one
//! part of it is in memory at a time.

use std::io::{self, ErrorKind, Read, Write};
use std::mem;
use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::BoxStream;
use futures_util::{StreamExt, TryStreamExt};
use object_store::path::Path;
use object_store::{GetResult, MultipartUpload, ObjectStore, ObjectStoreExt};
use ring::digest::{Context, SHA256};
use tokio::runtime::Handle;
use tokio::time::{Instant, timeout, timeout_at};

use super::location::store_error;

const ABORT_TIMEOUT: Duration = Duration::from_secs(10);

/// The size and the checksum of what has passed.
pub(super) struct Tally {
    pub(super) bytes: u64,
    digest: Context,
}

impl Tally {
    fn new() -> Self {
        Self {
            bytes: 0,
            digest: Context::new(&SHA256),
        }
    }

    fn add(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len() as u64;
        self.digest.update(bytes);
    }

    pub(super) fn checksum(&self) -> String {
        format!("sha256:{}", hex::encode(self.digest.clone().finish()))
    }
}

/// The object appears only at [`finish`](Self::finish).
pub(super) struct Upload {
    objects: Arc<dyn ObjectStore>,
    path: Path,
    deadline: Instant,
    part_size: usize,
    part: Vec<u8>,
    /// An archive that fits in one part is sent with a single request, and never has this.
    parts: Option<Box<dyn MultipartUpload>>,
    pub(super) tally: Tally,
}

impl Upload {
    pub(super) fn new(
        objects: Arc<dyn ObjectStore>,
        path: Path,
        part_size: usize,
        deadline: Instant,
    ) -> Self {
        Self {
            objects,
            path,
            deadline,
            part_size,
            part: Vec::new(),
            parts: None,
            tally: Tally::new(),
        }
    }

    pub(super) fn finish(&mut self) -> io::Result<()> {
        if self.parts.is_none() {
            let whole = mem::take(&mut self.part).into();
            return wait(self.deadline, self.objects.put(&self.path, whole)).map(drop);
        }
        self.send_part()?;
        if let Some(parts) = &mut self.parts {
            wait(self.deadline, parts.complete())?;
        }
        self.parts = None;
        Ok(())
    }

    fn send_part(&mut self) -> io::Result<()> {
        let part = mem::take(&mut self.part).into();
        let parts = match &mut self.parts {
            Some(parts) => parts,
            none => none.insert(wait(self.deadline, self.objects.put_multipart(&self.path))?),
        };
        wait(self.deadline, parts.put_part(part))
    }
}

impl Write for Upload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.part.len() == self.part_size {
            self.send_part()?;
        }
        let room = self.part_size - self.part.len();
        let bytes = &bytes[..bytes.len().min(room)];
        self.part.reserve_exact(room);
        self.part.extend_from_slice(bytes);
        self.tally.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// S3 keeps the parts of an unfinished upload until it is told otherwise.
impl Drop for Upload {
    fn drop(&mut self) {
        if let Some(mut parts) = self.parts.take() {
            tokio::spawn(async move { timeout(ABORT_TIMEOUT, parts.abort()).await });
        }
    }
}

pub(super) struct Download {
    chunks: BoxStream<'static, object_store::Result<Vec<u8>>>,
    chunk: io::Cursor<Vec<u8>>,
    deadline: Instant,
    pub(super) tally: Tally,
    /// To the reader, the store's failure looks like a damaged archive. This tells them apart.
    pub(super) failure: Option<io::Error>,
}

impl Download {
    pub(super) fn new(object: GetResult, deadline: Instant) -> Self {
        Self {
            chunks: object.into_stream().map_ok(Vec::from).boxed(),
            chunk: io::Cursor::default(),
            deadline,
            tally: Tally::new(),
            failure: None,
        }
    }
}

impl Read for Download {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            match wait(self.deadline, self.chunks.try_next()) {
                Ok(Some(chunk)) => {
                    self.tally.add(&chunk);
                    self.chunk = io::Cursor::new(chunk);
                }
                Ok(None) => return Ok(0),
                Err(error) => {
                    self.failure = Some(error);
                    return Err(ErrorKind::Other.into());
                }
            }
        }
        self.chunk.read(buffer)
    }
}

fn wait<T>(
    deadline: Instant,
    request: impl Future<Output = object_store::Result<T>>,
) -> io::Result<T> {
    let request = async { request.await.map_err(store_error) };
    Handle::current().block_on(by(deadline, request))
}

/// Gives `work` up at the deadline, and does not begin it afterwards.
pub(super) async fn by<T>(
    deadline: Instant,
    work: impl Future<Output = io::Result<T>>,
) -> io::Result<T> {
    if Instant::now() < deadline
        && let Ok(outcome) = timeout_at(deadline, work).await
    {
        return outcome;
    }
    Err(io::Error::new(ErrorKind::TimedOut, "time ran out"))
}
