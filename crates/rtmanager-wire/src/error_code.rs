//! The codes with which the Runtime Manager refuses or fails a request.

use crate::text_enum::text_enum;

text_enum! {
    /// The `code` of a REST error, and the `error_code` of a job's result.
    ErrorCode {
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
        PreconditionFailed,
        SnapshotNotFound,
        SnapshotDamaged,
        SnapshotFailed,
    }
}

impl ErrorCode {
    pub fn http_status(self) -> u16 {
        self.describe().0
    }

    /// The explanation that the OpenAPI document gives.
    pub fn meaning(self) -> &'static str {
        self.describe().1
    }

    /// Whether the manager notifies the administrators of a failure with this code, unless it is
    /// that of a guarded restart.
    pub fn is_notified(self) -> bool {
        matches!(
            self,
            Self::StartConfigInvalid | Self::ImagePullFailed | Self::ContainerStartFailed
        )
    }

    fn describe(self) -> (u16, &'static str) {
        match self {
            Self::InvalidRequest => (400, "The input is malformed; the message names the field."),
            Self::Forbidden => (403, "A browser sent this from another site."),
            Self::NotFound => (404, "There is no such route."),
            Self::RuntimeNotFound => (404, "The game has never been started."),
            Self::Conflict => (
                409,
                "Another operation is under way, or the game's status forbids this one.",
            ),
            Self::ImageRefNotSemver => (
                422,
                "The old or the new image's tag is not a semantic version.",
            ),
            Self::SemverPatchOnly => (422, "The new tag has another major or minor number."),
            Self::StartConfigInvalid => (
                422,
                "The image reference, its labels, the network, the state directory or the port range is unusable.",
            ),
            Self::ImagePullFailed => (
                502,
                "The image is not to be had. A running engine was left running.",
            ),
            Self::ContainerStartFailed => (
                502,
                "The engine did not start, ended at once, or could not be recorded.",
            ),
            Self::ServiceUnavailable => (
                503,
                "A store or Docker is unavailable, or time ran out while the operation goes on.",
            ),
            Self::PreconditionFailed => (412, "A guard does not hold, and nothing was done."),
            Self::SnapshotNotFound => {
                (404, "The game has no such snapshot. The save is unchanged.")
            }
            Self::SnapshotDamaged => (
                422,
                "The snapshot is cut short, damaged or unsafe to unpack. The save is unchanged.",
            ),
            Self::SnapshotFailed => (
                502,
                "The snapshot store is full or away, time ran out, or the folder cannot be copied. The save is unchanged.",
            ),
            Self::InternalError => (500, "A fault in the Runtime Manager."),
        }
    }
}
