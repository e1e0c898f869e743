//! What happens to a game. [`GameMaster`] is the way in.
//!
//! Each module imports only from those above it in this list, and says what belongs in it.
//!
//! | Module | Holds |
//! |---|---|
//! | `rules` | Pure decisions, such as whether to call an engine for a turn |
//! | `settings`, `metrics` | What is configured, and what is counted |
//! | `backlog` | Batches of what many tasks ask of a store |
//! | `unreadable_rows` | What this replica has found that it cannot read |
//! | `signals` | Wake-ups within and between replicas |
//! | `commit` | The write of changed games, and what follows it |
//! | `neighbours` | What a workflow may call |
//! | `runner` | One attempt at a job: claim, lease, run, settle |
//! | `workflows` | One file or folder for each kind of job |
//! | `queue` | All that knows apalis |
//! | `requests` | Accepting work, and an operator's actions |
//! | `players` | The players' path and its cache |
//! | `publish` | The relays from the outbox tables to the streams |
//! | `duties` | The other background loops |
//! | `game_master` | The public methods, and the wiring of all parts |

mod backlog;
mod commit;
mod duties;
mod game_master;
mod metrics;
mod neighbours;
mod players;
mod publish;
mod queue;
mod requests;
mod rules;
mod runner;
mod settings;
mod signals;
mod unreadable_rows;
mod workflows;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use game_master::{Background, GameMaster, GameOptions, SetupError};
pub use gamemaster_entities::FailedJobs;
pub use requests::{
    Accepted, Caller, GameSnapshot, Postponed, Retried, RollbackTo, RolloutPlan, ScheduleChange,
};
pub use rules::{
    diagnosis::{Cause, Diagnosis},
    rollout::RolloutAction,
    timing::readiness::ReadyCount,
};
pub use settings::Settings;
pub use unreadable_rows::UnreadableRow;
pub use workflows::Registration;

/// Locks a mutex even if a holder has panicked. What ours guard is valid at every moment, and one
/// panic must not end all later work.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
