//! Publishes games' events to the Lobby's stream, in order per game.
//!
//! An event that this release cannot read may come from a newer one. It is left to that release,
//! with all of its game's events that follow it, while other games go on.

use std::{collections::HashMap, sync::Arc, time::Duration};

use gamemaster_clients::streams;
use gamemaster_entities::{Event, StoreError, StoredEvent, values::GameId};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use opentelemetry::KeyValue;
use tokio::time::Instant;

use super::publisher::OutboxPublisher;
use crate::{
    metrics,
    signals::{POLL, Signals},
};

const BATCH: usize = 1000;

pub(crate) struct Relay {
    publisher: OutboxPublisher,
    signals: Arc<Signals>,
    /// The position of the unreadable event at which each of these games is held back.
    held_back: HashMap<GameId, i64>,
    reviewed_at: Instant,
}

impl Relay {
    pub(crate) fn new(publisher: OutboxPublisher, signals: Arc<Signals>) -> Self {
        Self {
            publisher,
            signals,
            held_back: HashMap::new(),
            reviewed_at: Instant::now(),
        }
    }

    /// Lets those games go on whose unreadable event has been published or mended meanwhile.
    async fn review_held_back(&mut self) -> Result<(), StoreError> {
        if self.held_back.is_empty() || self.reviewed_at.elapsed() < POLL {
            return Ok(());
        }
        let keys: Vec<_> = self
            .held_back
            .iter()
            .map(|(game, at)| (game, *at))
            .collect();
        let waiting = self.publisher.store.unpublished_among(&keys).await?;
        let unreadable = waiting.into_iter().filter(|row| row.event().is_err());
        self.held_back = unreadable.map(|row| (row.game_id, row.position)).collect();
        self.reviewed_at = Instant::now();
        Ok(())
    }

    /// The row's event, unless its game is held back at or before it.
    fn read(&mut self, row: &StoredEvent) -> Option<Event> {
        let (game, position) = (&row.game_id, row.position);
        if self.held_back.get(game).is_some_and(|at| *at <= position) {
            return None;
        }
        let event = row.event().inspect_err(|error| {
            let game_id = game.as_str();
            tracing::warn!(game_id, position, %error, "a game's events wait for a release that can read them");
            self.held_back.insert(game.clone(), position);
        });
        event.ok()
    }
}

impl Duty for Relay {
    const NAME: &str = "relay";

    async fn woken(&mut self) {
        self.signals.relay.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        if !self.publisher.open().await? {
            return Ok(POLL);
        }
        self.review_held_back().await?;
        let store = &self.publisher.store;
        let stored = store
            .unpublished_events_before(&self.held_back, BATCH as i64)
            .await?;
        let (mut entries, mut rows, mut published) = (Vec::new(), Vec::new(), Vec::new());
        for row in &stored {
            let Some(event) = self.read(row) else {
                continue;
            };
            rows.push((&row.game_id, row.position));
            if let Some(entry) = streams::lobby_entry(row.event_id(), row.created_at, &event) {
                entries.push(entry);
                published.push((row.game_id.as_str(), streams::event_type(&event)));
            }
        }
        if !rows.is_empty() {
            self.publisher.publish(&entries, &rows).await?;
        }
        for (game_id, event_type) in published {
            metrics::LOBBY_EVENTS.add(1, &[KeyValue::new("event_type", event_type)]);
            tracing::debug!(game_id, event_type, "published an event");
        }
        // Kept from one pass to the next, the lease would never reach a replica that can read them.
        if !self.held_back.is_empty() {
            self.publisher.release().await?;
        }
        super::let_rows_gather(rows.len(), BATCH).await;
        let more = stored.len() == BATCH;
        Ok(if more { Duration::ZERO } else { POLL })
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        while self.pass().await?.is_zero() {}
        self.publisher.release().await
    }
}
