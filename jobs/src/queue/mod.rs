//! The two queues on apalis and Redis.
//!
//! PostgreSQL remembers and Redis only distributes: a delivery is a hint that a job's row may be
//! ready. So any delivery can be lost, repeated or garbled, and none is ever acknowledged.

mod bell;
mod dispatcher;
mod worker;

use std::ops::Index;

use apalis_redis::Config;
pub(crate) use bell::Bell;
pub(crate) use dispatcher::Dispatcher;
use gamemaster_entities::Queue;
pub(crate) use worker::Worker;

/// The most that one of apalis's scripts is given. Lua's `unpack` fails near 8,000.
const MAX_BATCH: usize = 500;

fn config(queue: Queue) -> Config {
    Config::default()
        .queue(format!("gamemaster:{queue}"))
        // Leases, results and recovery are the job rows' business, and these cost a scan per task.
        .lock_tasks(false)
        .emit_events(false)
        .persist_results(false)
        .missed_heartbeats(10_000)
}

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
