//! When an attempt gives up its worker slot, so that hung engines cannot fill the slots.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use tokio::{
    sync::{Semaphore, SemaphorePermit},
    time::{Instant, sleep, timeout},
};

/// After this long any attempt gives up its slot.
const SLOW: Duration = Duration::from_secs(1);
/// While many calls hang, a second for each of those queued ahead would add up.
const SLOW_WHILE_MANY_ARE: Duration = Duration::from_millis(100);
/// Attempts that have waited this long for a neighbour give up their slots, if they are a crowd.
/// Otherwise the first crowd that hangs would keep every other game waiting for a second.
const STALLED: Duration = Duration::from_millis(250);
/// A crowd is larger than this, so that a low concurrency still spares engines that are merely busy.
const LEAST_CROWD: usize = 64;

/// Since when an attempt has stored nothing, and so has been waiting for neighbours alone.
/// A wait for PostgreSQL does not count, since more attempts at once would not shorten it.
pub(super) struct NeighbourWait(Mutex<Option<Instant>>);

impl NeighbourWait {
    pub(super) fn start() -> Self {
        Self(Mutex::new(Some(Instant::now())))
    }

    /// Counts nothing until the result is dropped, and then starts afresh.
    pub(super) fn interrupt(&self) -> Interruption<'_> {
        *self.since() = None;
        Interruption(self)
    }

    fn length(&self) -> Duration {
        self.since().map_or(Duration::ZERO, |since| since.elapsed())
    }

    fn since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) struct Interruption<'a>(&'a NeighbourWait);

impl Drop for Interruption<'_> {
    fn drop(&mut self) {
        *self.0.since() = Some(Instant::now());
    }
}

/// The attempts that go on without a worker.
pub(super) struct SlowCalls {
    most: usize,
    places: Semaphore,
    /// Each attempt that is stalled, or has left its slot while it was, holds a clone of this.
    stalled: Arc<()>,
}

pub(super) struct SlowCall<'a> {
    _place: Option<SemaphorePermit<'a>>,
    _stalled: Option<Arc<()>>,
}

impl SlowCalls {
    pub(super) fn new(most: usize) -> Self {
        Self {
            most,
            places: Semaphore::new(most),
            stalled: Arc::default(),
        }
    }

    /// Returns when an attempt that begins now, in a queue of so many `workers`, is to give up its slot.
    pub(super) async fn admit(&self, workers: usize, wait: &NeighbourWait) -> SlowCall<'_> {
        let many_hang = self.most - self.places.available_permits() > workers / 4;
        let time_in_slot = if many_hang { SLOW_WHILE_MANY_ARE } else { SLOW };
        let mut stalled = None;
        let stalls_in_a_crowd = async {
            loop {
                let until_stalled = STALLED.saturating_sub(wait.length());
                stalled = until_stalled.is_zero().then(|| self.stalled.clone());
                let crowd = Arc::strong_count(&self.stalled) - 1;
                if stalled.is_some() && crowd > LEAST_CROWD.max(workers / 4) {
                    return;
                }
                sleep(until_stalled.max(STALLED / 5)).await;
            }
        };
        let _ = timeout(time_in_slot, stalls_in_a_crowd).await;
        SlowCall {
            _place: self.places.acquire().await.ok(),
            _stalled: stalled,
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::future::join_all;

    use super::*;

    /// After how many milliseconds the last of `count` attempts that never end has left its slot.
    async fn last_leaves_after(count: usize, workers: usize, is_storing: bool) -> u128 {
        let (calls, began) = (SlowCalls::new(4096), Instant::now());
        let wait = NeighbourWait::start();
        let _storing = is_storing.then(|| wait.interrupt());
        join_all((0..count).map(|_| calls.admit(workers, &wait))).await;
        began.elapsed().as_millis()
    }

    #[tokio::test(start_paused = true)]
    async fn only_a_crowd_that_waits_for_neighbours_leaves_its_slots_early() {
        assert!((250..=300).contains(&last_leaves_after(250, 256, false).await));
        assert_eq!(last_leaves_after(64, 256, false).await, 1000);
        assert_eq!(last_leaves_after(8, 8, false).await, 1000);
        assert_eq!(last_leaves_after(250, 256, true).await, 1000);
    }

    #[tokio::test(start_paused = true)]
    async fn attempts_that_have_had_their_answers_are_no_part_of_a_later_crowd() {
        let (calls, answered) = (SlowCalls::new(4096), NeighbourWait::start());
        let earlier = join_all((0..60).map(|_| calls.admit(256, &answered)));
        let later = async {
            sleep(Duration::from_millis(310)).await;
            let (_storing, wait) = (answered.interrupt(), NeighbourWait::start());
            join_all((0..60).map(|_| calls.admit(256, &wait))).await;
            wait.length()
        };
        assert_eq!(tokio::join!(earlier, later).1, SLOW);
    }
}
