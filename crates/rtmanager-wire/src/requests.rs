//! What callers send. The manager refuses a field that it does not know, so that a misspelt one is
//! never ignored.

use poem_openapi::Object;
use serde::{Deserialize, Serialize};

use crate::text_enum::text_enum;

/// The image to run.
#[derive(Clone, Debug, Object, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ImageRequest {
    /// A Docker image reference, such as `galaxy/game:1.4.2`.
    #[oai(validator(min_length = 1, max_length = 1024))]
    pub image_ref: String,
}

impl ImageRequest {
    pub fn new(image_ref: impl Into<String>) -> Self {
        Self {
            image_ref: image_ref.into(),
        }
    }
}

/// Why to stop.
#[derive(Clone, Debug, Object, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct StopRequest {
    pub reason: StopReason,
}

impl StopRequest {
    pub fn new(reason: StopReason) -> Self {
        Self { reason }
    }
}

text_enum! {
    /// Why a game is stopped. The manager records and reports it, and acts alike on all.
    StopReason {
        OrphanCleanup,
        Cancelled,
        Finished,
        AdminRequest,
        Timeout,
    }
}

/// An empty body, which may be left out. It is read so that a misplaced `image_ref` is refused.
#[derive(Clone, Debug, Object, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct RestartRequest {}
