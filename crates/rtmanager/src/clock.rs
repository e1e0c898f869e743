//! The time that goes into records.

use std::time::Duration;

use chrono::{SubsecRound, Utc};
use gamemaster_entities::Time;

/// The time is cut to PostgreSQL's precision, so that a record reads back as it was written.
pub(crate) fn now() -> Time {
    Utc::now().trunc_subsecs(6)
}

/// An age that reaches back before 1970 gives that year, so that any retention can be set.
pub(crate) fn before_now(age: Duration) -> Time {
    let now = now();
    let longest = (now - Time::UNIX_EPOCH).to_std().unwrap_or_default();
    now - age.min(longest)
}
