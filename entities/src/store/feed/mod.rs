//! What the event feed reads: pages of a game's history, hints that it has grown, and the
//! games of a player.

mod hints;
mod history;
mod past_players;
mod player_games;

pub use hints::{Head, Listener};
pub use history::{EventPage, FeedEvent};
pub use past_players::PastGame;
pub use player_games::{PlayerGame, Span};
