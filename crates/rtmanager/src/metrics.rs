//! The instruments behind `/metrics` and OTLP.

use opentelemetry::metrics::{Counter, Gauge, Histogram};

/// From a replay to a long pull.
pub(crate) const SECONDS: [f64; 11] =
    [0.01, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 15.0, 60.0, 300.0];

pub(crate) struct Metrics {
    pub(crate) operations: Counter<u64>,
    pub(crate) duration: Histogram<f64>,
    pub(crate) published: Counter<u64>,
    pub(crate) records: Gauge<i64>,
    pub(crate) unhealthy: Gauge<i64>,
    pub(crate) unreadable: Gauge<i64>,
}

impl Metrics {
    pub(crate) fn new() -> Self {
        let meter = opentelemetry::global::meter(crate::SERVICE);
        Self {
            operations: meter
                .u64_counter("rtmanager.operations")
                .with_description("Operations, as in the operation log")
                .build(),
            duration: meter
                .f64_histogram("rtmanager.operation.duration")
                .with_description("How long operations took")
                .with_unit("s")
                .with_boundaries(SECONDS.into())
                .build(),
            published: meter
                .u64_counter("rtmanager.events.published")
                .with_description("Health events and notification intents")
                .build(),
            records: meter
                .i64_gauge("rtmanager.runtime_records")
                .with_description("Records by status, at the reconciler's latest pass")
                .build(),
            unhealthy: meter
                .i64_gauge("rtmanager.engines_unhealthy")
                .with_description(
                    "Engines that the driver finds unhealthy, or cannot tell the state of",
                )
                .build(),
            unreadable: meter
                .i64_gauge("rtmanager.unreadable_rows")
                .with_description("Rows in use that this release cannot read")
                .build(),
        }
    }
}
