//! A save on a volume that only a helper can mount. The archives pass through the manager, so the
//! helper needs no credentials, and neither it nor the engine can reach the snapshot store.

use std::io::{self, BufReader, BufWriter, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use serde::de::DeserializeOwned;
use tokio::time::Instant;
use tokio_util::sync::DropGuard;

use super::protocol::{Action, Call, FrameReader, FrameWriter, Refusal, Reply};
use super::{Extent, Limits, Save, Staged, UnpackError};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// The helper says nothing while it syncs or removes a large save.
const LONGEST_SILENCE: Duration = Duration::from_secs(300);

pub(crate) struct RemoteSave {
    pub(crate) addr: SocketAddr,
    pub(crate) token: String,
    /// Dropping it has the helper removed.
    pub(crate) _helper: DropGuard,
}

impl RemoteSave {
    fn call<T: DeserializeOwned>(
        &self,
        action: Action,
        body: &mut dyn Read,
        answer: &mut dyn Write,
    ) -> io::Result<Reply<T>> {
        let silence = match action {
            Action::Measure { time, .. } | Action::Pack { time, .. } => time + CONNECT_TIMEOUT,
            _ => LONGEST_SILENCE,
        };
        let stream = TcpStream::connect_timeout(&self.addr, CONNECT_TIMEOUT)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(silence))?;
        stream.set_write_timeout(Some(silence))?;
        let mut out = FrameWriter(BufWriter::new(&stream));
        let token = self.token.clone();
        out.send(&Call { token, action })?;
        io::copy(body, &mut out)?;
        out.end()?;
        let mut input = BufReader::new(&stream);
        io::copy(&mut FrameReader::new(&mut input), answer)?;
        FrameReader::new(input).message()
    }

    fn ask<T: DeserializeOwned>(&self, action: Action) -> io::Result<Reply<T>> {
        self.call(action, &mut io::empty(), &mut io::sink())
    }
}

impl Save for RemoteSave {
    fn measure(&self, Limits { bytes, deadline }: Limits) -> io::Result<Extent> {
        let time = deadline.saturating_duration_since(Instant::now());
        Ok(self.ask(Action::Measure { bytes, time })??)
    }

    fn pack(&self, Limits { bytes, deadline }: Limits, archive: &mut dyn Write) -> io::Result<()> {
        let time = deadline.saturating_duration_since(Instant::now());
        Ok(self.call(Action::Pack { bytes, time }, &mut io::empty(), archive)??)
    }

    fn stage(&self, archive: &mut dyn Read) -> Result<Staged, UnpackError> {
        // A garbled reply must not be taken for a damaged archive.
        let reply = self.call(Action::Stage, archive, &mut io::sink());
        reply
            .map_err(io::Error::other)?
            .map_err(|refusal| match refusal {
                Refusal::Archive(cause) => UnpackError::Archive(cause),
                other => UnpackError::Disk(other.into()),
            })
    }

    fn swap(&self, staged: Staged) -> io::Result<()> {
        let reply = self.ask(Action::Swap(staged));
        Ok(reply.map_err(|lost| io::Error::new(ErrorKind::ConnectionAborted, lost))??)
    }

    /// A helper that is gone has cleared it as it left.
    fn clear_staging(&self) -> io::Result<()> {
        Ok(self.ask(Action::ClearStaging).unwrap_or(Ok(()))?)
    }
}

impl From<Refusal> for io::Error {
    fn from((Refusal::Archive(cause) | Refusal::Other(cause)): Refusal) -> Self {
        Self::other(cause)
    }
}
