//! How signals reach a cache without knowing it.

use gamemaster_entities::values::GameId;

/// Something that keeps copies of games, and must drop those that are out of date.
pub(crate) trait Invalidate: Send + Sync {
    fn invalidate(&self, game: &GameId);
    fn invalidate_all(&self);
}
