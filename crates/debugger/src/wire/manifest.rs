//! What a process says of itself, so that tools can find it and choose a route.

use std::collections::BTreeMap;

use rmcp::schemars::{self, JsonSchema};
use serde::{Deserialize, Serialize};

pub(crate) const MANIFEST_VERSION: u32 = 1;
pub(crate) const TRANSPORT: &str = "unix";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[schemars(inline)]
pub(crate) struct RouteId {
    pub(crate) process_nonce: u64,
    pub(crate) context_id: u64,
    pub(crate) surface_kind: SurfaceKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(inline)]
pub(crate) enum SurfaceKind {
    WindowedGame,
    HeadlessContext,
    ToolContext,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CapabilityState {
    Ready,
    Disabled,
    Unavailable,
    Faulted,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct RouteSummary {
    pub(crate) route_id: RouteId,
    pub(crate) label: Option<String>,
    pub(crate) attachable: bool,
    pub(crate) capabilities: BTreeMap<String, CapabilityState>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Endpoint {
    pub(crate) transport: String,
    pub(crate) location: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Manifest {
    pub(crate) manifest_version: u32,
    pub(crate) pid: u32,
    pub(crate) process_nonce: u64,
    pub(crate) executable: String,
    pub(crate) endpoint: Endpoint,
    pub(crate) routes: Vec<RouteSummary>,
    pub(crate) published_at_unix_ms: u64,
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::SurfaceKind::{self, *};

    #[test]
    fn a_surface_kind_has_one_spelling() {
        for (kind, name, wrong) in [
            (WindowedGame, "windowed_game", "WindowedGame"),
            (HeadlessContext, "headless_context", "headless-context"),
            (ToolContext, "tool_context", "TOOL_CONTEXT"),
        ] {
            assert_eq!(json!(kind), name);
            assert_eq!(from_value::<SurfaceKind>(json!(name)).unwrap(), kind);
            assert!(from_value::<SurfaceKind>(json!(wrong)).is_err());
        }
    }
}
