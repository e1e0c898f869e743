//! The loopback port that is reserved for a game.

use gamemaster_entities::values::GameId;
use sea_orm::entity::prelude::*;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "engine_ports")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub port: i32,
    #[sea_orm(unique)]
    pub game_id: GameId,
    pub reserved_at: DateTimeUtc,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
