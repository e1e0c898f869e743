//! The one place where an error code gets its HTTP status and its description.

use gamemaster_entities::{ErrorCode, Failure};
use gamemaster_service::http::ApiError;
use gamemaster_service::openapi::ErrorDoc;
use poem::http::StatusCode;
use poem_openapi::ApiResponse;
use poem_openapi::registry::{MetaResponses, Registry};
use serde_json::value::{RawValue, to_raw_value};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// An [`ApiError`] that `?` can make from the errors of our own crates.
pub(crate) struct Error(pub(crate) ApiError);

fn describe(code: ErrorCode) -> (StatusCode, &'static str) {
    use ErrorCode::*;
    use StatusCode as S;
    match code {
        InvalidRequest => (
            S::BAD_REQUEST,
            "The input is malformed; the message names the field.",
        ),
        Forbidden => (
            S::FORBIDDEN,
            "The player or race has no part in the game, or a browser sent this from another site.",
        ),
        NotFound => (
            S::NOT_FOUND,
            "There is no such route or snapshot, or the Runtime Manager has no output of the game.",
        ),
        RuntimeNotFound => (S::NOT_FOUND, "The game is not registered."),
        EngineVersionNotFound => (
            S::NOT_FOUND,
            "The version is unknown, or deprecated where an active one is needed.",
        ),
        JobNotFound => (S::NOT_FOUND, "There is no such job."),
        RolloutNotFound => (S::NOT_FOUND, "There is no such rollout."),
        Conflict => (
            S::CONFLICT,
            "The request contradicts what exists or is under way.",
        ),
        RuntimeNotRunning => (S::CONFLICT, "The game's status does not allow this."),
        EngineVersionInUse => (
            S::CONFLICT,
            "A game that has not finished, or a rollout, uses the version.",
        ),
        SemverPatchOnly => (
            S::CONFLICT,
            "The version has another major or minor number than the game's.",
        ),
        CursorExpired => (
            S::GONE,
            "An event that follows the cursor is no longer kept.",
        ),
        EngineUnreachable => (S::BAD_GATEWAY, "The engine gave no answer, or a 5xx."),
        EngineProtocolViolation => (S::BAD_GATEWAY, "The engine's answer makes no sense."),
        EngineValidationError => (
            S::BAD_GATEWAY,
            "The engine refused; its answer is in `error.engine_response`.",
        ),
        ServiceUnavailable => (
            S::SERVICE_UNAVAILABLE,
            "A store or a neighbour is unavailable, or time ran out.",
        ),
        InternalError => (S::INTERNAL_SERVER_ERROR, "A fault in the Game Master."),
    }
}

pub(crate) fn catalogue() -> Vec<ErrorDoc> {
    let entry = |&code: &ErrorCode| {
        let (status, meaning) = describe(code);
        ErrorDoc {
            code: code.as_str(),
            status: status.as_u16(),
            meaning,
        }
    };
    ErrorCode::ALL.iter().map(entry).collect()
}

impl<T: Into<Failure>> From<T> for Error {
    fn from(failure: T) -> Self {
        let Failure {
            code,
            message,
            engine_response,
        } = failure.into();
        // An answer that is not JSON is given as a string.
        let answer = engine_response.and_then(|text| {
            serde_json::from_str::<Box<RawValue>>(&text)
                .or_else(|_| to_raw_value(&text))
                .ok()
        });
        Self(ApiError::new(describe(code).0, code.as_str(), message).with_engine_response(answer))
    }
}

impl From<Error> for poem::Error {
    fn from(error: Error) -> Self {
        error.0.into()
    }
}

impl ApiResponse for Error {
    fn meta() -> MetaResponses {
        ApiError::meta()
    }

    fn register(_: &mut Registry) {}
}
