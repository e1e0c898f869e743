//! A value for each of the two queues.

use std::ops::Index;

use gamemaster_entities::Queue;

/// One `T` for each queue.
#[derive(Default)]
pub(crate) struct PerQueue<T> {
    turns: T,
    control: T,
}

impl<T> Index<Queue> for PerQueue<T> {
    type Output = T;

    fn index(&self, queue: Queue) -> &T {
        match queue {
            Queue::Turns => &self.turns,
            Queue::Control => &self.control,
        }
    }
}
