//! Bounds the copies under way, each of which holds a thread and a part of its archive. Large saves
//! have places of their own, so that the others never wait for one of them.

use std::io;
use std::sync::Arc;

use tokio::sync::Semaphore;

use crate::blocking::blocking;

const FOR_SMALL_SAVES: usize = 16;
const FOR_LARGE_SAVES: usize = 2;

pub(super) struct Places {
    small: Arc<Semaphore>,
    large: Arc<Semaphore>,
}

impl Places {
    pub(super) fn new() -> Self {
        Self {
            small: Arc::new(Semaphore::new(FOR_SMALL_SAVES)),
            large: Arc::new(Semaphore::new(FOR_LARGE_SAVES)),
        }
    }

    /// The place goes with the thread, which may outlast a caller whose time has run out.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        is_large: bool,
        work: impl FnOnce() -> io::Result<T> + Send + 'static,
    ) -> io::Result<T> {
        let places = if is_large { &self.large } else { &self.small };
        let place = places.clone().acquire_owned().await;
        let place = place.map_err(io::Error::other)?;
        blocking(move || {
            let _place = place;
            work()
        })
        .await
    }
}
