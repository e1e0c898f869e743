//! The runs of events that a player's feed cursor refers to, numbered for each player.

use sea_orm::entity::prelude::*;

use crate::values::{GameId, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "player_spans")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: UserId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub number: i64,
    /// The position of the span's last event, once it is closed.
    pub through: Option<i64>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {
    #[sea_orm(
        belongs_to = "super::player::Entity",
        from = "(Column::GameId, Column::UserId)",
        to = "(super::player::Column::GameId, super::player::Column::UserId)",
        on_delete = "Cascade"
    )]
    Player,
}

impl ActiveModelBehavior for ActiveModel {}
