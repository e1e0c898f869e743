//! Why a game is not moving.

use gamemaster_entities::Time;
use poem_openapi::Object;
use serde::Serialize;

/// Why a game is not moving, and what would get it moving.
#[derive(Object, Serialize)]
pub(crate) struct Diagnosis {
    /// `not_yet_due`, `waiting_for_players`, `postponed`, `in_grace`, `held`, `paused_by_debugger`,
    /// `queue_paused`, `no_workers`, `store_down`, `queued`, `working`, `open_call`, `backing_off`,
    /// `recovering`, `given_up`, `engine_unreachable`, `turn_failed`, `no_deadline`, `unreadable` or
    /// `ended`. Later releases may add to these values.
    cause: String,
    /// Whether nothing is amiss, and nobody has stepped in.
    routine: bool,
    /// For people; its wording may change.
    message: String,
    /// When the game goes on by itself, or is next tried. Null if that is not known.
    #[oai(nullable)]
    until: Option<Time>,
    /// For people. Null if there is nothing to do.
    #[oai(nullable)]
    remedy: Option<String>,
}

impl From<gamemaster_jobs::Diagnosis> for Diagnosis {
    fn from(it: gamemaster_jobs::Diagnosis) -> Self {
        Self {
            cause: <&str>::from(it.cause).to_owned(),
            routine: it.cause.is_routine(),
            message: it.message,
            until: it.until,
            remedy: it.remedy,
        }
    }
}
