//! Brings dead engines back, and follows stops that were asked of the Runtime Manager directly.
//!
//! Whatever raises a doubt about a game sets its `examine_at`: a health event, a turn that finds
//! no engine, or the comparison with the manager's records. An examination then reads the facts,
//! and `rules::recovery` concludes. All of it is on the game's row, so any replica can go on.

mod comparer;
mod examiner;
mod scheduler;

pub(crate) use comparer::RecordComparer;
pub(crate) use examiner::Examiner;
pub(crate) use scheduler::RecoveryScheduler;
