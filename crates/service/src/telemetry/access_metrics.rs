//! The metrics of access. A process has one listener with tokens, so they are statics.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use opentelemetry::KeyValue;

static UNAUTHORIZED: AtomicU64 = AtomicU64::new(0);
static FORBIDDEN: AtomicU64 = AtomicU64::new(0);
static FILE_IS_BROKEN: AtomicBool = AtomicBool::new(false);

pub(crate) fn count_unauthorized() {
    UNAUTHORIZED.fetch_add(1, Relaxed);
}

pub(crate) fn count_forbidden() {
    FORBIDDEN.fetch_add(1, Relaxed);
}

pub(crate) fn set_file_is_broken(is_broken: bool) {
    FILE_IS_BROKEN.store(is_broken, Relaxed);
}

/// Adds the metrics, once the meter provider is installed.
pub(crate) fn export_metrics(service: &'static str) {
    let meter = opentelemetry::global::meter(service);
    meter
        .u64_observable_counter(format!("{service}.access.refusals"))
        .with_description("Requests that were refused for their token or its role")
        .with_callback(|counter| {
            for (code, count) in [("unauthorized", &UNAUTHORIZED), ("forbidden", &FORBIDDEN)] {
                counter.observe(count.load(Relaxed), &[KeyValue::new("error_code", code)]);
            }
        })
        .build();
    meter
        .u64_observable_gauge(format!("{service}.tokens_file.broken"))
        .with_description("1 while the tokens file cannot be used, and an older one is in force")
        .with_callback(|gauge| gauge.observe(FILE_IS_BROKEN.load(Relaxed).into(), &[]))
        .build();
}
