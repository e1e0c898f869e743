//! Every query, by topic.
//!
//! Plain reads and writes are built from the entities. A statement is written by hand where it
//! serves many rows at once or needs a particular plan, and its columns are then read by name.

mod audit;
mod batch;
mod census;
mod deadlines;
mod debugging;
mod engine_addresses;
mod error;
mod feed;
mod hand_over;
mod inspection;
mod job_list;
mod jobs;
mod notifications;
mod offsets;
mod outbox;
mod outbox_helpers;
mod overview;
mod page;
mod parts;
mod players;
mod purge;
mod queues;
mod recovery;
mod repair;
mod retention;
mod rollouts;
mod runtimes;
mod session;
mod sql;
mod turn_calls;
mod turn_states;
mod tx;
mod uptime;
mod versions;
mod workers;
mod write;

use std::time::Duration;

use gamemaster_service::postgres::Pool;
use sea_orm::DatabaseConnection;

pub use audit::OperationFilter;
pub use census::{Census, QueueDepth};
pub use deadlines::DueReviews;
pub use error::StoreError;
pub use feed::{EventPage, FeedEvent, Head, Listener, PastGame, PlayerGame, Span};
pub use job_list::JobFilter;
pub use jobs::{DueGames, DueJobs, JobKey, NewJob, Offer};
pub use notifications::PendingNotification;
pub use outbox::Outbox;
pub use outbox_helpers::{Grant, Helper};
pub use overview::{Activity, FailureGroup, GameCounts};
pub use page::{Page, PageRequest};
pub use parts::Parts;
pub use players::Player;
pub use queues::QueueStatus;
pub use recovery::{RecoveryCounts, RecoveryDue, Suspects};
pub use repair::FailedJobs;
pub use retention::Prunable;
pub use rollouts::{FailedTrial, RolloutEntry, RolloutProgress, RolloutTally};
pub use runtimes::RuntimeFilter;
use session::Session;
pub use turn_calls::TurnCall;
pub use turn_states::TurnState;
pub use tx::Tx;
pub use uptime::UnfinishedGrace;
pub use versions::VersionChange;
pub use workers::WorkerLoad;

use crate::Time;

/// The database.
#[derive(Clone)]
pub struct Store(Session<Pool>);

impl Store {
    pub fn new(connection: DatabaseConnection, operation_timeout: Duration) -> Self {
        Self::on(connection.into(), operation_timeout)
    }

    /// Like [`Self::new`], on a pool that follows the primary through a failover.
    pub fn on(connection: Pool, operation_timeout: Duration) -> Self {
        // The margin lets the server's own timeout come first, since its message names the cause.
        Self(Session {
            connection,
            timeout: operation_timeout + operation_timeout / 8,
        })
    }

    /// How long one statement may take.
    pub fn statement_timeout(&self) -> Duration {
        self.0.timeout
    }

    pub async fn ping(&self) -> Result<(), StoreError> {
        self.0.bounded(self.0.connection.ping()).await
    }

    /// The database's clock.
    pub async fn now(&self) -> Result<Time, StoreError> {
        self.0.now().await
    }
}
