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
    /// The driver works, and cannot do this to this one engine.
    pub(crate) is_of_this_engine: bool,
}

impl Failure {
    pub(crate) fn of_this_engine(mut self) -> Self {
        self.is_of_this_engine = true;
        self
    }

    /// The Game Master holds a failed start against the image, so an outage of ours must not read as one.
    pub(crate) fn for_game_master(mut self) -> Self {
        if self.is_outage {
            self.code = Code::ServiceUnavailable;
        }
        self
    }

    /// The Game Master's recovery counts every failed restart but one that found us unavailable.
    /// So it must get that code for an outage, and never for an engine that cannot be replaced.
    pub(crate) fn for_recovery(mut self) -> Self {
        if self.is_of_this_engine {
            self.code = Code::ContainerStartFailed;
            return self;
        }
        self.for_game_master()
    }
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
            is_of_this_engine: false,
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
