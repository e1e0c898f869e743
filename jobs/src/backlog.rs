//! Lets many tasks share their trips to a store.
//!
//! What is submitted while the store is being asked goes together on the next trip. So a lone item
//! waits for nothing, and a storm costs one trip for hundreds.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
    time::Duration,
};

use tokio::time::sleep;

use crate::lock;

/// While one batch waits for the disk or the network, the other is worked on.
const MAX_AT_ONCE: usize = 2;
const MAX_BATCH: usize = 500;
/// So many items that wait together are taken for a storm.
const STORM: usize = 4;
const LARGE_BATCH: usize = 128;
const GATHERING_TIME: Duration = Duration::from_millis(2);
/// So many items can be under way. Any more have to wait.
pub(crate) const CAPACITY: usize = MAX_AT_ONCE * MAX_BATCH;

pub(crate) struct Backlog<T>(Arc<Mutex<Waiting<T>>>);

struct Waiting<T> {
    items: VecDeque<T>,
    under_way: usize,
}

impl<T> Default for Backlog<T> {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(Waiting {
            items: VecDeque::new(),
            under_way: 0,
        })))
    }
}

impl<T: Send + 'static> Backlog<T> {
    /// Has `item` served in a batch. All callers must give the same `store` and `serve`, since a
    /// batch may be served by those of an earlier caller.
    pub(crate) fn submit<S, F>(&self, item: T, store: &S, serve: fn(S, Vec<T>) -> F)
    where
        S: Clone + Send + 'static,
        F: Future<Output = ()> + Send + 'static,
    {
        let mut waiting = lock(&self.0);
        waiting.items.push_back(item);
        if waiting.under_way == MAX_AT_ONCE {
            return;
        }
        waiting.under_way += 1;
        let (backlog, store) = (Self(self.0.clone()), store.clone());
        tokio::spawn(async move {
            while let Some(batch) = backlog.next_batch().await {
                // The batch gets a task of its own, so that a panic cannot keep this loop from the next.
                let _ = tokio::spawn(serve(store.clone(), batch)).await;
            }
        });
    }

    /// Whether more items are likely to come, and a larger batch would be much cheaper for each.
    fn is_filling(&self) -> bool {
        let waiting = lock(&self.0);
        let least = if waiting.under_way > 1 { 1 } else { STORM };
        (least..LARGE_BATCH).contains(&waiting.items.len())
    }

    /// When there is none, the caller no longer counts as under way.
    async fn next_batch(&self) -> Option<Vec<T>> {
        if self.is_filling() {
            sleep(GATHERING_TIME).await;
        }
        let mut waiting = lock(&self.0);
        let count = waiting.items.len().min(MAX_BATCH);
        if count == 0 {
            waiting.under_way -= 1;
            return None;
        }
        Some(waiting.items.drain(..count).collect())
    }
}
