//! Why something was refused or failed, in the form that callers, job rows and the audit log share.

use crate::values::text_enum;

text_enum! {
    /// The stable error codes.
    ErrorCode {
        InvalidRequest,
        Forbidden,
        NotFound,
        RuntimeNotFound,
        EngineVersionNotFound,
        JobNotFound,
        Conflict,
        RuntimeNotRunning,
        EngineVersionInUse,
        SemverPatchOnly,
        CursorExpired,
        EngineUnreachable,
        EngineProtocolViolation,
        EngineValidationError,
        ServiceUnavailable,
        InternalError,
        RolloutNotFound,
    }
}

/// A stable code and a message that is safe to store.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{code}: {message}")]
pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
    /// The engine's own reply, which goes with `engine_validation_error`. It need not be JSON.
    pub engine_response: Option<String>,
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl AsRef<str>) -> Self {
        Self {
            code,
            message: storable(message.as_ref()),
            engine_response: None,
        }
    }

    pub fn runtime_not_found(game_id: &crate::values::GameId) -> Self {
        let message = format!("game {game_id} is not registered");
        Self::new(ErrorCode::RuntimeNotFound, message)
    }
}

/// The refusal to act on `subject`, if any of its columns are unreadable.
pub(crate) fn refuse_unreadable(
    subject: std::fmt::Arguments<'_>,
    columns: &[String],
) -> Result<(), Failure> {
    if columns.is_empty() {
        return Ok(());
    }
    let message = format!(
        "this release cannot read {} of {subject}",
        columns.join(", ")
    );
    Err(Failure::new(ErrorCode::Conflict, message))
}

const MAX_STORED_TEXT: usize = 4096;

/// Makes a neighbour's text fit for PostgreSQL: no NUL, and at most 4 KiB.
pub fn storable(text: &str) -> String {
    let cut = &text[..text.floor_char_boundary(MAX_STORED_TEXT)];
    let mut clean = cut.replace('\0', "\u{fffd}");
    clean.truncate(clean.floor_char_boundary(MAX_STORED_TEXT));
    clean
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_text_has_no_nul_and_is_cut_between_characters() {
        assert_eq!(storable("a\0b"), "a\u{fffd}b");
        assert_eq!(storable(&"€".repeat(2000)), "€".repeat(1365));
        assert_eq!(storable(&"\0".repeat(5000)), "\u{fffd}".repeat(1365));
    }
}
