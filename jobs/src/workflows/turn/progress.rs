//! What a turn job remembers from one attempt to the next. It is a stored format.

use gamemaster_entities::Job;
use serde_json::json;

/// Notes that a live engine has refused, failed or sat on a call. Should the job fail, recovery
/// then leaves the turn to a person, whatever the last attempt met.
pub(super) fn blame_engine(job: &mut Job) {
    job.progress = Some(json!({"engine_at_fault": true}));
}

pub(super) fn engine_is_at_fault(job: &Job) -> bool {
    job.progress
        .as_ref()
        .is_some_and(|progress| progress["engine_at_fault"] == true)
}
