//! Carries out the Lobby's start and stop jobs, and publishes their results.
//!
//! One game's jobs run in order, and different games' side by side, so that a long pull holds up
//! nobody else. A stream's offset passes an entry only when that and all before it have their
//! result. What a crash leaves beyond the offset is read again, and known by the operation log.

mod job_reader;
mod job_runner;
mod offset_writer;
mod streams;

use std::sync::Arc;

use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;

use self::job_reader::JobReader;
use self::job_runner::JobRunner;
use self::offset_writer::OffsetWriter;
use crate::operations::Runtimes;

/// This many entries may be read beyond the oldest unfinished one.
const READ_AHEAD: usize = 4096;

pub(super) fn duties(
    runtimes: &Arc<Runtimes>,
    stop: &CancellationToken,
) -> (JobReader, OffsetWriter) {
    let (begun, pending) = mpsc::channel(READ_AHEAD);
    let runner = JobRunner::new(runtimes.clone(), stop.clone());
    (
        JobReader::new(runtimes, runner, begun),
        OffsetWriter::new(runtimes.redis.clone(), pending),
    )
}
