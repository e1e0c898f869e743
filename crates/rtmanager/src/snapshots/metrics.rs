//! The instruments for snapshots. A restore is counted as an operation.

use std::time::Duration;

use gamemaster_rtmanager_wire::{Snapshot, SnapshotCause};
use opentelemetry::KeyValue;
use opentelemetry::metrics::{Counter, Histogram};

use crate::metrics::SECONDS;

pub(super) struct Metrics {
    count: Counter<u64>,
    duration: Histogram<f64>,
}

impl Metrics {
    pub(super) fn new() -> Self {
        let meter = opentelemetry::global::meter(crate::SERVICE);
        let metrics = Self {
            count: meter
                .u64_counter("rtmanager.snapshots")
                .with_description("Snapshots that were taken, or have failed")
                .build(),
            duration: meter
                .f64_histogram("rtmanager.snapshot.duration")
                .with_description("How long it took to store a snapshot")
                .with_unit("s")
                .with_boundaries(SECONDS.into())
                .build(),
        };
        // An alert sees no increase in a series that begins with its first failure.
        for cause in SnapshotCause::ALL {
            metrics.count.add(0, &labels(cause.as_str(), "failure"));
        }
        metrics
    }

    pub(super) fn taken(&self, snapshot: &Snapshot, took: Duration) {
        let labels = labels(&snapshot.cause, "success");
        self.count.add(1, &labels);
        self.duration.record(took.as_secs_f64(), &labels[..1]);
    }

    pub(super) fn failed(&self, cause: &str) {
        self.count.add(1, &labels(cause, "failure"));
    }
}

fn labels(cause: &str, outcome: &'static str) -> [KeyValue; 2] {
    [
        KeyValue::new("cause", cause.to_owned()),
        KeyValue::new("outcome", outcome),
    ]
}
