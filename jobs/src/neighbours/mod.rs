//! What a workflow may call while it runs. It reaches PostgreSQL only through its claimed job.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::{engine::Engine, runtime_manager::RuntimeManager};

pub(crate) struct Neighbours {
    pub(crate) engine: Engine,
    pub(crate) runtime_manager: Arc<RuntimeManager>,
    /// How long an engine may take over a turn, or over starting.
    pub(crate) turn_generation_timeout: Duration,
}
