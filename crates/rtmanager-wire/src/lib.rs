//! What passes between the Game Master and the Runtime Manager: REST bodies, error codes and the
//! entries of the health stream.
//!
//! The manager, the Game Master's client and the sandbox's double all use these types, so they
//! cannot drift apart. Their doc comments are also the text of the manager's OpenAPI document.

mod error_code;
mod guards;
mod health;
mod logs;
mod requests;
mod runtime;
mod snapshots;
mod text_enum;

pub use error_code::ErrorCode;
pub use guards::Guards;
pub use health::{Health, HealthEntry, HealthEventType};
pub use logs::{EngineExit, ExitCause, Logs, last_lines};
pub use requests::{ImageRequest, RestartRequest, StopReason, StopRequest};
pub use runtime::{DesiredStatus, Runtime, RuntimePage, Status};
pub use snapshots::{RestoreRequest, Snapshot, SnapshotCause, SnapshotList, SnapshotRequest};
pub use text_enum::UnknownName;

type Time = chrono::DateTime<chrono::Utc>;
