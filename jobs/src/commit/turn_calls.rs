//! Records the calls of many scheduled turns in one statement, without reading their games.

use gamemaster_entities::{Job, Store, Time, TurnCall};
use tokio::sync::oneshot;

use super::GameWriter;

pub(super) type Entry = (TurnCall, oneshot::Sender<Time>);

impl GameWriter {
    /// Records that the turn `job` is about to call its engine, and gives the time of the record.
    /// `None` means that the case is not the plain one, or that the statement has failed. The
    /// caller then decides under the game's lock, which also deals with a failure.
    pub(crate) async fn record_plain_call(&self, job: &Job) -> Option<Time> {
        let (recorded, heard) = oneshot::channel();
        self.turn_calls
            .submit((TurnCall::of(job), recorded), &self.store, record);
        heard.await.ok()
    }
}

async fn record(store: Store, batch: Vec<Entry>) {
    let (calls, callers): (Vec<_>, Vec<_>) = batch.into_iter().unzip();
    let times = store.record_turn_calls(&calls).await.unwrap_or_default();
    for (caller, time) in callers.into_iter().zip(times) {
        if let Some(time) = time {
            let _ = caller.send(time);
        }
    }
}
