//! Wakes a queue's idle worker, which by itself would look again only at its next heartbeat.

use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    task::Poll,
};

use futures_util::{Stream, stream, task::AtomicWaker};

#[derive(Default)]
pub(crate) struct WorkerWakeup {
    count: AtomicU64,
    worker: AtomicWaker,
}

impl WorkerWakeup {
    pub(crate) fn wake(&self) {
        self.count.fetch_add(1, Ordering::SeqCst);
        self.worker.wake();
    }

    /// Runs `fetch`, and then repeats a wake-up that came meanwhile. Otherwise that wake-up would
    /// be spent on a fetch that may come back empty.
    pub(crate) async fn repeated_after<T>(&self, fetch: impl Future<Output = T>) -> T {
        let before = self.count.load(Ordering::SeqCst);
        let fetched = fetch.await;
        if self.count.load(Ordering::SeqCst) != before {
            self.worker.wake();
        }
        fetched
    }

    /// A worker fetches whenever its task is woken, so the stream need never yield.
    pub(crate) fn stream(self: Arc<Self>) -> impl Stream<Item = ()> + Unpin + Send + Sync {
        stream::poll_fn(move |task| {
            self.worker.register(task.waker());
            Poll::Pending
        })
    }
}
