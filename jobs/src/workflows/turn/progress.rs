//! What a turn job remembers from one attempt to the next. It is a stored format.

use gamemaster_entities::{Job, Runtime};

use crate::rules::turn_call::is_overruled;

const AT_FAULT: &str = "engine_at_fault";
const OVERRULED: &str = "overruled_a_call";

/// Notes that a live engine has refused, failed or sat on a call. Should the job fail, recovery
/// then leaves the turn to a person, whatever the last attempt met.
pub(super) fn blame_engine(job: &mut Job) {
    note(job, AT_FAULT);
}

pub(super) fn engine_is_at_fault(job: &Job) -> bool {
    is_noted(job, AT_FAULT)
}

/// Must come before the game's record of a call is replaced, since that record is what shows that
/// an operator has overruled it.
pub(super) fn remember_overruling(game: &Runtime, job: &mut Job) {
    if overrules_a_call(game, job) {
        note(job, OVERRULED);
    }
}

/// Whether the job is an operator's leave to call an engine that may still be at work.
pub(super) fn overrules_a_call(game: &Runtime, job: &Job) -> bool {
    let allowed_at = job.retried_at.unwrap_or(job.created_at);
    is_noted(job, OVERRULED) || (job.args["by_operator"] == true && is_overruled(game, allowed_at))
}

fn note(job: &mut Job, fact: &str) {
    let progress = job.progress.as_ref().and_then(|json| json.as_object());
    let mut facts = progress.cloned().unwrap_or_default();
    facts.insert(fact.to_owned(), true.into());
    job.progress = Some(facts.into());
}

fn is_noted(job: &Job, fact: &str) -> bool {
    job.progress.as_ref().is_some_and(|json| json[fact] == true)
}
