//! A player's games, numbered so that a short cursor can speak of all of them.
//!
//! A *span* is a run of one game's events. A player's spans are numbered 1, 2, 3 in the order in
//! which they are written, under a lock on the player, so "all spans up to 7" never changes its
//! meaning. A span is closed once its game is over for the player. Should that game have more to
//! tell after all, the rest becomes a new span. Readers keep all this up as they need it: it costs
//! a turn nothing, and they number only what is committed already.

use std::{collections::HashMap, sync::LazyLock};

use sea_orm::{FromQueryResult, Statement};

use super::history::PRUNED_THROUGH;
use crate::{
    StoreError,
    store::{
        Store,
        session::bounded,
        sql::{sql, texts},
    },
    values::{GameId, UserId},
};

/// The `user_key` of the user `$1`.
pub(super) const USER_KEY: &str = "encode(sha256(convert_to($1, 'UTF8')), 'hex')";

/// One game of one player.
#[derive(Clone, Debug)]
pub struct PlayerGame {
    pub game_id: GameId,
    /// The player's feed of it begins after this position, which is 0 unless they are a substitute.
    pub joined_after: i64,
    /// The position of the latest event that the player may see.
    pub head: i64,
    pub pruned_through: i64,
    pub is_banished: bool,
    /// The game has ended, or the player is banished.
    pub is_over: bool,
    /// Oldest first, and never empty. Only the last can be open.
    pub spans: Vec<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub number: i64,
    /// The position of its last event, once it is closed.
    pub through: Option<i64>,
}

#[derive(FromQueryResult)]
struct Row {
    game_id: GameId,
    joined_after: i64,
    head: i64,
    pruned_through: i64,
    is_banished: bool,
    is_over: bool,
    is_stale: bool,
    number: Option<i64>,
    through: Option<i64>,
}

/// The games of user `$1`, each with its latest span. It is stale if it needs a span, or has one
/// to close.
const GAMES: &str = "
    games AS (
        SELECT *, number IS NULL OR coalesce(through < head, is_over) AS is_stale FROM (
            SELECT game_id, event_position, mapping.created_at, coalesce(joined_after, 0) AS joined_after,
                   least(event_position, banished_position) AS head,
                   banished_position IS NOT NULL AS is_banished,
                   banished_position IS NOT NULL OR status IN ('stopped', 'finished') AS is_over
            FROM player_mappings mapping JOIN runtime_records USING (game_id) WHERE user_id = $1
        ) AS game LEFT JOIN LATERAL (
            SELECT number, through FROM player_spans WHERE game_id = game.game_id AND user_id = $1
            ORDER BY number DESC LIMIT 1
        ) AS latest ON true)";

/// The highest number that a span of user `$1` has ever had.
pub(super) static LATEST_SPAN: LazyLock<String> = LazyLock::new(|| {
    format!(
        "greatest(0, (SELECT max(last_span) FROM past_players WHERE user_key = {USER_KEY}),
                  (SELECT max(number) FROM player_mappings JOIN player_spans USING (game_id, user_id) WHERE user_id = $1))"
    )
});

/// Until the transaction ends, no other one numbers a span of this user's.
pub(super) fn lock_spans_of(user: &UserId) -> Statement {
    let lock = "SELECT pg_advisory_xact_lock(hashtextextended('player_spans ' || $1, 0))";
    sql(lock, [user.as_str().into()])
}

impl Store {
    /// All games in which a player has a race, with their spans brought up to date.
    pub async fn player_games(&self, user: &UserId) -> Result<Vec<PlayerGame>, StoreError> {
        let mut rows = self.span_rows(user).await?;
        if rows.iter().any(|row| row.is_stale) {
            self.write_spans(user).await?;
            rows = self.span_rows(user).await?;
        }
        let game = |rows: &[Row]| {
            let span = |row: &Row| {
                Some(Span {
                    number: row.number?,
                    through: row.through,
                })
            };
            let row = &rows[0];
            Some(PlayerGame {
                // A game that has registered this very moment is left for the next look.
                spans: rows.iter().map(span).collect::<Option<_>>()?,
                game_id: row.game_id.clone(),
                joined_after: row.joined_after,
                head: row.head,
                pruned_through: row.pruned_through.min(row.head),
                is_banished: row.is_banished,
                is_over: row.is_over,
            })
        };
        Ok(rows
            .chunk_by(|a, b| a.game_id == b.game_id)
            .filter_map(game)
            .collect())
    }

    async fn span_rows(&self, user: &UserId) -> Result<Vec<Row>, StoreError> {
        let text = format!(
            "WITH {GAMES}
             SELECT game.game_id, joined_after, head, {PRUNED_THROUGH} AS pruned_through, is_banished, is_over, is_stale,
                    span.number, span.through
             FROM games game LEFT JOIN player_spans span ON span.game_id = game.game_id AND user_id = $1
             ORDER BY game.game_id, span.number"
        );
        self.0.rows(sql(text, [user.as_str().into()])).await
    }

    async fn write_spans(&self, user: &UserId) -> Result<(), StoreError> {
        let tx = self.begin().await?.0;
        tx.execute(lock_spans_of(user)).await?;
        let latest = &*LATEST_SPAN;
        let text = format!(
            "WITH {GAMES},
             closed AS (
                 UPDATE player_spans span SET through = head FROM games
                 WHERE user_id = $1 AND span.game_id = games.game_id AND span.through IS NULL AND is_over)
             INSERT INTO player_spans (game_id, user_id, number, through)
             SELECT game_id, $1,
                    {latest} + row_number() OVER (ORDER BY created_at, game_id),
                    CASE WHEN is_over THEN head END
             FROM games WHERE number IS NULL OR through < head"
        );
        tx.execute(sql(text, [user.as_str().into()])).await?;
        bounded(tx.timeout, tx.connection.commit()).await
    }

    /// The users of each of these games, banished and replaced ones included.
    pub async fn users_of(
        &self,
        games: &[GameId],
    ) -> Result<HashMap<GameId, Vec<String>>, StoreError> {
        let text = "SELECT game, ARRAY(SELECT user_id FROM player_mappings WHERE game_id = game
                                       UNION ALL SELECT user_id FROM past_players WHERE game_id = game) AS users
                    FROM unnest($1) AS game";
        let rows = self
            .0
            .query(sql(text, [texts(games.iter().map(GameId::as_str))]))
            .await?;
        rows.iter()
            .map(|row| Ok((row.try_get("", "game")?, row.try_get("", "users")?)))
            .collect()
    }
}
