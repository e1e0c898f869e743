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
        // A take-over pauses every queue, so any can be resumed.
        if paused && queue != Queue::Turns {
            let message = format!("name: only the queue turns can be paused, not {queue}");
            return Err(Failure::new(ErrorCode::InvalidRequest, message));
        }
        self.store.set_paused(queue, paused, origin).await?;
        for &queue in Queue::ALL {
            self.signals.dispatchers[queue].notify_one();
        }
        Ok(())
    }
}
