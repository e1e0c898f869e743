//! What an operator can do to jobs, queues and schedules. Each action commits with its audit row.

mod cancel;
mod reschedule;
mod retry;

use gamemaster_entities::{ErrorCode, Failure, Origin, Queue};
pub use retry::Retried;

use crate::GameMaster;

impl GameMaster {
    /// Holds back the first attempts of a queue's jobs on every replica, or lets them go.
    pub async fn set_paused(
        &self,
        queue: Queue,
        paused: bool,
        origin: &Origin,
    ) -> Result<(), Failure> {
        if queue != Queue::Turns {
            let message =
                format!("name: only the queue turns can be paused or resumed, not {queue}");
            return Err(Failure::new(ErrorCode::InvalidRequest, message));
        }
        self.0.store.set_paused(queue, paused, origin).await?;
        self.0.signals.dispatchers[queue].notify_one();
        Ok(())
    }
}
