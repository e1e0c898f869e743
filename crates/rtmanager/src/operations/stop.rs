//! Stopping an engine. Its container stays, with its logs, until it is cleaned up.

use super::{Operation, Outcome};
use crate::error::Result;
use crate::store::{OpKind, Record};

impl Operation<'_> {
    pub(super) async fn stop(&mut self) -> Result<Outcome> {
        self.stop_engine(false).await
    }

    /// No health event goes out: the caller knows, and the Game Master would take it for a crash.
    pub(super) async fn stop_engine(&mut self, replacing: bool) -> Result<Outcome> {
        let record = self.existing()?;
        let Some(id) = record.running_container() else {
            return self.nothing_to_do();
        };
        self.runtimes.driver.stop(id).await?;
        let stopped = Record {
            replacing,
            ..record.stopped()
        };
        self.save(stopped, Some(OpKind::Stop), None).await
    }
}
