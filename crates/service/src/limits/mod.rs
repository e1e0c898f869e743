//! The bounds on what all games share: memory for bodies, open files, and name look-ups.
//!
//! These belong to the process, so their accounts are statics. Work that a service starts waits
//! for its share, and a caller gets a [`Shortage`] at once. `docs/limits.md` lists them all.

mod bodies;
mod files;
mod names;
mod places;
mod shortage;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use bodies::{BodyBuffer, BodyShare, Purpose, Settings, bytes_per_game};
pub use files::Files;
pub use names::{Resolver, look_up};
pub use places::{Place, Places};
pub use shortage::{Limit, Shortage};

/// Adds the metrics of the limits, once the meter provider is installed.
pub(crate) fn export_metrics(service: &'static str) {
    let meter = opentelemetry::global::meter(service);
    meter
        .u64_observable_counter(format!("{service}.limits.reached"))
        .with_description("Times that work was refused, put off or dropped at a limit")
        .with_callback(|counter| {
            for limit in Limit::ALL {
                let label = opentelemetry::KeyValue::new("limit", limit.label());
                counter.observe(limit.times_reached(), &[label]);
            }
        })
        .build();
    meter
        .u64_observable_gauge(format!("{service}.bodies.bytes"))
        .with_description("Bytes that large HTTP bodies hold in memory")
        .with_callback(|gauge| gauge.observe(bodies::held() as u64, &[]))
        .build();
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
