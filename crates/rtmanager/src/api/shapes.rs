//! What goes over the wire.

use gamemaster_entities::Time;
use gamemaster_service::openapi::Param;
use poem_openapi::{NewType, Object};
use serde::{Deserialize, Serialize};

use crate::operations::StopReason;
use crate::store::{Record, Status};

/// What is known of a game's engine.
#[derive(Object, Serialize)]
pub(super) struct Runtime {
    game_id: String,
    status: Status,
    /// New after every start, restart and patch; null once removed.
    #[oai(nullable)]
    container_id: Option<String>,
    /// The image that runs, or last ran.
    image_ref: String,
    /// The engine's base URL. It stays the same through restarts and patches.
    engine_endpoint: String,
    /// The state directory on the manager's host.
    state_path: String,
    created_at: Time,
    started_at: Time,
    #[oai(nullable)]
    stopped_at: Option<Time>,
    #[oai(nullable)]
    removed_at: Option<Time>,
    /// The latest change, from which a stopped container's retention counts.
    last_op_at: Time,
}

impl From<Record> for Runtime {
    fn from(record: Record) -> Self {
        Self {
            game_id: record.game_id.to_string(),
            status: record.status,
            container_id: record.container_id,
            image_ref: record.image_ref,
            engine_endpoint: record.engine_endpoint,
            state_path: record.state_path,
            created_at: record.created_at,
            started_at: record.started_at,
            stopped_at: record.stopped_at,
            removed_at: record.removed_at,
            last_op_at: record.last_op_at,
        }
    }
}

/// Records, in the order of their game ids.
#[derive(Object, Serialize)]
pub(super) struct RuntimePage {
    pub(super) runtimes: Vec<Runtime>,
    /// Present while there is more. Pass it as `page_token`.
    #[oai(skip_serializing_if_is_none)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) next_page_token: Option<String>,
}

/// The image to run.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ImageRequest {
    /// A Docker image reference, such as `galaxy/game:1.4.2`.
    #[oai(validator(min_length = 1, max_length = 1024))]
    pub(super) image_ref: String,
}

/// Why to stop.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StopRequest {
    pub(super) reason: StopReason,
}

/// An empty body, which may be left out. It is read so that a misplaced `image_ref` is refused.
#[derive(Object, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RestartRequest {}

#[derive(NewType)]
#[oai(from_multipart = false, to_header = false)]
pub(super) struct PageSize(pub(super) u32);

impl Param for PageSize {
    fn parse(text: &str) -> Result<Self, String> {
        let size = text.parse().ok().filter(|size| (1..=1000).contains(size));
        size.map(Self)
            .ok_or_else(|| "expected a whole number from 1 to 1000".into())
    }
}

impl Param for Status {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
            .map_err(|_| "must be one of running, stopped, removed".into())
    }
}
