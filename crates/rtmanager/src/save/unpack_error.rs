//! Why an archive was not unpacked.

use std::io;

#[derive(Debug, thiserror::Error)]
pub(crate) enum UnpackError {
    /// The archive is to blame.
    #[error("{0}")]
    Archive(String),
    #[error(transparent)]
    Disk(#[from] io::Error),
}

pub(super) fn refused(cause: &str) -> UnpackError {
    UnpackError::Archive(cause.to_owned())
}

/// The crate's message can quote any bytes of a header.
pub(super) fn unreadable(error: io::Error) -> UnpackError {
    refused(&format!("it cannot be read: {:?}", error.to_string()))
}
