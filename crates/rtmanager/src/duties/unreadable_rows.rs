//! Logs and counts the rows of one table that this release cannot read.

use std::collections::HashSet;

use opentelemetry::KeyValue;
use opentelemetry::metrics::Gauge;

use crate::operations::Runtimes;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct UnreadableRow {
    pub(super) game_id: Option<String>,
    pub(super) cause: String,
}

pub(super) struct UnreadableRows {
    table: &'static str,
    gauge: Gauge<i64>,
    known: HashSet<UnreadableRow>,
}

impl UnreadableRows {
    pub(super) fn new(table: &'static str, runtimes: &Runtimes) -> Self {
        Self {
            table,
            gauge: runtimes.metrics.unreadable.clone(),
            known: HashSet::new(),
        }
    }

    /// Takes `found` for all that is unreadable now, and logs what is new.
    pub(super) fn report(&mut self, found: Vec<UnreadableRow>) {
        let table = self.table;
        for row in found.iter().filter(|row| !self.known.contains(row)) {
            let (game_id, error) = (row.game_id.as_deref(), row.cause.as_str());
            tracing::warn!(
                table,
                game_id,
                error,
                "a row cannot be read, and is left as it is"
            );
        }
        self.gauge
            .record(found.len() as i64, &[KeyValue::new("table", table)]);
        self.known = found.into_iter().collect();
    }
}
