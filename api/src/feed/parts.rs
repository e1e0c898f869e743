//! A player's part in each of their games: one that goes on, one that was handed over, or one of
//! which only numbers are left.

use gamemaster_entities::values::GameId;
use gamemaster_entities::{PastGame, PlayerGame, Span};

pub(super) struct Part {
    /// There is none once its events can no longer be read.
    pub(super) game: Option<GameId>,
    /// The player's feed of the game begins after this position.
    pub(super) joined_after: i64,
    /// Nothing up to this position can be sent.
    pub(super) pruned_through: i64,
    /// The position of the latest event that the player may see.
    pub(super) head: i64,
    /// No later event will ever be the player's to see.
    pub(super) is_cut_off: bool,
    /// The game goes on, and the player with it.
    pub(super) is_playing: bool,
    pub(super) spans: Vec<Span>,
    /// For a past game, the digest of the event at the head and whether that had a nonce.
    pub(super) last_event: Option<(u32, bool)>,
}

impl From<PlayerGame> for Part {
    fn from(game: PlayerGame) -> Self {
        Self {
            game: Some(game.game_id),
            joined_after: game.joined_after,
            pruned_through: game.pruned_through.max(game.joined_after),
            head: game.head,
            is_cut_off: game.is_banished,
            is_playing: !game.is_over,
            spans: game.spans,
            last_event: None,
        }
    }
}

impl From<PastGame> for Part {
    fn from(game: PastGame) -> Self {
        Self {
            game: game.game_id,
            joined_after: game.joined_after,
            pruned_through: game.pruned_through.max(game.joined_after),
            head: game.head,
            is_cut_off: true,
            is_playing: false,
            spans: game.spans,
            last_event: Some((game.head_digest, game.has_nonce)),
        }
    }
}
