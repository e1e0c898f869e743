//! Reads on in the histories of many games at once.

use crate::{
    StoreError, Time,
    store::{
        Store,
        sql::{sql, texts},
    },
    values::{GameId, RuntimeStatus},
};

/// A page ends after this many events, or with the event that brings it over this many bytes.
const MAX_EVENTS: i64 = 64;
const MAX_BYTES: i64 = 8 << 10;

/// The first of the kept events that follow a position, and where their game stood at that moment.
#[derive(Debug, Default)]
pub struct EventPage {
    /// Each is a position, a time and a stored [`crate::Event`], in order.
    pub events: Vec<(i64, Time, String)>,
    /// The position of the game's latest event.
    pub head: i64,
    pub has_ended: bool,
}

impl Store {
    /// One page for each game and position, in the same order.
    pub async fn event_pages(
        &self,
        after: &[(&GameId, i64)],
    ) -> Result<Vec<EventPage>, StoreError> {
        let text = "
            SELECT asked.number, game.event_position, game.status, position, kept.created_at, body
            FROM unnest($1, $2) WITH ORDINALITY AS asked (game_id, after, number)
            CROSS JOIN LATERAL (
                SELECT event_position, status FROM runtime_records WHERE game_id = asked.game_id LIMIT 1
            ) AS game
            LEFT JOIN LATERAL (
                SELECT position, created_at, body,
                       sum(octet_length(body)) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING) AS bytes
                FROM game_events WHERE game_id = asked.game_id AND position > after
                ORDER BY position LIMIT $3
            ) AS kept ON bytes - octet_length(body) < $4
            ORDER BY asked.number, position";
        let positions: Vec<i64> = after.iter().map(|(_, position)| *position).collect();
        let values = [
            texts(after.iter().map(|(game, _)| game.as_str())),
            positions.into(),
            MAX_EVENTS.into(),
            MAX_BYTES.into(),
        ];
        let mut pages: Vec<EventPage> = after.iter().map(|_| EventPage::default()).collect();
        for row in self.0.query(sql(text, values)).await? {
            let page = &mut pages[row.try_get::<i64>("", "number")? as usize - 1];
            page.head = row.try_get("", "event_position")?;
            page.has_ended = row.try_get::<RuntimeStatus>("", "status")?.has_ended();
            if let Some(position) = row.try_get("", "position")? {
                let event = (
                    position,
                    row.try_get("", "created_at")?,
                    row.try_get("", "body")?,
                );
                page.events.push(event);
            }
        }
        Ok(pages)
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
