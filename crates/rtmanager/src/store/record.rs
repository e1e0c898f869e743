//! What is known of a game's engine.

use chrono::{SubsecRound, Utc};
use gamemaster_entities::values::GameId;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "runtime_records")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    pub status: Status,
    pub container_id: Option<String>,
    /// Text, since an adopted container may name its image by an id.
    pub image_ref: String,
    pub engine_endpoint: String,
    pub state_path: String,
    pub unhealthy: bool,
    pub replacing: bool,
    pub created_at: DateTimeUtc,
    pub started_at: DateTimeUtc,
    pub stopped_at: Option<DateTimeUtc>,
    pub removed_at: Option<DateTimeUtc>,
    pub last_op_at: DateTimeUtc,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

/// `stopped` still has its container; `removed` has only its state directory.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    DeriveValueType,
    poem_openapi::Enum,
    serde::Serialize,
    strum::Display,
    strum::EnumString,
    strum::VariantArray,
)]
#[sea_orm(value_type = "String")]
#[oai(rename_all = "snake_case")]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    Running,
    Stopped,
    Removed,
}

/// As precise as PostgreSQL keeps it, so that a record reads back as it was written.
pub(crate) fn now() -> DateTimeUtc {
    Utc::now().trunc_subsecs(6)
}

impl Model {
    pub(crate) fn running_container(&self) -> Option<&str> {
        let running = self.status == Status::Running;
        self.container_id.as_deref().filter(|_| running)
    }

    pub(crate) fn stopped(&self) -> Self {
        let now = now();
        Self {
            status: Status::Stopped,
            unhealthy: false,
            replacing: false,
            stopped_at: self.stopped_at.or(Some(now)),
            last_op_at: now,
            ..self.clone()
        }
    }

    pub(crate) fn removed(&self) -> Self {
        Self {
            status: Status::Removed,
            container_id: None,
            removed_at: Some(now()),
            ..self.stopped()
        }
    }
}
