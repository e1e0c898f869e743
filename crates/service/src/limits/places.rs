//! A bounded number of places for work that usually takes milliseconds, and sometimes hangs.
//!
//! With a plain queue, work that hangs would take every place, and all other work would wait
//! behind it. So a quarter of the places is a reserve, which is handed out to only a few at a time.
//! Those who wait try for it as long as the work that gets it proves quick. So a crowd of quick work
//! passes through it, while a crowd that hangs takes just a few places before it gives up. The reserve
//! is closed to a name whose last work was slow, or which has given up in such a crowd. Names that
//! were quick lately have trials of their own, so that they do not wait behind a crowd of unknown ones.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{Instant, sleep};
use tokio_util::task::AbortOnDropHandle;

use super::{Limit, lock};

/// Work that holds its place for this long is slow.
const SLOW: Duration = Duration::from_secs(1);
/// For this long, quick work shows that its name is not one of a crowd that hangs.
const VOUCHES_FOR: Duration = Duration::from_secs(60);
/// So many places of the reserve come to each one that may be on trial.
const RESERVE_PER_TRIAL: usize = 16;
/// The names of games that have ended are never cleared one by one, so all are at this count.
const MOST_NAMES: usize = 100_000;

/// What is known of a name.
#[derive(Clone, Copy, PartialEq)]
enum Pace {
    QuickAt(Instant),
    Slow,
}

#[derive(Default)]
struct Paces(Mutex<HashMap<u64, Pace>>);

impl Paces {
    fn get(&self, name: u64) -> Option<Pace> {
        lock(&self.0).get(&name).copied()
    }

    fn set(&self, name: u64, pace: Pace) {
        let mut paces = lock(&self.0);
        if paces.len() >= MOST_NAMES {
            paces.clear();
        }
        paces.insert(name, pace);
    }
}

struct Trials {
    /// Work on a reserved place holds one of these until it has ended or proved slow.
    free: Arc<Semaphore>,
    /// How many have proved slow.
    slow: watch::Sender<usize>,
    /// Work stops trying for the reserve when so many have proved slow while it waited.
    too_many_slow: usize,
}

impl Trials {
    fn new(at_once: usize, rounds: usize) -> Self {
        Self {
            free: Arc::new(Semaphore::new(at_once)),
            slow: watch::Sender::new(0),
            too_many_slow: rounds * at_once,
        }
    }
}

pub struct Places {
    limit: Limit,
    common: Arc<Semaphore>,
    reserve: Arc<Semaphore>,
    trials_of_unknown_names: Trials,
    trials_of_quick_names: Trials,
    hasher: RandomState,
    paces: Arc<Paces>,
}

/// A place, which is given back when this is dropped.
pub struct Place {
    name: u64,
    taken_at: Instant,
    paces: Arc<Paces>,
    _permit: OwnedSemaphorePermit,
    _trial: Option<AbortOnDropHandle<()>>,
}

impl Places {
    /// `limit` is counted whenever work finds the common places taken.
    pub fn new(count: usize, limit: Limit) -> Self {
        let reserve = count / 4;
        let trials_at_once = reserve.div_ceil(RESERVE_PER_TRIAL);
        Self {
            limit,
            common: Arc::new(Semaphore::new(count - reserve)),
            reserve: Arc::new(Semaphore::new(reserve)),
            trials_of_unknown_names: Trials::new(trials_at_once, 2),
            trials_of_quick_names: Trials::new(trials_at_once, 4),
            hasher: RandomState::new(),
            paces: Arc::default(),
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
            paces: self.paces.clone(),
            _permit: permit,
            _trial: trial,
        }
    }

    async fn wait(&self, name: u64) -> (OwnedSemaphorePermit, Option<AbortOnDropHandle<()>>) {
        self.limit.reached();
        tokio::select! {
            biased;
            permit = acquire(&self.common) => (permit, None),
            Some((permit, trial)) = self.try_for_the_reserve(name) => (permit, Some(trial)),
        }
    }

    /// Gives a reserved place and its trial, unless some rounds of trials prove slow meanwhile.
    async fn try_for_the_reserve(
        &self,
        name: u64,
    ) -> Option<(OwnedSemaphorePermit, AbortOnDropHandle<()>)> {
        let is_vouched_for = match self.paces.get(name) {
            Some(Pace::Slow) => return None,
            Some(Pace::QuickAt(at)) => at.elapsed() < VOUCHES_FOR,
            None => false,
        };
        let trials = match is_vouched_for {
            true => &self.trials_of_quick_names,
            false => &self.trials_of_unknown_names,
        };
        let mut slow = trials.slow.subscribe();
        let enough = *slow.borrow() + trials.too_many_slow;
        let reserved = async { (acquire(&trials.free).await, acquire(&self.reserve).await) };
        tokio::select! {
            biased;
            () = async { drop(slow.wait_for(|count| *count >= enough).await) } => {}
            (trial, permit) = reserved => {
                let slow = trials.slow.clone();
                let trial = tokio::spawn(async move {
                    sleep(SLOW).await;
                    slow.send_modify(|count| *count += 1);
                    drop(trial);
                });
                return Some((permit, AbortOnDropHandle::new(trial)));
            }
        }
        // Otherwise work that stops waiting and asks again would use up the reserve bit by bit.
        if !is_vouched_for {
            self.paces.set(name, Pace::Slow);
        }
        None
    }
}

async fn acquire(semaphore: &Arc<Semaphore>) -> OwnedSemaphorePermit {
    let permit = semaphore.clone().acquire_owned().await;
    permit.expect("nothing closes the semaphore")
}

impl Drop for Place {
    fn drop(&mut self) {
        let now = Instant::now();
        let is_quick = now - self.taken_at < SLOW;
        self.paces.set(
            self.name,
            if is_quick {
                Pace::QuickAt(now)
            } else {
                Pace::Slow
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use tokio::time::timeout;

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

        sleep(Duration::from_millis(500)).await;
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

    #[tokio::test(start_paused = true)]
    async fn a_name_that_was_quick_lately_does_not_wait_behind_a_new_crowd_that_hangs() {
        let places = Arc::new(Places::new(256, Limit::LookUps));
        drop(places.take("well").await);
        for number in 0..300 {
            let places = places.clone();
            tokio::spawn(async move {
                let _place = places.take(&format!("dead-{number}")).await;
                std::future::pending::<()>().await;
            });
        }
        sleep(Duration::from_millis(1)).await;

        let place = timeout(Duration::from_millis(1), places.take("well")).await;
        assert!(place.is_ok());
    }

    #[tokio::test(start_paused = true)]
    async fn a_crowd_of_quick_work_passes_a_crowd_that_hangs_for_good_and_keeps_asking() {
        let places = Arc::new(Places::new(64, Limit::LookUps));
        for number in 0..600 {
            let (places, name) = (places.clone(), format!("dead-{number}"));
            tokio::spawn(async move {
                loop {
                    if let Ok(_place) =
                        timeout(Duration::from_millis(2250), places.take(&name)).await
                    {
                        std::future::pending::<()>().await;
                    }
                }
            });
        }
        sleep(Duration::from_secs(120)).await;

        let mut quick = tokio::task::JoinSet::new();
        for number in 0..500 {
            let places = places.clone();
            quick.spawn(async move {
                let _place = places.take(&format!("well-{number}")).await;
                sleep(Duration::from_millis(10)).await;
            });
        }

        timeout(Duration::from_secs(6), quick.join_all())
            .await
            .unwrap();
    }
}
