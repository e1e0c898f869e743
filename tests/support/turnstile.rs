//! Lets tests share the machine, except for those that load it or measure time.

use std::cell::RefCell;
use std::sync::{Arc, Weak};

use tokio::sync::{Semaphore, SemaphorePermit};

const ALL_PLACES: u32 = 10_000;

/// First come, first served, so a test that needs every place does get them.
static PLACES: Semaphore = Semaphore::const_new(ALL_PLACES as usize);

pub(super) type Ticket = Arc<SemaphorePermit<'static>>;

thread_local! {
    /// A test's second app must not queue behind a test that waits for its first.
    static HELD: RefCell<Weak<SemaphorePermit<'static>>> = RefCell::default();
}

pub(super) async fn enter() -> Ticket {
    take(1).await
}

pub(super) async fn enter_alone() -> Ticket {
    take(ALL_PLACES).await
}

async fn take(places: u32) -> Ticket {
    if let Some(ticket) = HELD.with_borrow(Weak::upgrade) {
        return ticket;
    }
    let ticket = Arc::new(PLACES.acquire_many(places).await.unwrap());
    HELD.set(Arc::downgrade(&ticket));
    ticket
}
