//! The names that release 0.1.0 used. They stay so that programs written against it still compile.

use std::time::Duration;

use crate::Time;
pub use crate::store::PlayerGame as Seat;
use crate::store::{EventPage, Store, StoreError};
pub use crate::tables::job::Attempt;
use crate::values::{GameId, UserId};

/// An [`EventPage`] without its nonces.
#[derive(Debug, Default)]
pub struct Stretch {
    /// Each is a position, a time and a stored [`crate::Event`], in order.
    pub events: Vec<(i64, Time, String)>,
    pub head: i64,
    pub has_ended: bool,
}

impl Store {
    /// The same as [`Self::statement_timeout`].
    pub fn patience(&self) -> Duration {
        self.statement_timeout()
    }

    /// The same as [`Self::player_games`].
    pub async fn seats(&self, user: &UserId) -> Result<Vec<Seat>, StoreError> {
        self.player_games(user).await
    }

    /// Like [`Self::event_pages`], without the nonces.
    pub async fn stretches(&self, after: &[(&GameId, i64)]) -> Result<Vec<Stretch>, StoreError> {
        let stretch = |page: EventPage| Stretch {
            events: page
                .events
                .into_iter()
                .map(|event| (event.position, event.created_at, event.body))
                .collect(),
            head: page.head,
            has_ended: page.has_ended,
        };
        let pages = self.event_pages(after).await?;
        Ok(pages.into_iter().map(stretch).collect())
    }
}
