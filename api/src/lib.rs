//! The Game Master over HTTP.
//!
//! A route parses its input into checked values, makes one call to the workflows or the store,
//! and shapes the answer. Limits, timeouts and the error envelope are the `service` crate's.

mod access;
mod caller;
mod dashboard;
mod document;
#[cfg(test)]
mod drift;
mod errors;
mod feed;
mod routes;
mod shapes;

use std::time::Duration;

use gamemaster_entities::{Runtime, Store};
use gamemaster_jobs::GameMaster;
use gamemaster_service::http::Probes;
use gamemaster_service::openapi::Site;
use poem::Endpoint;
use tokio_util::sync::CancellationToken;

pub use document::document;

/// Where the REST routes are.
const PREFIX: &str = "/api/v1/internal";

/// What every group of routes is given.
#[derive(Clone)]
pub struct Context {
    pub game_master: GameMaster,
    /// The listener's, which bounds a wait for a job.
    pub write_timeout: Duration,
    /// Cancelled when the service begins to stop. A reply without an end must end on it.
    pub shutdown: CancellationToken,
}

impl Context {
    fn store(&self) -> &Store {
        self.game_master.store()
    }
}

/// A game as the REST routes show it, for whatever else shows games.
pub fn runtime_json(game: Runtime) -> serde_json::Value {
    serde_json::json!(shapes::runtimes::Runtime::from(game))
}

/// All that the listener serves. A route outside the document is added with [`Site::at`], and
/// `access.rs` says who may use each.
pub fn endpoint(context: &Context, probes: Probes) -> impl Endpoint + use<> {
    let site = Site::with_policy(routes::all(context, probes), document, access::POLICY);
    caller::Attributed(dashboard::add_to(site, &context.game_master))
}
