//! What debuggers have done to a game's clock. It is a stored format.
//!
//! Each setting names the replica that made it, and holds for as long as that replica lives.

use sea_orm::FromJsonQueryResult;
use serde::{Deserialize, Serialize};

use crate::Time;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, FromJsonQueryResult)]
pub struct DebugClock {
    /// Queries test for this key, so it is absent and never null.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paused_by: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scale: Option<TimeScale>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TimeScale {
    /// At 2, the wait for each tick is half as long.
    pub factor: f64,
    pub set_by: String,
    pub moved: Option<MovedTick>,
}

/// The tick that a time scale moved last, so that it can be put back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MovedTick {
    pub from: Time,
    pub to: Time,
}

impl DebugClock {
    /// The replicas whose settings these are.
    pub fn setters(&self) -> impl Iterator<Item = &String> {
        let scaled_by = self.scale.iter().map(|scale| &scale.set_by);
        self.paused_by.iter().chain(scaled_by)
    }
}
