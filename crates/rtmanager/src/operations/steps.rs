//! Log rows for the steps of an operation that must not be done twice.

use super::Operation;
use crate::error::Result;
use crate::store::{Change, LogRow, OpKind};

impl Operation<'_> {
    /// Makes the log row of a step. By its `key`, a repeat of the request knows that it has passed.
    pub(super) fn step(&self, kind: OpKind, key: Option<&str>) -> LogRow {
        let mut row = self.context.row(kind, self.record.as_ref());
        row.origin.key = key.and_then(|key| key.parse().ok());
        row
    }

    pub(super) async fn has_passed(&self, step: OpKind, key: &str) -> Result<bool> {
        let store = &self.runtimes.store;
        store.has_logged(self.context.game, step, key).await
    }

    pub(super) async fn log(&self, row: &LogRow) -> Result<()> {
        let change = Change {
            record: None,
            log: Some(row),
            entry: None,
            exit: None,
        };
        self.runtimes.store.commit(change).await?;
        self.runtimes.report(row);
        Ok(())
    }
}
