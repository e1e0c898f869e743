//! The REST API and its document.

mod params;
mod routes;
mod snapshots;

use std::sync::Arc;

use gamemaster_rtmanager_wire::Runtime;
use gamemaster_service::access::Policy;
use gamemaster_service::http::{ApiError, Probes};
use gamemaster_service::openapi::{Document, ErrorDoc, Json, Site};
use poem::http::StatusCode;
use poem_openapi::Tags;

use self::routes::Routes;
use self::snapshots::SnapshotRoutes;
use crate::error::{Code, Failure};
use crate::operations::Runtimes;

const DESCRIPTION: &str = "Starts, stops, patches and watches the games' engines. Without a \
    tokens file it trusts its network. An operation goes on when its caller hangs \
    up. The Game Master sends `X-Galaxy-Caller: gm`; all other callers are logged as administrators.";

type Reply<T = Runtime> = Result<Json<T>, ApiError>;

#[derive(Tags)]
enum Tag {
    /// The games' engines. A game id is 1 to 128 of `A-Z a-z 0-9 . _ -`, starting with a letter or digit.
    Runtimes,
    /// The games' saves, and the copies of them. A snapshot's id has the form of a game id.
    Snapshots,
}

pub(crate) fn site(runtimes: Arc<Runtimes>, probes: Probes) -> Site {
    let routes = (Routes(runtimes.clone()), SnapshotRoutes(runtimes), probes);
    Site::new(routes, document)
}

/// The OpenAPI document. It needs no settings and no stores.
pub fn document() -> Document {
    let errors = Code::ALL.iter().map(|&code| ErrorDoc {
        code: code.as_str(),
        status: code.http_status(),
        meaning: code.meaning(),
    });
    let mut document = Document::new::<(Routes, SnapshotRoutes, Probes)>(
        "Runtime Manager",
        DESCRIPTION,
        &Vec::from_iter(errors),
    );
    document.describe_access(Policy::default());
    document
}

impl From<Failure> for ApiError {
    fn from(Failure { code, message, .. }: Failure) -> Self {
        let status = StatusCode::from_u16(code.http_status());
        let status = status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        Self::new(status, code.as_str(), message)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    #[test]
    fn the_committed_document_is_the_one_that_the_code_generates() {
        let committed: Value =
            serde_yaml::from_str(include_str!("../../internal-openapi.yaml")).unwrap();
        assert!(
            committed == json!(super::document()),
            "run: cargo run --bin rtmanager -- openapi > crates/rtmanager/internal-openapi.yaml"
        );
    }
}
