//! A row of the operation log.

use gamemaster_entities::values::GameId;
use sea_orm::entity::prelude::*;

/// Kinds, sources and codes are read as text, since a newer release may have written others.
#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "operation_log")]
pub struct Model {
    #[sea_orm(primary_key)]
    pub id: i64,
    pub game_id: GameId,
    pub op_kind: String,
    pub op_source: String,
    pub source_ref: Option<String>,
    pub image_ref: Option<String>,
    pub container_id: Option<String>,
    pub stop_reason: Option<String>,
    pub outcome: String,
    pub error_code: Option<String>,
    pub error_message: Option<String>,
    pub started_at: DateTimeUtc,
    pub finished_at: DateTimeUtc,
    /// Every success must have one, or a trigger takes the row for one of release 0.1.0.
    pub desired_status: Option<String>,
    pub request_key: Option<String>,
    /// The name of the token that asked.
    pub actor: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
