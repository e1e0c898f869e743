//! What a failed call to the Runtime Manager means.

use gamemaster_entities::Failure;
use gamemaster_rtmanager_wire::ErrorCode;
use serde::Deserialize;

use crate::CallError;

/// Why a guarded restart or patch failed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplaceError {
    /// A guard does not hold, and nothing was done.
    #[error(transparent)]
    PreconditionFailed(CallError),
    /// The manager has no record of the game.
    #[error(transparent)]
    UnknownGame(CallError),
    #[error(transparent)]
    Other(CallError),
}

impl ReplaceError {
    pub fn cause(&self) -> &CallError {
        let (Self::PreconditionFailed(cause) | Self::UnknownGame(cause) | Self::Other(cause)) =
            self;
        cause
    }
}

impl From<CallError> for ReplaceError {
    fn from(error: CallError) -> Self {
        match error_code(&error) {
            Some(ErrorCode::PreconditionFailed) => Self::PreconditionFailed(error),
            Some(ErrorCode::RuntimeNotFound) => Self::UnknownGame(error),
            _ => Self::Other(error),
        }
    }
}

/// Turns a refusal with one of these codes into `None`.
pub(super) fn unless<T>(
    reply: Result<T, CallError>,
    codes: &[ErrorCode],
) -> Result<Option<T>, CallError> {
    match reply {
        Err(error) if error_code(&error).is_some_and(|code| codes.contains(&code)) => Ok(None),
        other => other.map(Some),
    }
}

/// The inside of the manager's error envelope. The code is text, since a newer one may have more.
#[derive(Deserialize)]
struct Cause {
    code: String,
    message: String,
}

fn cause(error: &CallError) -> Option<Cause> {
    #[derive(Deserialize)]
    struct Envelope {
        error: Cause,
    }
    let CallError::Status { body, .. } = error else {
        return None;
    };
    Some(serde_json::from_slice::<Envelope>(body).ok()?.error)
}

/// The Runtime Manager's own code for a failed call, if it gave one.
pub fn error_code(error: &CallError) -> Option<ErrorCode> {
    cause(error)?.code.parse().ok()
}

/// What our callers are told of a failed call: the Runtime Manager's own message, if it gave one.
pub fn failure(error: &CallError) -> Failure {
    let message = match cause(error) {
        Some(Cause { code, message }) => format!("Runtime Manager: {code}: {message}"),
        None => format!("Runtime Manager: {error}"),
    };
    Failure::new(gamemaster_entities::ErrorCode::ServiceUnavailable, message)
}
