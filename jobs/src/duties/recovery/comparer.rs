//! Compares all games with the Runtime Manager's records, since the event that tells of a stop or
//! a death can be lost. A pass takes one page, so memory does not grow with the number of games.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::runtime_manager::{DesiredStatus, Runtime, RuntimeManager};
use gamemaster_entities::{Store, Suspects, values::GameId};
use gamemaster_service::duty::{Duty, Pass};
use reqwest::StatusCode;

use crate::{
    rules::recovery::RecoveryPolicy,
    signals::Signals,
    unreadable_rows::{UnreadableRow, UnreadableRows},
};

const BETWEEN_ROUNDS: Duration = Duration::from_secs(10);
/// The first records of a round are compared without a rest.
const QUICK_RECORDS: usize = 5000;
/// This pace keeps the cost of the comparison the same for any number of games.
const REST_PER_RECORD: Duration = Duration::from_millis(2);
const BATCH: usize = 1000;

pub(crate) struct RecordComparer {
    pub(crate) store: Store,
    pub(crate) runtime_manager: Arc<RuntimeManager>,
    pub(crate) signals: Arc<Signals>,
    pub(crate) policy: RecoveryPolicy,
    pub(crate) unreadable: Arc<UnreadableRows>,
    pub(crate) round: Round,
}

/// How far the comparer has come through the records.
#[derive(Default)]
pub(crate) struct Round {
    next_page: Option<String>,
    records: usize,
    unreadable: Vec<UnreadableRow>,
}

impl Duty for RecordComparer {
    const NAME: &str = "record comparer";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(1);

    async fn pass(&mut self) -> Pass {
        let page = self
            .runtime_manager
            .list_page(self.round.next_page.as_deref())
            .await;
        // A manager of another release may not know the token.
        if page
            .as_ref()
            .is_err_and(|error| error.status() == Some(StatusCode::BAD_REQUEST))
        {
            self.round = Round::default();
        }
        let (mut records, next_page) = page?;
        let count = records.len();
        let unreadable: Vec<_> = records.iter().filter_map(unreadable_row).collect();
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
        self.round.unreadable.extend(unreadable);
        self.round.records += count;
        self.round.next_page = next_page;
        if self.round.next_page.is_none() {
            let found = std::mem::take(&mut self.round).unreadable;
            self.unreadable.report("rtmanager.runtime_records", found);
            return Ok(BETWEEN_ROUNDS);
        }
        let paced = if self.round.records > QUICK_RECORDS {
            count
        } else {
            0
        };
        Ok(REST_PER_RECORD.saturating_mul(paced.try_into()?))
    }
}

fn unreadable_row(record: &Runtime) -> Option<UnreadableRow> {
    let columns = record.unreadable.as_ref().filter(|_| record.is_in_use())?;
    let cause = format!("the Runtime Manager cannot read {}", columns.join(", "));
    Some(UnreadableRow::new(cause).of_game(&record.game_id))
}
