//! Searches the records that are in use for those that this release cannot read. The other duties
//! only pass over such a record.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};

use super::unreadable_rows::{UnreadableRow, UnreadableRows};
use crate::operations::Runtimes;
use crate::store::Store;

const PAGE_SIZE: u64 = 500;
/// A pass reads every such record, so the more there are, the less often it is made.
const REST_PER_PAGE: Duration = Duration::from_secs(3);

pub(super) struct RecordChecker {
    store: Arc<Store>,
    unreadable: UnreadableRows,
}

impl RecordChecker {
    pub(super) fn new(runtimes: &Runtimes) -> Self {
        Self {
            store: runtimes.store.clone(),
            unreadable: UnreadableRows::new("runtime_records", runtimes),
        }
    }
}

impl Duty for RecordChecker {
    const NAME: &str = "record checker";
    const REST_AFTER_ERROR: Duration = REST_PER_PAGE;

    async fn pass(&mut self) -> Pass {
        let (mut found, mut after, mut rest) = (Vec::new(), String::new(), REST_PER_PAGE);
        loop {
            let page = self.store.in_use_after(&after, PAGE_SIZE).await?;
            let unreadable = page.iter().filter(|record| !record.is_readable());
            found.extend(unreadable.map(|record| UnreadableRow {
                game_id: Some(record.game_id.to_string()),
                cause: format!("this release cannot read {}", record.unreadable.join(", ")),
            }));
            let Some(last) = page.get(PAGE_SIZE as usize - 1) else {
                self.unreadable.report(found);
                return Ok(rest);
            };
            (after, rest) = (last.game_id.to_string(), rest + REST_PER_PAGE);
        }
    }
}
