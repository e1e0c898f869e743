//! When a replica last served, and the latest time for which none did.

use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "uptime")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub is_only_row: bool,
    pub served_at: DateTimeUtc,
    pub down_from: Option<DateTimeUtc>,
    pub down_until: Option<DateTimeUtc>,
    pub graced_through: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
