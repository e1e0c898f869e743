//! What the Game Master stores, and every query on it.
//!
//! [`values`] are checked where they enter, so that inside a bad one cannot exist. [`tables`] are
//! the rows. Every change to a game is made on a [`LockedGame`] and committed by a [`Tx`]; all
//! else is a method of [`Store`].

mod deadline_reason;
mod debug_clock;
mod event;
mod event_id;
mod failure;
mod game;
mod recovery;
mod released;
mod save_history;
mod store;
pub mod tables;
#[cfg(feature = "testing")]
pub mod testing;
mod timing;
mod unreadable;
pub mod values;

pub use deadline_reason::DeadlineReason;
pub use debug_clock::{DebugClock, MovedTick, TimeScale};
pub use event::{Event, Notice, PlayerStats, Standing};
pub use event_id::EventId;
pub use failure::{ErrorCode, Failure, storable};
pub use game::LockedGame;
pub use recovery::{EngineStop, Outage, Recovery, RecoverySummary};
pub use released::{Attempt, Seat, Stretch};
pub use save_history::{SaveHistory, SavePoint};
pub use store::{Activity, FailureGroup, GameCounts, OperationFilter};
pub use store::{
    Census, DueGames, DueJobs, FailedJobs, JobFilter, JobKey, NewJob, Offer, Outbox, Page,
    PageRequest, PendingNotification, Player, QueueDepth, QueueStatus, RuntimeFilter, Store,
    StoreError, Tx, VersionChange, WorkerLoad,
};
pub use store::{DueReviews, UnfinishedGrace};
pub use store::{EventPage, FeedEvent, Head, Listener, PastGame, PlayerGame, Prunable, Span};
pub use store::{FailedTrial, RolloutEntry, RolloutProgress, RolloutTally};
pub use store::{Grant, Helper, Parts};
pub use store::{RecoveryCounts, RecoveryDue, Suspects, TurnCall, TurnState};
pub use tables::{
    engine_version::{Model as Version, VersionStatus},
    game_event::Model as StoredEvent,
    job::{JobAttempt, JobId, JobKind, JobState, Model as Job, Queue},
    operation::{Model as Operation, NewOperation, OpKind, OpSource, Origin, old_and_new},
    player_mapping::Model as PlayerMapping,
    rollout::{Model as Rollout, NewRollout, RolloutState},
    rollout_game::{Model as RolloutGame, RolloutGameState},
    runtime::{CallContainer, CallState, Model as Runtime},
    worker::Model as Worker,
};
pub use timing::{ComingTurn, DeadlineChange, Hold, LockOut, Postponement, Readiness, Timing};

/// An instant. Those that decide anything come from the database's clock.
pub type Time = chrono::DateTime<chrono::Utc>;
