//! How the manager talks to the helper that has a game's volume.
//!
//! Each call has a connection of its own. The manager sends a [`Call`] and a body, and the helper
//! answers with a body and a [`Reply`]. All four are sequences of frames, each with its length in
//! front, that end with an empty one. So a connection that breaks never passes for an end.

use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Staged;

const LONGEST_FRAME: usize = 1 << 20;
const LONGEST_MESSAGE: u64 = 64 << 10;

#[derive(Serialize, Deserialize)]
pub(super) struct Call {
    pub(super) token: String,
    pub(super) action: Action,
}

/// One for each method of [`super::Save`].
#[derive(Serialize, Deserialize)]
pub(super) enum Action {
    Measure { bytes: u64, time: Duration },
    Pack { bytes: u64, time: Duration },
    Stage,
    Swap(Staged),
    ClearStaging,
}

pub(super) type Reply<T> = Result<T, Refusal>;

#[derive(Serialize, Deserialize)]
pub(super) enum Refusal {
    /// The archive is to blame.
    Archive(String),
    Other(String),
}

pub(super) struct FrameWriter<W>(pub(super) W);

impl<W: Write> FrameWriter<W> {
    /// Ends the sequence.
    pub(super) fn end(&mut self) -> io::Result<()> {
        self.0.write_all(&0_u32.to_be_bytes())?;
        self.0.flush()
    }

    pub(super) fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        self.write_all(&serde_json::to_vec(message)?)?;
        self.end()
    }
}

impl<W: Write> Write for FrameWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let frame = &bytes[..bytes.len().min(LONGEST_FRAME)];
        if !frame.is_empty() {
            self.0.write_all(&(frame.len() as u32).to_be_bytes())?;
            self.0.write_all(frame)?;
        }
        Ok(frame.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Reads one sequence of frames.
pub(super) struct FrameReader<R> {
    source: R,
    /// What is left of the current frame. It is `None` after the end.
    left: Option<usize>,
}

impl<R: Read> FrameReader<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            left: Some(0),
        }
    }

    pub(super) fn message<T: DeserializeOwned>(self) -> io::Result<T> {
        Ok(serde_json::from_reader(self.take(LONGEST_MESSAGE))?)
    }
}

impl<R: Read> Read for FrameReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.left == Some(0) {
            let mut length = [0; 4];
            self.source.read_exact(&mut length)?;
            self.left = Some(u32::from_be_bytes(length) as usize).filter(|&length| length > 0);
        }
        let Some(left) = self.left.as_mut().filter(|_| !buffer.is_empty()) else {
            return Ok(0);
        };
        let wanted = buffer.len().min(*left);
        match self.source.read(&mut buffer[..wanted])? {
            0 => Err(ErrorKind::UnexpectedEof.into()),
            count => {
                *left -= count;
                Ok(count)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sequence_that_is_cut_short_anywhere_is_an_error() {
        let mut writer = FrameWriter(Vec::new());
        for part in ["one", "", "two"] {
            writer.write_all(part.as_bytes()).unwrap();
        }
        writer.end().unwrap();
        let read = |length| io::read_to_string(FrameReader::new(&writer.0[..length]));

        assert_eq!(read(writer.0.len()).unwrap(), "onetwo");
        assert!((0..writer.0.len()).all(|length| read(length).is_err()));
    }
}
