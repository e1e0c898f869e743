//! Finds the out-of-memory kills that an inspection does not show.
//!
//! Docker hears of the kill and of the exit separately. When the exit comes first, `OOMKilled` is
//! false, on older daemons for good, and only the event log has the cause.

use std::collections::HashMap;
use std::pin::pin;
use std::time::Duration;

use bollard::Docker;
use bollard::models::{ContainerState, EventMessage};
use bollard::query_parameters::EventsOptions;
use futures_util::StreamExt;
use gamemaster_entities::Time;
use tokio::time::timeout;

use crate::clock::now;

const SIGKILL_EXIT_CODE: i64 = 137;
/// The event may trail the exit by this much. The time counts from the exit, so containers that end
/// together share one wait. It is short because a killed engine's restart waits for it.
const GRACE: Duration = Duration::from_millis(500);
/// This is shorter than a caller's wait for the reconciler's lease.
const QUERY_TIMEOUT: Duration = Duration::from_secs(2);

/// Without an answer from the event log this says no: the exit must be reported anyway.
pub(super) async fn was_the_cause(docker: &Docker, id: &str, state: &ContainerState) -> bool {
    if state.oom_killed == Some(true) {
        return true;
    }
    if state.exit_code != Some(SIGKILL_EXIT_CODE) {
        return false;
    }
    // Docker ends the stream by its own clock, which may have been set back.
    let cause = timeout(QUERY_TIMEOUT, logged_cause(docker, id, state)).await;
    cause.ok().flatten() == Some(Cause::Memory)
}

#[derive(PartialEq)]
enum Cause {
    Memory,
    /// Someone had Docker kill it, as with `docker kill`. There is nothing to wait for then.
    Request,
}

async fn logged_cause(docker: &Docker, id: &str, state: &ContainerState) -> Option<Cause> {
    let time = |text: &Option<String>| text.as_ref()?.parse::<Time>().ok();
    let stamp = |at: Time| Some(at.format("%s.%f").to_string());
    // Docker logs the event after it has cleaned up, which can itself outlast the grace.
    let until = now().max(time(&state.finished_at)? + GRACE);
    let options = EventsOptions {
        since: stamp(time(&state.started_at)?),
        until: stamp(until),
        filters: Some(HashMap::from([
            ("container".into(), vec![id.into()]),
            ("event".into(), vec!["oom".into(), "kill".into()]),
        ])),
    };
    let mut events = pin!(docker.events(Some(options)));
    while let Some(Ok(event)) = events.next().await {
        if let Some(cause) = cause(event) {
            return Some(cause);
        }
    }
    None
}

fn cause(event: EventMessage) -> Option<Cause> {
    if event.action? == "oom" {
        return Some(Cause::Memory);
    }
    (event.actor?.attributes?.get("signal")? == "9").then_some(Cause::Request)
}
