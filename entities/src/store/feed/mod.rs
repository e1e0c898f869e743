//! What the event feed reads: stretches of a game's history, hints that it has grown, and the
//! games of a player.

mod hints;
mod history;
mod seats;

pub use hints::{Head, Listener};
pub use history::Stretch;
pub use seats::{Seat, Span};
