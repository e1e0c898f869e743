//! A game's players, with every column. Callers get and build the narrower
//! [`crate::PlayerMapping`], which therefore cannot gain a field.

use sea_orm::entity::prelude::*;

use crate::values::{GameId, RaceName, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "player_mappings")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false, unique_key = "race")]
    pub game_id: GameId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: UserId,
    #[sea_orm(unique_key = "race")]
    pub race_name: RaceName,
    pub engine_player_uuid: Uuid,
    pub created_at: DateTimeUtc,
    pub banished_at: Option<DateTimeUtc>,
    /// The position of the event that tells of the banishment.
    pub banished_position: Option<i64>,
    /// For a substitute, the position after which their feed begins.
    pub joined_after: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::runtime::Entity",
        from = "Column::GameId",
        to = "super::runtime::Column::GameId",
        on_delete = "Cascade"
    )]
    Runtime,
}

impl ActiveModelBehavior for ActiveModel {}
