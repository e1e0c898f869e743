//! Version 1 of the attach protocol. Every name and shape in here is a promise to other tools.

pub(crate) mod frame;
pub(crate) mod manifest;
pub(crate) mod snapshot;
pub(crate) mod verbs;

use gamemaster_entities::{Failure, StoreError};
use serde::{Deserialize, Serialize};

use manifest::RouteId;

pub(crate) const PROTOCOL_VERSION: u32 = 1;

/// A client's first request.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Hello {
    pub(crate) protocol_version: u32,
    pub(crate) client_name: String,
    pub(crate) client_pid: u32,
    pub(crate) route_id: RouteId,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Accepted {
    pub(crate) protocol_version: u32,
    pub(crate) session_id: u64,
    pub(crate) route_id: RouteId,
    pub(crate) snapshot_schema: String,
    /// Zero means no heartbeats.
    pub(crate) heartbeat_interval_ms: u32,
}

/// The frames that are neither a request nor its success.
#[derive(Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub(crate) enum Signal {
    Heartbeat,
    HeartbeatAck,
    Error(Refusal),
}

/// Why a request failed. Its code is text, since any code that a reader does not know is an
/// extension: ours are those of the REST API.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Refusal {
    pub(crate) code: String,
    pub(crate) message: String,
}

impl Refusal {
    pub(crate) fn new(code: &str, message: impl ToString) -> Self {
        Self {
            code: code.to_owned(),
            // It may quote a request, and must still fit a frame.
            message: gamemaster_entities::storable(&message.to_string()),
        }
    }

    pub(crate) fn protocol(message: impl ToString) -> Self {
        Self::new("protocol_error", message)
    }

    pub(crate) fn no_route(message: impl ToString) -> Self {
        Self::new("route_not_found", message)
    }

    pub(crate) fn invalid(message: impl ToString) -> Self {
        Self::new("invalid_request", message)
    }

    pub(crate) fn wrong_version(given: impl std::fmt::Display) -> Self {
        let message = format!("protocol_version must be {PROTOCOL_VERSION}, not {given}");
        Self::new("version_mismatch", message)
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Self::new(failure.code.as_str(), failure.message)
    }
}

impl From<StoreError> for Refusal {
    fn from(error: StoreError) -> Self {
        Failure::from(error).into()
    }
}
