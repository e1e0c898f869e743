//! The outbox of the notification intents.

use sea_orm::entity::prelude::*;

use crate::values::GameId;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "notifications")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    /// The position of the event that it tells of.
    #[sea_orm(primary_key, auto_increment = false)]
    pub position: i64,
    /// A [`crate::Notice`], as JSON.
    pub body: String,
    pub created_at: DateTimeUtc,
    pub run_at: DateTimeUtc,
    /// Also set when the notification is given up.
    pub published_at: Option<DateTimeUtc>,
    /// The nonce of the event that it tells of.
    pub nonce: Option<i64>,
    /// How often the Lobby has answered that it does not know the game.
    pub lobby_refusals: i32,
    /// The name under which an alarm was first published.
    pub game_name: Option<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}
