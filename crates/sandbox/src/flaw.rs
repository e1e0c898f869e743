//! Bad engine images, for trying out patches and rollouts. An image has a flaw if its name says so,
//! as in `galaxy/bad-turns:1.4.3`.

use serde_json::json;
use strum::VariantArray;

use crate::http::Reply;

#[derive(Clone, Copy, Debug, PartialEq, strum::AsRefStr, VariantArray)]
#[strum(serialize_all = "kebab-case", prefix = "bad-")]
pub(crate) enum Flaw {
    /// The image cannot be pulled. Only the Runtime Manager's double knows this one.
    Pull,
    /// The engine exits at its start.
    Start,
    /// It hangs up on every call.
    Silence,
    /// It finds no game in its folder.
    Save,
    /// Its status shows a turn that the game is not at.
    Status,
    /// It answers every turn call with 500.
    Turns,
}

impl Flaw {
    pub(crate) fn of(image: &str) -> Option<Self> {
        let is_named = |flaw: &Self| image.contains(flaw.as_ref());
        Self::VARIANTS.iter().copied().find(is_named)
    }

    /// What the engine answers in place of doing its work, if the flaw affects this call.
    pub(crate) fn reply(self, is_status: bool, is_turn: bool) -> Option<Reply> {
        match self {
            Self::Silence => Some(Reply::HangUp),
            Self::Save => Some(Reply::error(
                404,
                "not_found",
                "this build cannot read the saved game",
            )),
            Self::Status if is_status => {
                let state = json!({"turn": 1_000_000, "finished": false, "player": []});
                Some(Reply::json(200, &state))
            }
            Self::Turns if is_turn => Some(Reply::error(
                500,
                "internal_error",
                "this build divides by zero when fleets move",
            )),
            Self::Pull | Self::Start | Self::Status | Self::Turns => None,
        }
    }
}
