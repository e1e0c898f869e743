//! Who a user is inside an engine. These are the columns of a player that callers see.

use sea_orm::entity::prelude::*;

use crate::values::{GameId, RaceName, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "player_mappings")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_id: UserId,
    pub race_name: RaceName,
    pub engine_player_uuid: Uuid,
    pub created_at: DateTimeUtc,
    pub banished_at: Option<DateTimeUtc>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
