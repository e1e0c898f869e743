//! Compares all games with the Runtime Manager's records, since the event that tells of a stop or
//! a death can be lost.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::runtime_manager::{DesiredStatus, Runtime, RuntimeManager};
use gamemaster_entities::{Store, Suspects, values::GameId};
use gamemaster_service::duty::{Duty, Pass};

use crate::{
    rules::recovery::RecoveryPolicy,
    signals::Signals,
    unreadable_rows::{UnreadableRow, UnreadableRows},
};

const SHORTEST_REST: Duration = Duration::from_secs(10);
const LONGEST_REST: Duration = Duration::from_secs(600);
/// A pass reads every record, so the more there are, the less often it is made.
const REST_PER_RECORD: Duration = Duration::from_millis(2);
const BATCH: usize = 1000;

pub(crate) struct RecordComparer {
    pub(crate) store: Store,
    pub(crate) runtime_manager: Arc<RuntimeManager>,
    pub(crate) signals: Arc<Signals>,
    pub(crate) policy: RecoveryPolicy,
    pub(crate) unreadable: Arc<UnreadableRows>,
}

impl Duty for RecordComparer {
    const NAME: &str = "record comparer";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(1);

    async fn pass(&mut self) -> Pass {
        let mut records = self.runtime_manager.list().await?;
        let unreadable = records.iter().filter_map(unreadable_row);
        self.unreadable
            .report("rtmanager.runtime_records", unreadable);
        records.retain(|record| record.unreadable.is_none());
        for batch in records.chunks(BATCH) {
            let ids = |desired: DesiredStatus, wanted: &dyn Fn(&Runtime) -> bool| -> Vec<String> {
                let found = batch
                    .iter()
                    .filter(|record| record.desired_status == Some(desired) && wanted(record));
                let ids = found.map(|record| record.game_id.clone());
                ids.filter(|id| id.parse::<GameId>().is_ok()).collect()
            };
            let stopped = ids(DesiredStatus::Stopped, &|_| true);
            let ended = ids(DesiredStatus::Running, &|record| {
                self.policy.is_enabled && record.has_ended()
            });
            let kept = ids(DesiredStatus::Running, &|_| {
                self.policy.finished_engine_retention.is_some()
            });
            for suspects in [
                Suspects::Stopped(&stopped),
                Suspects::Ended(&ended),
                Suspects::Running(&kept),
            ] {
                if self.store.examine_suspects(suspects).await? > 0 {
                    self.signals.recovery.notify_one();
                }
            }
        }
        let rest = REST_PER_RECORD.saturating_mul(records.len().try_into().unwrap_or(u32::MAX));
        Ok(rest.clamp(SHORTEST_REST, LONGEST_REST))
    }
}

fn unreadable_row(record: &Runtime) -> Option<UnreadableRow> {
    let columns = record.unreadable.as_ref().filter(|_| record.is_in_use())?;
    let cause = format!("the Runtime Manager cannot read {}", columns.join(", "));
    Some(UnreadableRow::new(cause).of_game(&record.game_id))
}
