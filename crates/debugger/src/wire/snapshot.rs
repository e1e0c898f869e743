//! The view of one route at one moment.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::Value;

use super::manifest::{CapabilityState, RouteId};

pub(crate) const SNAPSHOT_VERSION: u32 = 1;
pub(crate) const SNAPSHOT_SCHEMA: &str = "debugger_snapshot_v1";

#[derive(Debug, Serialize)]
pub(crate) struct Snapshot {
    pub(crate) snapshot_version: u32,
    pub(crate) route_id: RouteId,
    pub(crate) frame: FrameState,
    pub(crate) selection: Selection,
    pub(crate) scene: Scene,
    pub(crate) entities: Vec<Entity>,
    pub(crate) services: Vec<ServiceHealth>,
    pub(crate) stats: Stats,
    pub(crate) diagnostics: Diagnostics,
    pub(crate) debugger: DebuggerState,
}

#[derive(Debug, Serialize)]
pub(crate) struct FrameState {
    pub(crate) index: u64,
    pub(crate) delta_seconds: f32,
    pub(crate) total_seconds: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Selection {
    pub(crate) scene_id: String,
    pub(crate) entity_id: Option<u64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Scene {
    pub(crate) active_scene: String,
    pub(crate) entity_count: u32,
}

#[derive(Debug, Serialize)]
pub(crate) struct Entity {
    pub(crate) entity_id: u64,
    pub(crate) name: Option<String>,
    pub(crate) components: BTreeMap<&'static str, Value>,
}

impl Entity {
    pub(crate) fn new(entity_id: u64, name: impl Into<String>) -> Self {
        Self {
            entity_id,
            name: Some(name.into()),
            components: BTreeMap::new(),
        }
    }

    pub(crate) fn with(mut self, component: &'static str, state: Value) -> Self {
        self.components.insert(component, state);
        self
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct ServiceHealth {
    pub(crate) name: &'static str,
    pub(crate) state: CapabilityState,
    pub(crate) owner: &'static str,
    pub(crate) detail: Option<String>,
    pub(crate) updated_frame: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Stats {
    pub(crate) render: RenderStats,
    pub(crate) memory: MemoryStats,
    pub(crate) network: NetworkStats,
}

#[derive(Debug, Serialize)]
pub(crate) struct RenderStats {
    pub(crate) draw_calls: u32,
}

#[derive(Debug, Serialize)]
pub(crate) struct MemoryStats {
    pub(crate) tracked_bytes: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct NetworkStats {
    pub(crate) bytes_sent: u64,
    pub(crate) bytes_received: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Diagnostics {
    pub(crate) errors: Vec<String>,
    pub(crate) last_fault: Option<String>,
    /// Why the game is not moving. The process has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) diagnosis: Option<Value>,
    /// The end of what the game's engine wrote before it last died.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) last_engine_output: Option<String>,
}

#[derive(Debug, Serialize)]
pub(crate) struct DebuggerState {
    pub(crate) paused: bool,
    pub(crate) time_scale: f32,
    pub(crate) attached_clients: u32,
}
