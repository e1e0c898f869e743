//! What happens to a game.
//!
//! A request or a tick becomes a job row (`intake`, `producer`). The `queue` carries it to a worker,
//! an `attempt` claims it and runs one of the `workflows`, the `ledger` commits the outcome, and the
//! `outbox` tells the platform. [`GameMaster`] is the way in.

mod announcer;
mod attempt;
mod background;
mod census;
mod context;
mod debugging;
mod duty;
mod health;
mod intake;
mod ledger;
mod metrics;
mod operator;
mod outbox;
mod players;
mod presence;
mod prober;
mod producer;
mod pruner;
mod queue;
mod roster;
mod seating;
mod settings;
mod signals;
mod workflows;

use std::sync::Arc;

pub use background::Background;
pub use gamemaster_entities::FailedJobs;
use gamemaster_entities::Store;
use gamemaster_service::redis::Redis;
pub use intake::{Accepted, Caller};
pub use operator::Retried;
pub use settings::Settings;
pub use workflows::Registration;

use context::Context;

#[derive(Debug, thiserror::Error)]
#[error("cannot set up an HTTP client: {0}")]
pub struct SetupError(#[from] reqwest::Error);

/// One replica. It takes requests at once, and runs jobs after [`Self::start`].
#[derive(Clone)]
pub struct GameMaster(Arc<Context>);

impl GameMaster {
    pub fn new(settings: Settings, store: Store, redis: Redis) -> Result<Self, SetupError> {
        Ok(Self(Arc::new(Context::new(settings, store, redis)?)))
    }

    pub fn store(&self) -> &Store {
        &self.0.store
    }

    pub fn redis(&self) -> &Redis {
        &self.0.redis
    }
}
