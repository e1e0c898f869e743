//! What a player's feed cursor still says of a game in which they no longer have a race.

use sea_orm::entity::prelude::*;

use crate::values::{GameId, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "past_players")]
pub struct Model {
    /// A hash of the user's id.
    #[sea_orm(primary_key, auto_increment = false)]
    pub user_key: String,
    #[sea_orm(primary_key, auto_increment = false)]
    pub last_span: i64,
    /// The number and the last position of each span, oldest first.
    pub spans: Json,
    pub joined_after: i64,
    /// The position of the last event that was the player's to see.
    pub head: i64,
    pub head_digest: i64,
    pub has_nonce: bool,
    /// These two are null once the game's events can no longer be read.
    pub game_id: Option<GameId>,
    pub user_id: Option<UserId>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
