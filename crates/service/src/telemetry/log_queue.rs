//! Takes log lines to standard output on a thread of its own.
//!
//! A write blocks when nothing reads the output, and must not stop the runtime's threads. Past a
//! bound, lines are dropped and counted. tracing-appender does the like, but bounds lines and not
//! bytes, and prints to the blocked output when its flush times out.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::sync::{Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use crate::limits::Limit;

/// As much again can be in the write that is blocked.
const MAX_QUEUED_BYTES: usize = 4 << 20;
const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

struct Queue {
    lines: Vec<u8>,
    /// How many lines have been dropped since the last report of that.
    dropped: u64,
    is_writing: bool,
}

static QUEUE: Mutex<Queue> = Mutex::new(Queue {
    lines: Vec::new(),
    dropped: 0,
    is_writing: false,
});
static HAS_LINES: Condvar = Condvar::new();
static IS_WRITTEN: Condvar = Condvar::new();

fn queue() -> MutexGuard<'static, Queue> {
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Queues a whole line, or drops it. It never waits for the output.
pub(super) fn push(line: &[u8]) {
    static WRITER: Once = Once::new();
    WRITER.call_once(|| drop(std::thread::spawn(write_for_ever)));
    let mut queue = queue();
    if queue.lines.len() + line.len() > MAX_QUEUED_BYTES {
        queue.dropped += 1;
        return Limit::LogLines.count();
    }
    let is_asleep = queue.lines.is_empty() && !queue.is_writing;
    queue.lines.extend_from_slice(line);
    drop(queue);
    if is_asleep {
        HAS_LINES.notify_one();
    }
}

/// Waits up to a second for the queued log lines to be written. Call it before the process exits.
pub fn flush_logs() {
    let is_busy = |queue: &mut Queue| queue.is_writing || !queue.lines.is_empty();
    drop(IS_WRITTEN.wait_timeout_while(queue(), FLUSH_TIMEOUT, is_busy));
}

fn write_for_ever() {
    // A file of its own, since a blocked write would otherwise hold the lock of `io::stdout`.
    let mut output = io::stdout().as_fd().try_clone_to_owned().map(File::from);
    let mut lines = Vec::new();
    loop {
        let queued = HAS_LINES.wait_while(queue(), |queue| queue.lines.is_empty());
        let mut queued = queued.unwrap_or_else(PoisonError::into_inner);
        std::mem::swap(&mut lines, &mut queued.lines);
        let dropped = std::mem::take(&mut queued.dropped);
        queued.is_writing = true;
        drop(queued);
        if dropped > 0 {
            tracing::warn!(
                dropped,
                "dropped log lines, since nothing read them in time"
            );
        }
        // A closed output must not take the service down.
        let _ = output.as_mut().map(|output| output.write_all(&lines));
        lines.clear();
        lines.shrink_to(64 << 10);
        queue().is_writing = false;
        IS_WRITTEN.notify_all();
    }
}
