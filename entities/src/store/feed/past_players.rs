//! Keeps a player's cursors good after a game has ceased to be theirs.
//!
//! A cursor counts spans and sums up the last event of every game, so a game cannot simply vanish
//! from under it. After a hand-over the player's spans move here, and the game can still be read up
//! to that event. After a purge only numbers are left: enough to know a cursor that had read the
//! game to its end, and never to give its spans' numbers to another game.

use sea_orm::{FromQueryResult, prelude::Json};

use super::{
    history::{NONCE_AT, PRUNED_THROUGH},
    player_games::{LATEST_SPAN, Span, USER_KEY, lock_spans_of},
};
use crate::{
    EventId, StoreError,
    store::{Store, Tx, sql::sql},
    values::{GameId, UserId},
};

/// A game in which a player no longer has a race.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PastGame {
    /// There is none once its events can no longer be read.
    pub game_id: Option<GameId>,
    /// The player's feed of it began after this position.
    pub joined_after: i64,
    pub pruned_through: i64,
    /// The position of the last event that was the player's to see.
    pub head: i64,
    /// That event's [`EventId::digest`], and whether it had a nonce.
    pub head_digest: u32,
    pub has_nonce: bool,
    /// Oldest first, never empty, and all closed.
    pub spans: Vec<Span>,
}

#[derive(FromQueryResult)]
struct Row {
    game_id: Option<GameId>,
    joined_after: i64,
    pruned_through: i64,
    head: i64,
    head_digest: i64,
    has_nonce: bool,
    spans: Json,
}

/// A player of a game that is being purged, and the last event that was theirs to see.
#[derive(FromQueryResult)]
struct Leaver {
    user_id: UserId,
    after: i64,
    nonce: Option<i64>,
}

impl Store {
    pub async fn past_games(&self, user: &UserId) -> Result<Vec<PastGame>, StoreError> {
        let text = format!(
            "SELECT game.game_id, joined_after, head, head_digest, has_nonce, spans,
                    least(head, {PRUNED_THROUGH}) AS pruned_through
             FROM past_players past LEFT JOIN runtime_records game ON game.game_id = past.game_id
             WHERE user_key = {USER_KEY} ORDER BY last_span"
        );
        let rows: Vec<Row> = self.0.rows(sql(text, [user.as_str().into()])).await?;
        let game = |row: Row| {
            let spans: Vec<(i64, i64)> = serde_json::from_value(row.spans).map_err(|cause| {
                StoreError::Refused(format!("the spans of a past game are unreadable: {cause}"))
            })?;
            let span = |(number, through)| Span {
                number,
                through: Some(through),
            };
            Ok(PastGame {
                game_id: row.game_id,
                joined_after: row.joined_after,
                pruned_through: row.pruned_through,
                head: row.head,
                head_digest: row.head_digest as u32,
                has_nonce: row.has_nonce,
                spans: spans.into_iter().map(span).collect(),
            })
        };
        rows.into_iter().map(game).collect()
    }
}

impl Tx {
    /// Ends a player's feed of a locked game at the event `last`, and moves their spans here.
    pub(in crate::store) async fn close_spans(
        &self,
        user: &UserId,
        last: EventId<'_>,
    ) -> Result<(), StoreError> {
        self.0.execute(lock_spans_of(user)).await?;
        // The events that no span covers yet get one now, since no reader can write it later.
        let text = format!(
            "WITH moved AS (
                 DELETE FROM player_spans WHERE user_id = $1 AND game_id = $2
                 RETURNING number, coalesce(through, $3) AS through),
             spans AS (
                 TABLE moved UNION ALL
                 SELECT {} + 1, $3 WHERE NOT EXISTS (SELECT FROM moved WHERE through = $3))
             INSERT INTO past_players (user_key, last_span, spans, joined_after, head, head_digest,
                                       has_nonce, game_id, user_id)
             SELECT {USER_KEY}, max(number), jsonb_agg(jsonb_build_array(number, through) ORDER BY number),
                    (SELECT coalesce(joined_after, 0) FROM player_mappings WHERE game_id = $2 AND user_id = $1),
                    $3, $4, $5, $2, $1
             FROM spans",
            *LATEST_SPAN
        );
        let values = [
            user.as_str().into(),
            last.game().as_str().into(),
            last.position().into(),
            i64::from(last.digest()).into(),
            last.has_nonce().into(),
        ];
        self.0.execute(sql(text, values)).await.map(drop)
    }

    /// Leaves only numbers of the players of a locked game. One who has never followed it leaves nothing.
    pub(in crate::store) async fn forget_players(&self, game: &GameId) -> Result<(), StoreError> {
        let id = || [game.as_str().into()];
        // A reader that is writing a span is waited for. Two purges lock in the same order.
        let lock = "SELECT pg_advisory_xact_lock(hashtextextended('player_spans ' || user_id, 0))
                    FROM (SELECT user_id FROM player_mappings WHERE game_id = $1 ORDER BY user_id) AS players";
        self.0.execute(sql(lock, id())).await?;
        let text = format!(
            "SELECT user_id, after, {NONCE_AT} AS nonce FROM (
                 SELECT game_id, user_id, least(event_position, banished_position) AS after
                 FROM player_mappings JOIN runtime_records USING (game_id)
                 WHERE game_id = $1 AND user_id IN (SELECT user_id FROM player_spans WHERE game_id = $1)
             ) AS asked"
        );
        for leaver in self.0.rows::<Leaver>(sql(text, id())).await? {
            let last = EventId::new(game, leaver.after, leaver.nonce);
            self.close_spans(&leaver.user_id, last).await?;
        }
        let forget = "UPDATE past_players SET game_id = NULL, user_id = NULL WHERE game_id = $1";
        self.0.execute(sql(forget, id())).await.map(drop)
    }
}
