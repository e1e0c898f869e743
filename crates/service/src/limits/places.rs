//! A bounded number of places for work that usually takes milliseconds, and sometimes hangs.
//!
//! With a plain queue, work that hangs would take every place, and all other work would wait
//! behind it. So a quarter of the places is a reserve. It is closed to names whose last work was
//! slow, and is handed out to only a few at a time. Quick work passes through it freely, while a
//! crowd of new work that hangs takes just a few places from it before it joins the queue.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{Instant, sleep, timeout};
use tokio_util::task::AbortOnDropHandle;

use super::{Limit, lock};

/// Work that holds its place for this long is slow.
const SLOW: Duration = Duration::from_secs(1);
/// How long new work tries for the reserve. After that it only waits in the queue.
const TRIES_FOR: Duration = Duration::from_secs(2);
/// So many places of the reserve come to each one that may be on trial.
const RESERVE_PER_TRIAL: usize = 16;
/// The names of games that have ended are never cleared one by one, so all are at this count.
const MOST_SLOW_NAMES: usize = 100_000;

pub struct Places {
    limit: Limit,
    common: Arc<Semaphore>,
    reserve: Arc<Semaphore>,
    /// Work on a reserved place holds one of these until it has ended or proved slow.
    trials: Arc<Semaphore>,
    hasher: RandomState,
    slow_names: Arc<Mutex<HashSet<u64>>>,
}

/// A place, which is given back when this is dropped.
pub struct Place {
    name: u64,
    taken_at: Instant,
    slow_names: Arc<Mutex<HashSet<u64>>>,
    _permit: OwnedSemaphorePermit,
    _trial: Option<AbortOnDropHandle<()>>,
}

impl Places {
    /// `limit` is counted whenever work finds the common places taken.
    pub fn new(count: usize, limit: Limit) -> Self {
        let reserve = count / 4;
        Self {
            limit,
            common: Arc::new(Semaphore::new(count - reserve)),
            reserve: Arc::new(Semaphore::new(reserve)),
            trials: Arc::new(Semaphore::new(reserve.div_ceil(RESERVE_PER_TRIAL))),
            hasher: RandomState::new(),
            slow_names: Arc::default(),
        }
    }

    /// Waits for a place for work on `name`, such as an engine's address.
    pub async fn take(&self, name: &str) -> Place {
        let name = self.hasher.hash_one(name);
        let (permit, trial) = match self.common.clone().try_acquire_owned() {
            Ok(permit) => (permit, None),
            Err(_) => Box::pin(self.wait(name)).await,
        };
        Place {
            name,
            taken_at: Instant::now(),
            slow_names: self.slow_names.clone(),
            _permit: permit,
            _trial: trial,
        }
    }

    async fn wait(&self, name: u64) -> (OwnedSemaphorePermit, Option<AbortOnDropHandle<()>>) {
        self.limit.reached();
        let is_slow = lock(&self.slow_names).contains(&name);
        let reserved = async { (acquire(&self.trials).await, acquire(&self.reserve).await) };
        tokio::select! {
            biased;
            permit = acquire(&self.common) => (permit, None),
            Ok((trial, permit)) = timeout(TRIES_FOR, reserved), if !is_slow => {
                let trial = tokio::spawn(async move {
                    sleep(SLOW).await;
                    drop(trial);
                });
                (permit, Some(AbortOnDropHandle::new(trial)))
            }
        }
    }
}

async fn acquire(semaphore: &Arc<Semaphore>) -> OwnedSemaphorePermit {
    let permit = semaphore.clone().acquire_owned().await;
    permit.expect("nothing closes the semaphore")
}

impl Drop for Place {
    fn drop(&mut self) {
        let mut slow_names = lock(&self.slow_names);
        if self.taken_at.elapsed() < SLOW {
            slow_names.remove(&self.name);
            return;
        }
        if slow_names.len() >= MOST_SLOW_NAMES {
            slow_names.clear();
        }
        slow_names.insert(self.name);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;

    #[tokio::test(start_paused = true)]
    async fn work_that_hangs_again_and_again_leaves_the_reserve_to_quick_work() {
        let places = Arc::new(Places::new(256, Limit::EngineCalls));
        let at_work = Arc::new(AtomicUsize::new(0));
        for number in 0..1100 {
            let (places, at_work) = (places.clone(), at_work.clone());
            tokio::spawn(async move {
                loop {
                    let _place = places.take(&format!("hung-{number}")).await;
                    at_work.fetch_add(1, Relaxed);
                    sleep(Duration::from_secs(30)).await;
                    at_work.fetch_sub(1, Relaxed);
                }
            });
        }

        for _ in 0..100 {
            sleep(Duration::from_secs(3)).await;
            assert!((192..=256).contains(&at_work.load(Relaxed)));
            let quick = async {
                let _place = places.take("well").await;
                sleep(Duration::from_millis(5)).await;
            };
            timeout(Duration::from_millis(10), quick).await.unwrap();
        }
    }
}
