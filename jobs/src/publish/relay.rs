//! Publishes games' events to the Lobby's stream, in order per game.
//!
//! An event that this release cannot read may come from a newer one. It is left to that release,
//! with all of its game's events that follow it, while other games go on.
//!
//! The oldest events go first. A game that has crowded a full batch gets only its share of the
//! following ones, until a batch has room to spare. So nobody waits for another game's backlog.

use std::{collections::HashMap, sync::Arc, time::Duration};

use gamemaster_clients::streams;
use gamemaster_entities::{Event, StoreError, StoredEvent, values::GameId};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use opentelemetry::KeyValue;
use tokio::time::Instant;

use super::{SHARES, publisher::OutboxPublisher};
use crate::{
    metrics,
    signals::{POLL, Signals},
    unreadable_rows::{UnreadableRow, UnreadableRows},
};

const BATCH: usize = 1000;

pub(crate) struct Relay {
    publisher: OutboxPublisher,
    signals: Arc<Signals>,
    unreadable: Arc<UnreadableRows>,
    /// The position of the unreadable event at which each of these games is held back.
    held_back: HashMap<GameId, i64>,
    reviewed_at: Instant,
    /// The position at which the share of each game that has crowded a batch ends.
    shares: HashMap<GameId, i64>,
}

impl Relay {
    pub(crate) fn new(
        publisher: OutboxPublisher,
        signals: Arc<Signals>,
        unreadable: Arc<UnreadableRows>,
    ) -> Self {
        Self {
            publisher,
            signals,
            unreadable,
            held_back: HashMap::new(),
            reviewed_at: Instant::now(),
            shares: HashMap::new(),
        }
    }

    /// Lets those games go on whose unreadable event has been published or mended meanwhile, and
    /// reports the others.
    async fn review_held_back(&mut self) -> Result<(), StoreError> {
        if self.reviewed_at.elapsed() < POLL {
            return Ok(());
        }
        let mut waiting = Vec::new();
        if !self.held_back.is_empty() {
            let keys: Vec<_> = self
                .held_back
                .iter()
                .map(|(game, at)| (game, *at))
                .collect();
            waiting = self.publisher.store.unpublished_among(&keys).await?;
        }
        self.held_back.clear();
        let found = waiting.into_iter().filter_map(|row| {
            let found = UnreadableRow::new(row.event().err()?).of_game(&row.game_id);
            self.held_back.insert(row.game_id, row.position);
            Some(found.at(row.position))
        });
        self.unreadable.report("game_events", found);
        self.reviewed_at = Instant::now();
        Ok(())
    }

    /// The next batch, and whether it has reached a limit.
    async fn next_batch(&self) -> Result<(Vec<StoredEvent>, bool), StoreError> {
        let mut stops = self.shares.clone();
        stops.extend(self.held_back.clone());
        let (store, bytes) = (&self.publisher.store, self.publisher.limit.bytes());
        let stored = store
            .unpublished_events_in(
                self.publisher.lease.parts(),
                &stops,
                BATCH as i64,
                bytes as i64,
            )
            .await?;
        let size: usize = stored.iter().map(|row| row.body.len()).sum();
        let is_full = stored.len() == BATCH || size >= bytes;
        Ok((stored, is_full))
    }

    /// The row's event, unless its game is held back at or before it.
    fn read(&mut self, row: &StoredEvent) -> Option<Event> {
        let (game, position) = (&row.game_id, row.position);
        if self.held_back.get(game).is_some_and(|at| *at <= position) {
            return None;
        }
        let event = row.event().ok();
        if event.is_none() {
            self.held_back.insert(game.clone(), position);
        }
        event
    }

    /// Gives each game that has crowded this full batch, or an earlier one, its share of the next.
    fn share_out(&mut self, batch: &[(&GameId, i64)]) {
        let share = batch.len().div_ceil(SHARES);
        let mut places: HashMap<&GameId, usize> = HashMap::new();
        for &(game, position) in batch {
            let taken = places.entry(game).or_default();
            *taken += 1;
            if *taken > share || self.shares.contains_key(game) {
                self.shares
                    .insert(game.clone(), position + 1 + share as i64);
            }
        }
    }
}

impl Duty for Relay {
    const NAME: &str = "relay";

    async fn woken(&mut self) {
        self.signals.relay.notified().await;
    }

    async fn pass(&mut self) -> Pass {
        self.review_held_back().await?;
        if !self.publisher.open().await? {
            return Ok(POLL);
        }
        let (stored, is_full) = self.next_batch().await?;
        let (mut rows, mut entries, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for row in &stored {
            if let Some(event) = self.read(row) {
                rows.push((&row.game_id, row.position));
                entries.push(streams::lobby_entry(row.event_id(), row.created_at, &event));
                types.push(streams::event_type(&event));
            }
        }
        let count = self.publisher.publish_first(&rows, &entries).await?;
        for place in (0..count).filter(|&place| entries[place].is_some()) {
            let (game_id, event_type) = (rows[place].0.as_str(), types[place]);
            metrics::LOBBY_EVENTS.add(1, &[KeyValue::new("event_type", event_type)]);
            tracing::debug!(game_id, event_type, "published an event");
        }
        // Kept from one pass to the next, the lease would never reach a replica that can read them.
        if !self.held_back.is_empty() {
            self.publisher.lease.release().await?;
        }
        if is_full || count < rows.len() {
            self.share_out(&rows[..count]);
        } else if self.shares.is_empty() {
            super::let_rows_gather(count, BATCH).await;
            return Ok(POLL);
        } else {
            self.shares.clear();
        }
        Ok(Duration::ZERO)
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        while self.pass().await?.is_zero() {}
        Ok(self.publisher.lease.release().await?)
    }
}
