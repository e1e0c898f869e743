//! Lets a few tests share the machine, and gives all of it to those that load it or measure time.
//!
//! There are more test threads than slots (`.cargo/config.toml`), so someone always waits for a
//! slot until the ordinary tests have run out. Those that run alone thus come last, and the
//! machine is emptied once, not once for each.

use std::cell::RefCell;
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};

/// Tests mostly wait, and each holds database connections: the number of cores is the wrong measure.
const ALL_SLOTS: u32 = 6;

static SLOTS: Semaphore = Semaphore::const_new(ALL_SLOTS as usize);

pub(crate) type Slot = Arc<SemaphorePermit<'static>>;

thread_local! {
    /// A test needs one slot, however many apps it has.
    static HELD: RefCell<Weak<SemaphorePermit<'static>>> = RefCell::default();
}

pub(crate) async fn take() -> Slot {
    match HELD.with_borrow(Weak::upgrade) {
        Some(slot) => slot,
        None => hold(SLOTS.acquire().await.unwrap()),
    }
}

pub(crate) async fn take_all() -> Slot {
    loop {
        match SLOTS.try_acquire_many(ALL_SLOTS) {
            Ok(slots) => return hold(slots),
            Err(_) => tokio::time::sleep(Duration::from_millis(200)).await,
        }
    }
}

fn hold(slots: SemaphorePermit<'static>) -> Slot {
    let slot = Arc::new(slots);
    HELD.set(Arc::downgrade(&slot));
    slot
}
