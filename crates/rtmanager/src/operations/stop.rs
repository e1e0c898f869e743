//! A stop on request. The container stays, with its logs, until it is cleaned up.

use gamemaster_rtmanager_wire::{DesiredStatus, Health, StopReason};

use super::{Operation, Outcome};
use crate::clock::now;
use crate::error::Result;
use crate::store::{OpKind, Record};

impl Operation<'_> {
    /// Stores a request that cannot be carried out now, as while Docker is down. Otherwise the Game
    /// Master would find the engine dead afterwards, and bring it back.
    pub(super) async fn remember_stop(&mut self, reason: StopReason) -> Result<()> {
        let is_news = |record: &Record| record.desired_status != DesiredStatus::Stopped;
        if let Some(record) = self.record.clone().filter(is_news) {
            self.save(meant_to_stop(record, reason), None, None).await?;
        }
        Ok(())
    }

    /// A stop sets some columns afresh, so the record is read again to see which are still unreadable.
    pub(super) async fn stop_unreadable(&mut self, reason: StopReason) -> Result<Outcome> {
        let outcome = self.stop(reason).await?;
        let stored = self.runtimes.store.record(self.context.game).await?;
        Ok(Outcome {
            record: stored.unwrap_or(outcome.record),
            replay: outcome.replay,
        })
    }

    pub(super) async fn stop(&mut self, reason: StopReason) -> Result<Outcome> {
        let record = meant_to_stop(self.existing()?, reason);
        let event = Health::ContainerStopped {
            reason: Some(reason),
        };
        let Some(id) = record.running_container() else {
            self.save(record, None, Some(event)).await?;
            return self.nothing_to_do();
        };
        // The request is stored before the signal is sent. Otherwise a crash in between would
        // leave an engine that seems to have died, and the Game Master would bring it back.
        self.save(record.clone(), None, None).await?;
        let runtimes = self.runtimes;
        let grace = runtimes.settings.stop_timeout;
        runtimes.driver.stop(id, grace).await?;
        self.save(record.stopped(), Some(OpKind::Stop), Some(event))
            .await
    }
}

fn meant_to_stop(record: Record, reason: StopReason) -> Record {
    Record {
        desired_status: DesiredStatus::Stopped,
        stop_reason: Some(reason),
        stop_requested_at: Some(now()),
        ..record
    }
}
