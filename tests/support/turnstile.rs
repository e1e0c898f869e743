//! Lets a few tests share the machine, and gives all of it to those that load it or measure time.
//!
//! There are more test threads than places (`.cargo/config.toml`), so someone always waits for a
//! place until the ordinary tests have run out. Those that run alone thus come last, and the
//! machine is emptied once, not once for each.

use std::cell::RefCell;
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};

/// Tests mostly wait, and each holds database connections: the number of cores is the wrong measure.
const ALL_PLACES: u32 = 6;

static PLACES: Semaphore = Semaphore::const_new(ALL_PLACES as usize);

pub(crate) type Ticket = Arc<SemaphorePermit<'static>>;

thread_local! {
    /// A test needs one place, however many apps it has.
    static HELD: RefCell<Weak<SemaphorePermit<'static>>> = RefCell::default();
}

pub(crate) async fn enter() -> Ticket {
    match HELD.with_borrow(Weak::upgrade) {
        Some(ticket) => ticket,
        None => hold(PLACES.acquire().await.unwrap()),
    }
}

pub(super) async fn enter_alone() -> Ticket {
    loop {
        match PLACES.try_acquire_many(ALL_PLACES) {
            Ok(places) => return hold(places),
            Err(_) => tokio::time::sleep(Duration::from_millis(200)).await,
        }
    }
}

fn hold(places: SemaphorePermit<'static>) -> Ticket {
    let ticket = Arc::new(places);
    HELD.set(Arc::downgrade(&ticket));
    ticket
}
