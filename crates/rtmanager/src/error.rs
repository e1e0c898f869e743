//! Why an operation failed, in the one form that REST replies, job results and the log share.

use std::fmt::Display;

use gamemaster_entities::{StoreError, storable};
pub(crate) use gamemaster_rtmanager_wire::ErrorCode as Code;

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{code}: {message}")]
pub(crate) struct Failure {
    pub(crate) code: Code,
    pub(crate) message: String,
    /// A store or Docker was unavailable, so the same request may succeed later.
    pub(crate) is_outage: bool,
}

/// Makes a failure of a code and a message, as in `Code::Conflict.because("it is busy")`.
pub(crate) trait Because {
    fn because(self, message: impl Display) -> Failure;
}

impl Because for Code {
    fn because(self, message: impl Display) -> Failure {
        Failure {
            code: self,
            is_outage: self == Self::ServiceUnavailable,
            message: storable(&message.to_string()),
        }
    }
}

impl From<sea_orm::DbErr> for Failure {
    fn from(error: sea_orm::DbErr) -> Self {
        match StoreError::from(error) {
            outage @ StoreError::Unavailable(_) => Code::ServiceUnavailable.because(outage),
            refused => Code::InternalError.because(refused),
        }
    }
}

impl From<redis::RedisError> for Failure {
    fn from(error: redis::RedisError) -> Self {
        Code::ServiceUnavailable.because(format!("Redis is unavailable: {error}"))
    }
}

/// Reads a field of a request or a stream entry.
pub(crate) fn parse<T: std::str::FromStr<Err: Display>>(field: &str, text: &str) -> Result<T> {
    text.parse()
        .map_err(|cause| Code::InvalidRequest.because(format!("{field}: {cause}")))
}
