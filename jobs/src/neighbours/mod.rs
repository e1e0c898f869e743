//! What a workflow may call while it runs. It reaches PostgreSQL only through its claimed job.

mod call_marks;

use std::{sync::Arc, time::Duration};

pub(crate) use call_marks::{CallMark, CallMarks};
use gamemaster_clients::{engine::Engine, runtime_manager::RuntimeManager};
use gamemaster_entities::{Runtime, Time};
use redis::RedisResult;

use crate::{rules::turn_call, signals::Drain};

pub(crate) struct Neighbours {
    pub(crate) engine: Engine,
    pub(crate) runtime_manager: Arc<RuntimeManager>,
    pub(crate) drain: Arc<Drain>,
    pub(crate) call_marks: CallMarks,
    /// How long an engine may be at work on a turn call whose end is unknown.
    pub(crate) open_call_window: Duration,
    /// How long a new container's engine may take to answer.
    pub(crate) engine_start_timeout: Duration,
    /// How long a turn waits for its snapshot. There is none while snapshots are off.
    pub(crate) snapshot_timeout: Option<Duration>,
}

impl Neighbours {
    /// Whether the game's engine may be at work on a turn call, by either record of it.
    pub(crate) async fn has_open_call(&self, game: &Runtime, now: Time) -> RedisResult<bool> {
        let marked_at = self.call_marks.read(game).await?.sent_at(game);
        Ok(turn_call::is_open(
            game,
            marked_at,
            now,
            self.open_call_window,
        ))
    }
}
