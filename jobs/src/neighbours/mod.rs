//! What a workflow may call while it runs. It reaches PostgreSQL only through its claimed job.

mod call_marks;

use std::{sync::Arc, time::Duration};

pub(crate) use call_marks::{CallMark, CallMarks};
use gamemaster_clients::{engine::Engine, runtime_manager::RuntimeManager};

use crate::signals::Drain;

pub(crate) struct Neighbours {
    pub(crate) engine: Engine,
    pub(crate) runtime_manager: Arc<RuntimeManager>,
    pub(crate) drain: Arc<Drain>,
    pub(crate) call_marks: CallMarks,
    /// How long an engine may be at work on a turn call whose end is unknown.
    pub(crate) open_call_window: Duration,
    /// How long a new container's engine may take to answer.
    pub(crate) engine_start_timeout: Duration,
}
