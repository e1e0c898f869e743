//! The names that release 0.1.0 used. They stay so that programs written against it still compile.

use std::time::Duration;

pub use crate::store::{EventPage as Stretch, PlayerGame as Seat};
use crate::store::{Store, StoreError};
pub use crate::tables::job::Attempt;
use crate::values::{GameId, UserId};

impl Store {
    /// The same as [`Self::statement_timeout`].
    pub fn patience(&self) -> Duration {
        self.statement_timeout()
    }

    /// The same as [`Self::player_games`].
    pub async fn seats(&self, user: &UserId) -> Result<Vec<Seat>, StoreError> {
        self.player_games(user).await
    }

    /// The same as [`Self::event_pages`].
    pub async fn stretches(&self, after: &[(&GameId, i64)]) -> Result<Vec<Stretch>, StoreError> {
        self.event_pages(after).await
    }
}
