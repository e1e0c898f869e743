//! The two queues on apalis and Redis. All that knows apalis is here, including `tend.lua`, which
//! edits its private keys. That is why `Cargo.toml` pins apalis-redis to one exact version.
//!
//! PostgreSQL remembers and Redis only distributes: a delivery is a hint that a job's row may be
//! ready. So any delivery can be lost, repeated or garbled, and none is ever acknowledged.

mod connection;
mod dispatcher;
mod worker;

use apalis_redis::Config;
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
