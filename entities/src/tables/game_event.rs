//! Each game's history, which is also the outbox of the Lobby's stream.

use sea_orm::entity::prelude::*;

use crate::{Event, EventId, values::GameId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "game_events")]
pub struct Model {
    pub id: i64,
    #[sea_orm(primary_key, auto_increment = false)]
    pub game_id: GameId,
    /// Counts from 1 within the game, with no gaps.
    #[sea_orm(primary_key, auto_increment = false)]
    pub position: i64,
    pub body: String,
    pub created_at: DateTimeUtc,
    pub published_at: Option<DateTimeUtc>,
    /// Tells this event from a lost one that had its position. See [`EventId`].
    pub nonce: Option<i64>,
    /// The game's deadline when the event was committed. Release 0.1.0 leaves it null.
    pub next_generation_at: Option<DateTimeUtc>,
    /// The columns that this release cannot decode. Their fields hold placeholders.
    #[sea_orm(ignore)]
    pub unreadable: Vec<String>,
}

#[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
pub enum Relation {}

impl ActiveModelBehavior for ActiveModel {}

impl Model {
    pub fn event_id(&self) -> EventId<'_> {
        EventId::new(&self.game_id, self.position, self.nonce)
    }

    pub fn event(&self) -> serde_json::Result<Event> {
        crate::event::read_stored(&self.body, &self.unreadable)
    }
}
