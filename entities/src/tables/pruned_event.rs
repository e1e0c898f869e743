//! The nonces of the pruned events at which a feed's cursor can still stand. A trigger on
//! `game_events` writes them.

use sea_orm::entity::prelude::*;

use crate::values::GameId;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "pruned_events")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub position: i64,
    pub nonce: i64,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
