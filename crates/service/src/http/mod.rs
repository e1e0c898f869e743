//! An HTTP/1.1 server for a poem endpoint. It drives hyper itself, because
//! poem's server has no timeout that ends a half-sent request or a stalled reply.
//!
//! A request passes `server` (accept), `connection` (timeouts), `exchange`
//! (request id, token, guards, body, log) and then the endpoint.

mod connection;
mod exchange;
pub mod json;
mod proxy;
mod refusal;
mod server;

use std::path::PathBuf;
use std::time::Duration;

pub use crate::api_error::ApiError;
pub use exchange::slow_body_since;
use poem::{Endpoint, EndpointExt};
use sea_orm::DatabaseConnection;
pub use server::Server;

use crate::postgres::Pool;
use crate::redis::Redis;
use crate::settings::{ListenAddr, Reader};
use crate::telemetry::Metrics;

/// What `/healthz`, `/readyz` and `/metrics` look at. A service serves these routes by adding this
/// to its own.
pub struct Probes {
    pub db: DatabaseConnection,
    pub db_timeout: Duration,
    pub redis: Redis,
    pub metrics: Metrics,
}

impl Probes {
    /// Has `/readyz` of `endpoint` ask `pool` in place of [`Self::db`], which a failover closes.
    pub fn follow(pool: Pool, endpoint: impl Endpoint) -> impl Endpoint {
        endpoint.data(pool)
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub addr: ListenAddr,
    pub timeouts: Timeouts,
    /// Without one, every route is open.
    pub tokens_file: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug)]
pub struct Timeouts {
    /// From a request's first byte to the last of its body.
    pub read: Duration,
    /// For the endpoint to answer, and for a caller that has stopped reading.
    pub write: Duration,
    /// Between two requests on one connection.
    pub idle: Duration,
}

impl Settings {
    pub fn read(env: &mut Reader) -> Option<Self> {
        let addr = env.required("INTERNAL_HTTP_ADDR");
        let timeouts = Timeouts {
            read: env.optional("INTERNAL_HTTP_READ_TIMEOUT", "5s"),
            write: env.optional("INTERNAL_HTTP_WRITE_TIMEOUT", "30s"),
            idle: env.optional("INTERNAL_HTTP_IDLE_TIMEOUT", "60s"),
        };
        let tokens_file: String = env.optional("TOKENS_FILE", "");
        Some(Self {
            addr: addr?,
            timeouts,
            tokens_file: (!tokens_file.is_empty()).then(|| tokens_file.into()),
        })
    }
}

#[cfg(test)]
mod tests;
