//! Where each game's engine listens. Triggers on `runtime_records` add and remove the rows.

use sea_orm::entity::prelude::*;

use crate::values::GameId;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "engine_addresses")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    /// Null until a replica has worked it out from the game's endpoint.
    pub address: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
