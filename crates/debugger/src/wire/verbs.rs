//! The verbs' arguments. An MCP client is shown these same types, comments included.

use gamemaster_entities::values::UserId;
use rmcp::schemars::{self, JsonSchema};
use serde::Deserialize;
use serde_json::{Map, Value, value::RawValue};

pub(crate) const MOST_FRAMES: u32 = 1000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct NoArguments {}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SetSelectedEntity {
    /// An entity of the snapshot, or null for none.
    pub(crate) entity_id: Option<u64>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SetPaused {
    pub(crate) paused: bool,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Step {
    /// How many turns to play.
    #[serde(default = "one")]
    #[schemars(range(min = 1, max = MOST_FRAMES))]
    pub(crate) frames: u32,
}

fn one() -> u32 {
    1
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SetTimeScale {
    /// 2 halves the wait for each turn, 0.5 doubles it, and 1 is the schedule's own pace.
    pub(crate) time_scale: f64,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct InjectInput {
    /// The player, as in the snapshot.
    #[schemars(with = "String")]
    pub(crate) user_id: UserId,
    /// The engine's own commands. Each has a `cmd_id`, an `@type` and that type's fields.
    #[schemars(with = "Vec<Map<String, Value>>")]
    pub(crate) commands: Box<RawValue>,
}
