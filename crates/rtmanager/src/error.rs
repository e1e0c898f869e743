//! Why an operation failed, in the one form that REST replies, job results and the log share.

use std::fmt::Display;

use gamemaster_entities::{StoreError, storable};

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Code {
    InvalidRequest,
    Forbidden,
    NotFound,
    RuntimeNotFound,
    Conflict,
    ImageRefNotSemver,
    SemverPatchOnly,
    StartConfigInvalid,
    ImagePullFailed,
    ContainerStartFailed,
    ServiceUnavailable,
    InternalError,
}

impl Code {
    pub(crate) fn as_str(self) -> &'static str {
        self.into()
    }

    pub(crate) fn because(self, message: impl Display) -> Failure {
        Failure {
            code: self,
            message: storable(&message.to_string()),
        }
    }

    /// Whether the administrators are told of it.
    pub(crate) fn is_notified(self) -> bool {
        matches!(
            self,
            Self::StartConfigInvalid | Self::ImagePullFailed | Self::ContainerStartFailed
        )
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{}: {message}", code.as_str())]
pub(crate) struct Failure {
    pub(crate) code: Code,
    pub(crate) message: String,
}

impl From<sea_orm::DbErr> for Failure {
    fn from(error: sea_orm::DbErr) -> Self {
        match StoreError::from(error) {
            passing @ StoreError::Unavailable(_) => Code::ServiceUnavailable.because(passing),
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
