//! The rows that this replica cannot read, for the log, the gauge and the dashboard.
//!
//! They are kept in memory and not in PostgreSQL, since a replica of another release may read them.

use std::{
    collections::{BTreeMap, BTreeSet},
    fmt::Display,
    sync::Mutex,
};

use gamemaster_entities::{JobId, storable};
use opentelemetry::KeyValue;
use serde::Serialize;

use crate::{lock, metrics};

/// A row that is in use and that this release cannot read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct UnreadableRow {
    pub table: &'static str,
    /// An engine version has none.
    pub game_id: Option<String>,
    /// It is text, as in the API.
    pub job_id: Option<String>,
    /// That of an event or a notification.
    pub position: Option<i64>,
    pub cause: String,
}

impl UnreadableRow {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self {
            table: "",
            game_id: None,
            job_id: None,
            position: None,
            cause: storable(&cause.to_string()),
        }
    }

    pub(crate) fn of_game(self, game: impl Display) -> Self {
        let game_id = Some(game.to_string());
        Self { game_id, ..self }
    }

    pub(crate) fn of_job(self, job: JobId) -> Self {
        let job_id = Some(job.to_string());
        Self { job_id, ..self }
    }

    pub(crate) fn at(self, position: i64) -> Self {
        let position = Some(position);
        Self { position, ..self }
    }
}

#[derive(Default)]
pub(crate) struct UnreadableRows(Mutex<BTreeMap<&'static str, BTreeSet<UnreadableRow>>>);

impl UnreadableRows {
    /// Takes `found` for all that is unreadable in `table` now, and logs what is new.
    pub(crate) fn report(
        &self,
        table: &'static str,
        found: impl IntoIterator<Item = UnreadableRow>,
    ) {
        let found = found.into_iter().map(|row| UnreadableRow { table, ..row });
        let found: BTreeSet<UnreadableRow> = found.collect();
        let known = lock(&self.0).insert(table, found.clone());
        for row in found.difference(&known.unwrap_or_default()) {
            tracing::warn!(
                table,
                game_id = row.game_id,
                job_id = row.job_id.as_ref().and_then(|id| id.parse::<JobId>().ok()),
                position = row.position,
                error = row.cause,
                "a row cannot be read, and is left as it is"
            );
        }
        metrics::UNREADABLE_ROWS.record(found.len() as i64, &[KeyValue::new("table", table)]);
    }

    /// Their number, and the first `limit` of each table.
    pub(crate) fn sample(&self, limit: usize) -> (usize, Vec<UnreadableRow>) {
        let tables = lock(&self.0);
        let first = tables.values().flat_map(|rows| rows.iter().take(limit));
        (
            tables.values().map(BTreeSet::len).sum(),
            first.cloned().collect(),
        )
    }
}
