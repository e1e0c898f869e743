//! Reads on in the histories of many games at once.

use sea_orm::FromQueryResult;

use crate::{
    StoreError, Time,
    store::{
        Store,
        sql::{is_decodable, sql, texts},
    },
    values::{GameId, RuntimeStatus},
};

/// A page ends after this many events, or with the event that brings it over this many bytes.
const MAX_EVENTS: i64 = 64;
const MAX_BYTES: i64 = 8 << 10;

/// The first of the kept events that follow a position, and where their game stood at that moment.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct EventPage {
    pub events: Vec<FeedEvent>,
    /// The nonce of the event at the position that was asked for. If it is not the one that the
    /// reader saw there, the reader has followed a history that the database has lost.
    pub previous_nonce: Option<i64>,
    /// The position of the game's latest event.
    pub head: i64,
    pub has_ended: bool,
}

/// A stored event, with the columns that the feed needs.
#[derive(Debug, FromQueryResult)]
#[non_exhaustive]
pub struct FeedEvent {
    pub position: i64,
    pub nonce: Option<i64>,
    pub created_at: Time,
    /// A [`crate::Event`], as JSON.
    pub body: String,
    /// The game's deadline when the event was committed.
    pub next_generation_at: Option<Time>,
}

/// The nonce of the event at the position `after` of the game `asked`, be it kept or pruned.
pub(super) const NONCE_AT: &str = "(
    SELECT nonce FROM game_events WHERE game_id = asked.game_id AND position = after
    UNION ALL
    SELECT nonce FROM pruned_events WHERE game_id = asked.game_id AND position = after LIMIT 1)";

fn keys(after: &[(&GameId, i64)]) -> [sea_orm::Value; 2] {
    let positions: Vec<i64> = after.iter().map(|(_, position)| *position).collect();
    let games = texts(after.iter().map(|(game, _)| game.as_str()));
    [games, positions.into()]
}

impl Store {
    /// One page for each game and position, in the same order.
    pub async fn event_pages(
        &self,
        after: &[(&GameId, i64)],
    ) -> Result<Vec<EventPage>, StoreError> {
        // An event whose time cannot be decoded comes without its body, and so is unreadable too.
        let is_dated = is_decodable("kept.created_at");
        let has_deadline = is_decodable("next_generation_at");
        let text = format!(
            "SELECT asked.number, game.event_position, game.status, previous_nonce,
                    position, nonce, CASE WHEN {is_dated} THEN body ELSE '' END AS body,
                    CASE WHEN {is_dated} THEN kept.created_at ELSE 'epoch' END AS created_at,
                    CASE WHEN {has_deadline} THEN next_generation_at END AS next_generation_at
             FROM unnest($1, $2) WITH ORDINALITY AS asked (game_id, after, number)
             CROSS JOIN LATERAL (
                 SELECT event_position, status, {NONCE_AT} AS previous_nonce
                 FROM runtime_records WHERE game_id = asked.game_id LIMIT 1
             ) AS game
             LEFT JOIN LATERAL (
                 SELECT position, nonce, created_at, body, next_generation_at,
                        sum(octet_length(body)) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING) AS bytes
                 FROM game_events WHERE game_id = asked.game_id AND position > after
                 ORDER BY position LIMIT $3
             ) AS kept ON bytes - octet_length(body) < $4
             ORDER BY asked.number, position"
        );
        let values = keys(after)
            .into_iter()
            .chain([MAX_EVENTS.into(), MAX_BYTES.into()]);
        let mut pages: Vec<EventPage> = after.iter().map(|_| EventPage::default()).collect();
        for row in self.0.query(sql(text, values)).await? {
            let page = &mut pages[row.try_get::<i64>("", "number")? as usize - 1];
            page.head = row.try_get("", "event_position")?;
            let status = row.try_get::<RuntimeStatus>("", "status");
            page.has_ended = status.is_ok_and(RuntimeStatus::has_ended);
            page.previous_nonce = row.try_get("", "previous_nonce")?;
            if row.try_get::<Option<i64>>("", "position")?.is_some() {
                page.events.push(FeedEvent::from_query_result(&row, "")?);
            }
        }
        Ok(pages)
    }

    /// The nonce of the event at each game and position, in the same order.
    pub async fn nonces_at(&self, at: &[(&GameId, i64)]) -> Result<Vec<Option<i64>>, StoreError> {
        let text = format!(
            "SELECT {NONCE_AT} AS nonce
             FROM unnest($1, $2) WITH ORDINALITY AS asked (game_id, after, number) ORDER BY number"
        );
        let rows = self.0.query(sql(text, keys(at))).await?;
        rows.iter()
            .map(|row| Ok(row.try_get("", "nonce")?))
            .collect()
    }

    /// The position up to which a game's events have been pruned, or `None` for an unknown game.
    pub async fn pruned_through(&self, game: &GameId) -> Result<Option<i64>, StoreError> {
        let text = format!(
            "SELECT {PRUNED_THROUGH} AS through FROM runtime_records game WHERE game_id = $1"
        );
        let row = self.0.query(sql(text, [game.as_str().into()])).await?.pop();
        Ok(row.map(|row| row.try_get("", "through")).transpose()?)
    }
}

/// Positions have no gaps and the pruner takes the oldest first, so nothing needs to be recorded.
pub(super) const PRUNED_THROUGH: &str = "coalesce(
    (SELECT min(position) - 1 FROM game_events WHERE game_id = game.game_id), game.event_position)";
