//! One budget for all HTTP bodies in memory.
//!
//! Jobs and callers have half of it each, so neither can crowd out the other. Within a half, no holder
//! may have more than it leaves free. So the more there are, the less each one gets, and
//! room always remains for a smaller one. Nobody waits for room, since holders that each waited
//! with half a body could wait for ever.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytes::Bytes;

use super::{Limit, Shortage};
use crate::settings::{ByteSize, Reader};

/// A body up to this size is not counted. It is no larger than its connection's own buffers, and
/// the number of connections is bounded.
const UNCOUNTED: usize = 16 << 10;

static BUDGET: Budget = Budget::new(256 << 20);
static BYTES_PER_GAME: AtomicUsize = AtomicUsize::new(32 << 20);

/// The settings that replace the default sizes.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The least lets the largest reply in.
    in_flight: ByteSize<{ 64 << 20 }>,
    /// The least lets the largest request through.
    per_game: ByteSize<{ 2 << 20 }>,
}

impl Settings {
    pub fn read(env: &mut Reader) -> Self {
        Self {
            in_flight: env.optional("MAX_BYTES_IN_FLIGHT", "256m"),
            per_game: env.optional("MAX_BYTES_PER_GAME", "32m"),
        }
    }

    /// Makes them the limits of this process.
    pub fn apply(self) {
        BUDGET.size.store(self.in_flight.get(), Relaxed);
        BYTES_PER_GAME.store(self.per_game.get(), Relaxed);
    }
}

/// How many bytes the players' calls to one game may hold.
pub fn bytes_per_game() -> usize {
    BYTES_PER_GAME.load(Relaxed)
}

pub(super) fn held() -> usize {
    BUDGET.held()
}

/// Whom a body is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// Work that the service starts, such as a turn.
    Job,
    /// A caller's request or its answer.
    Caller,
}

#[derive(Debug)]
struct Budget {
    size: AtomicUsize,
    /// By [`Purpose`].
    held: [AtomicUsize; 2],
}

impl Budget {
    const fn new(size: usize) -> Self {
        Self {
            size: AtomicUsize::new(size),
            held: [AtomicUsize::new(0), AtomicUsize::new(0)],
        }
    }

    fn held(&self) -> usize {
        self.held.iter().map(|held| held.load(Relaxed)).sum()
    }
}

/// A part of the budget, which is given back when this is dropped.
#[derive(Debug)]
pub struct BodyShare {
    budget: &'static Budget,
    purpose: Purpose,
    bytes: usize,
}

impl BodyShare {
    pub fn new(purpose: Purpose) -> Self {
        Self {
            budget: &BUDGET,
            purpose,
            bytes: 0,
        }
    }

    /// Raises the share to `bytes`. `beside` is what the same game holds in other shares.
    pub fn grow_to(&mut self, bytes: usize, beside: usize) -> Result<(), Shortage> {
        if bytes <= self.bytes.max(UNCOUNTED) {
            return Ok(());
        }
        let usable = self.budget.size.load(Relaxed) / 2;
        let taken =
            self.budget.held[self.purpose as usize].fetch_update(Relaxed, Relaxed, |held| {
                let held = held + bytes - self.bytes;
                (held + bytes + beside <= usable).then_some(held)
            });
        taken.map_err(|_| Limit::Bodies.reached())?;
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for BodyShare {
    fn drop(&mut self) {
        if self.bytes > 0 {
            self.budget.held[self.purpose as usize].fetch_sub(self.bytes, Relaxed);
        }
    }
}

/// Gathers a body within the budget.
///
/// When the budget has no room it lets go of what it has, and from then on only counts. Its reader
/// can thus still find out whether the body was too large in any case, which is the sender's fault.
pub struct BodyBuffer {
    kept: Result<Kept, Shortage>,
    received: usize,
}

struct Kept {
    bytes: Vec<u8>,
    share: BodyShare,
}

impl AsRef<[u8]> for Kept {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl BodyBuffer {
    pub fn new(purpose: Purpose) -> Self {
        let (bytes, share) = (Vec::new(), BodyShare::new(purpose));
        Self {
            kept: Ok(Kept { bytes, share }),
            received: 0,
        }
    }

    /// How many bytes have been pushed, kept or not.
    pub fn received(&self) -> usize {
        self.received
    }

    /// Whether `chunk`, if it is the whole body, can be used as it is, with no buffer.
    pub fn can_pass(&self, chunk: &[u8]) -> bool {
        self.received == 0 && chunk.len() <= UNCOUNTED
    }

    pub fn push(&mut self, chunk: &[u8]) {
        self.received += chunk.len();
        let Ok(Kept { bytes, share }) = &mut self.kept else {
            return;
        };
        if self.received > bytes.capacity() {
            let capacity = self.received.next_power_of_two();
            if let Err(shortage) = share.grow_to(capacity, 0) {
                return self.give_up(shortage);
            }
            bytes.reserve_exact(capacity - bytes.len());
        }
        bytes.extend_from_slice(chunk);
    }

    /// Lets go of the body because of another limit than the budget.
    pub fn give_up(&mut self, shortage: Shortage) {
        self.kept = Err(shortage);
    }

    pub fn is_given_up(&self) -> bool {
        self.kept.is_err()
    }

    /// The body, which holds its share until its last clone is dropped.
    pub fn finish(self) -> Result<Bytes, Shortage> {
        self.kept.map(Bytes::from_owner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MIB: usize = 1 << 20;

    fn share(budget: &'static Budget, purpose: Purpose, bytes: usize) -> Option<BodyShare> {
        let mut share = BodyShare::new(purpose);
        share.budget = budget;
        share.grow_to(bytes, 0).is_ok().then_some(share)
    }

    #[test]
    fn large_holders_leave_room_for_smaller_ones_and_jobs_and_callers_for_each_other() {
        static BUDGET: Budget = Budget::new(64 * MIB);
        let fill = |purpose, bytes| -> Vec<BodyShare> {
            std::iter::from_fn(|| share(&BUDGET, purpose, bytes)).collect()
        };

        let held = [
            fill(Purpose::Job, 16 * MIB),
            fill(Purpose::Job, MIB),
            fill(Purpose::Caller, 8 * MIB),
            fill(Purpose::Caller, MIB),
        ];

        assert_eq!(held.each_ref().map(Vec::len), [1, 15, 3, 7]);
        assert!(share(&BUDGET, Purpose::Caller, MIB / 2 + 1).is_none());
        assert!(share(&BUDGET, Purpose::Caller, MIB / 2).is_some());
        assert!(share(&BUDGET, Purpose::Caller, UNCOUNTED).is_some());
        drop(held);
        assert_eq!(BUDGET.held(), 0);
    }

    #[test]
    fn a_buffer_holds_its_share_as_long_as_its_bytes_and_only_counts_once_it_is_refused() {
        static BUDGET: Budget = Budget::new(8 * MIB);
        let buffer_of = |mebibytes: usize| {
            let mut buffer = BodyBuffer::new(Purpose::Job);
            buffer.kept.as_mut().unwrap().share.budget = &BUDGET;
            (0..mebibytes).for_each(|_| buffer.push(&[7; MIB]));
            buffer
        };

        let body = buffer_of(1).finish().unwrap();
        let too_large = buffer_of(5);

        assert_eq!((body.len(), too_large.received()), (MIB, 5 * MIB));
        assert_eq!(BUDGET.held(), MIB);
        assert!(too_large.finish().is_err());
        drop(body);
        assert_eq!(BUDGET.held(), 0);
    }
}
