//! The REST API and its document.

mod routes;
mod shapes;

use std::sync::Arc;

use gamemaster_service::http::{ApiError, Probes};
use gamemaster_service::openapi::{Document, ErrorDoc, Site};
use poem::http::StatusCode;
use strum::VariantArray;

use self::routes::Routes;
use crate::error::{Code, Failure};
use crate::operations::Runtimes;

const DESCRIPTION: &str = "Starts, stops, patches and watches the games' engines. There is no \
    authentication, so it belongs on a trusted network. An operation goes on when its caller hangs \
    up. The Game Master sends `X-Galaxy-Caller: gm`; all other callers are logged as administrators.";

pub(crate) fn site(runtimes: Arc<Runtimes>, probes: Probes) -> Site {
    Site::new((Routes(runtimes), probes), document)
}

/// The OpenAPI document. It needs no settings and no stores.
pub fn document() -> Document {
    let errors = Code::VARIANTS.iter().map(|&code| {
        let (status, meaning) = describe(code);
        ErrorDoc {
            code: code.as_str(),
            status: status.as_u16(),
            meaning,
        }
    });
    Document::new::<(Routes, Probes)>("Runtime Manager", DESCRIPTION, &Vec::from_iter(errors))
}

fn describe(code: Code) -> (StatusCode, &'static str) {
    use StatusCode as S;
    match code {
        Code::InvalidRequest => (
            S::BAD_REQUEST,
            "The input is malformed; the message names the field.",
        ),
        Code::Forbidden => (S::FORBIDDEN, "A browser sent this from another site."),
        Code::NotFound => (S::NOT_FOUND, "There is no such route."),
        Code::RuntimeNotFound => (S::NOT_FOUND, "The game has never been started."),
        Code::Conflict => (
            S::CONFLICT,
            "Another operation is under way, or the game's status forbids this one.",
        ),
        Code::ImageRefNotSemver => (
            S::UNPROCESSABLE_ENTITY,
            "The old or the new image's tag is not a semantic version.",
        ),
        Code::SemverPatchOnly => (
            S::UNPROCESSABLE_ENTITY,
            "The new tag has another major or minor number.",
        ),
        Code::StartConfigInvalid => (
            S::UNPROCESSABLE_ENTITY,
            "The image reference, its labels, the network, the state directory or the port range is unusable.",
        ),
        Code::ImagePullFailed => (
            S::BAD_GATEWAY,
            "The image is not to be had. A running engine was left running.",
        ),
        Code::ContainerStartFailed => (
            S::BAD_GATEWAY,
            "The engine did not start, ended at once, or could not be recorded.",
        ),
        Code::ServiceUnavailable => (
            S::SERVICE_UNAVAILABLE,
            "A store or Docker is unavailable, or time ran out while the operation goes on.",
        ),
        Code::InternalError => (S::INTERNAL_SERVER_ERROR, "A fault in the Runtime Manager."),
    }
}

impl From<Failure> for ApiError {
    fn from(Failure { code, message }: Failure) -> Self {
        Self::new(describe(code).0, code.as_str(), message)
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
