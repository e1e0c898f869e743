//! Pauses or resumes a queue.

use gamemaster_entities::{ErrorCode, Failure, Origin, Queue};

use super::Requests;

impl Requests {
    pub(crate) async fn set_paused(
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
        self.store.set_paused(queue, paused, origin).await?;
        self.signals.dispatchers[queue].notify_one();
        Ok(())
    }
}
