//! The calls of the engine contract, and the bodies that go with them. The client sends these, and
//! the contract's OpenAPI document describes them.

use hyper::Method;
use poem_openapi::Object;
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub(super) type Call = (Method, &'static str);

pub(super) const HEALTH: Call = (Method::GET, "/healthz");
pub(super) const INIT: Call = (Method::POST, "/api/v1/admin/init");
pub(super) const STATUS: Call = (Method::GET, "/api/v1/admin/status");
pub(super) const TURN: Call = (Method::PUT, "/api/v1/admin/turn");
pub(super) const BANISH: Call = (Method::POST, "/api/v1/admin/race/banish");
pub(super) const COMMAND: Call = (Method::PUT, "/api/v1/command");
pub(super) const ORDER: Call = (Method::PUT, "/api/v1/order");
pub(super) const REPORT: Call = (Method::GET, "/api/v1/report");

/// The races of a new game.
#[derive(Object, Serialize)]
pub(super) struct NewGame {
    #[oai(validator(min_items = 1, max_items = 1000))]
    pub(super) races: Vec<Race>,
}

#[derive(Object, Serialize)]
#[oai(rename_all = "camelCase")]
#[serde(rename_all = "camelCase")]
pub(super) struct Race {
    pub(super) race_name: String,
}

#[derive(Object, Serialize)]
pub(super) struct Banishment {
    pub(super) race_name: String,
}

/// The client sends a player's own bytes as `cmd`, so it fills this with borrowed text.
#[derive(Serialize)]
pub(super) struct Envelope<Actor, Commands> {
    pub(super) actor: Actor,
    pub(super) cmd: Commands,
}

/// A player's commands or orders.
#[derive(Object)]
pub(super) struct Batch {
    /// The player's race. It comes from the Game Master's roster, so it can be trusted.
    actor: String,
    /// The player's own text, unchecked. By custom each item is an object with `cmd_id` and `@type`.
    cmd: Vec<Value>,
}

/// What has become of each command or order of a batch.
#[derive(Clone, Debug, Deserialize, Object)]
#[non_exhaustive]
pub struct Verdicts {
    pub cmd: Vec<Verdict>,
}

#[derive(Clone, Debug, Deserialize, Object)]
#[non_exhaustive]
pub struct Verdict {
    /// It is null for a command that had none.
    #[oai(nullable)]
    pub cmd_id: Option<String>,
    pub cmd_applied: bool,
    /// Why it was not applied, in the engine's own terms.
    pub cmd_error_code: Option<Value>,
}

impl Verdicts {
    /// The Game Master passes such an answer on unread. It is a player's client that reads it.
    pub fn read(answer: &[u8]) -> Result<Self, crate::CallError> {
        crate::http::parse(answer)
    }
}

#[cfg(test)]
mod tests {
    use poem_openapi::types::{ParseFromJSON, ToJSON};
    use serde_json::json;

    use super::*;

    #[test]
    fn a_batch_is_described_as_it_is_sent() {
        let sent = json!(Envelope {
            actor: "Vogons",
            cmd: [json!({"cmd_id": "1"}), json!(7)]
        });
        let described = Batch::parse_from_json(Some(sent.clone())).ok().unwrap();
        assert_eq!(described.to_json(), Some(sent));
    }
}
