//! What is known of one set of connections. Their users write it, and the monitor acts on it.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::time::Instant;

/// A server that has answered nothing for this long may be gone.
pub(super) const SILENCE: Duration = Duration::from_secs(1);

pub(super) struct Health(Mutex<Observations>);

pub(super) struct Observations {
    pub(super) answered_at: Instant,
    /// When a statement last ended, or was given up, after more than [`SILENCE`].
    pub(super) stalled_at: Option<Instant>,
    /// A connection was lost, is read-only or leads to another server, so the others may be too.
    pub(super) is_broken: bool,
    /// The monitor's probe has a connection, and has had no answer for [`SILENCE`].
    pub(super) is_probe_late: bool,
    /// A statement has had to wait for a connection.
    pub(super) is_starved: bool,
    /// Until then no further connection is asked for, since the server has refused one.
    pub(super) limited_until: Instant,
    /// Why the last new connection failed.
    pub(super) refusal: Option<String>,
    /// Statements under way are not waited for any more.
    pub(super) is_abandoned: bool,
}

impl Health {
    pub(super) fn new() -> Self {
        Self(Mutex::new(Observations {
            answered_at: Instant::now(),
            stalled_at: None,
            is_broken: false,
            is_probe_late: false,
            is_starved: false,
            limited_until: Instant::now(),
            refusal: None,
            is_abandoned: false,
        }))
    }

    pub(super) fn observed(&self) -> MutexGuard<'_, Observations> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn quiet_for(&self) -> Duration {
        self.observed().answered_at.elapsed()
    }

    pub(super) fn is_limited(&self) -> bool {
        self.observed().limited_until > Instant::now()
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        let observed = self.observed();
        observed.is_broken || observed.is_probe_late || observed.answered_at.elapsed() > SILENCE
    }
}
