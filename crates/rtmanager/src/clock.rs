//! The time that goes into records.

use chrono::{SubsecRound, Utc};
use gamemaster_entities::Time;

/// The time is cut to PostgreSQL's precision, so that a record reads back as it was written.
pub(crate) fn now() -> Time {
    Utc::now().trunc_subsecs(6)
}
