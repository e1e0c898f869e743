//! The open files that feeds may hold, and the share of them that one game or player gets.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gamemaster_service::limits::{Limit, Shortage};

/// The last quarter of the places is kept from a subject that has this many subscribers.
const CROWD: usize = 8;

pub(super) struct FeedPlaces {
    count: usize,
    taken: Mutex<Taken>,
}

#[derive(Default)]
struct Taken {
    all: usize,
    by_subject: HashMap<String, usize>,
}

/// One subscriber's place, which is given back when this is dropped.
pub(super) struct FeedPlace {
    places: Arc<FeedPlaces>,
    subject: String,
}

impl FeedPlaces {
    pub(super) fn new(count: usize) -> Arc<Self> {
        Arc::new(Self {
            count,
            taken: Mutex::default(),
        })
    }

    pub(super) fn take(self: &Arc<Self>, subject: String) -> Result<FeedPlace, Shortage> {
        let mut taken = self.taken();
        let is_crowded = taken
            .by_subject
            .get(&subject)
            .is_some_and(|own| *own >= CROWD);
        if taken.all + if is_crowded { self.count / 4 } else { 0 } >= self.count {
            return Err(Limit::Feeds.reached());
        }
        taken.all += 1;
        *taken.by_subject.entry(subject.clone()).or_default() += 1;
        Ok(FeedPlace {
            places: self.clone(),
            subject,
        })
    }

    fn taken(&self) -> MutexGuard<'_, Taken> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for FeedPlace {
    fn drop(&mut self) {
        let mut taken = self.places.taken();
        taken.all -= 1;
        match taken.by_subject.get_mut(&self.subject) {
            Some(own @ 2..) => *own -= 1,
            _ => drop(taken.by_subject.remove(&self.subject)),
        }
    }
}
