//! The figures behind the dashboard. They are read from what is stored anyway, so they cover every
//! replica, outlast restarts, and cost a turn nothing while nobody is looking.

mod activity;
mod failures;
mod games;

pub use activity::Activity;
pub use failures::FailureGroup;
pub use games::GameCounts;
