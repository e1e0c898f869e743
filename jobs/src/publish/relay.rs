//! Publishes games' events to the Lobby's stream, in order per game.

use std::{collections::HashSet, sync::Arc, time::Duration};

use gamemaster_clients::streams;
use gamemaster_service::duty::{Duty, DutyError, Pass};
use opentelemetry::KeyValue;

use super::publisher::OutboxPublisher;
use crate::{
    metrics,
    signals::{POLL, Signals},
};

const BATCH: usize = 1000;

pub(crate) struct Relay {
    pub(crate) publisher: OutboxPublisher,
    pub(crate) signals: Arc<Signals>,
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
        let stored = self
            .publisher
            .store
            .unpublished_events(BATCH as i64)
            .await?;
        let (mut entries, mut rows, mut published) = (Vec::new(), Vec::new(), Vec::new());
        // An event from a newer release is left to that release, with all that follow it.
        let mut held_back = HashSet::new();
        for row in &stored {
            let game = &row.game_id;
            let Some(event) = row.event().ok().filter(|_| !held_back.contains(game)) else {
                held_back.insert(game);
                continue;
            };
            rows.push((game, row.position));
            if let Some(entry) = streams::lobby_event(game, row.position, row.created_at, &event) {
                entries.push(entry);
                published.push((game.as_str(), streams::event_type(&event)));
            }
        }
        if !rows.is_empty() {
            self.publisher.publish(&entries, &rows).await?;
        }
        for (game_id, event_type) in published {
            metrics::LOBBY_EVENTS.add(1, &[KeyValue::new("event_type", event_type)]);
            tracing::debug!(game_id, event_type, "published an event");
        }
        super::let_rows_gather(rows.len(), BATCH).await;
        let more = stored.len() == BATCH && !rows.is_empty();
        Ok(if more { Duration::ZERO } else { POLL })
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        while self.pass().await?.is_zero() {}
        self.publisher.release().await
    }
}
