//! Publishes games' events to the Lobby's stream, in order per game.

use std::{collections::HashSet, sync::Arc, time::Duration};

use gamemaster_clients::streams;
use gamemaster_entities::Outbox;
use opentelemetry::KeyValue;
use tokio::sync::Notify;

use super::Outlet;
use crate::{
    Context,
    duty::{Duty, POLL, Pass},
    metrics,
};

const BATCH: usize = 1000;

pub(crate) struct Relay(Outlet);

impl Relay {
    pub(crate) fn new(cx: &Context) -> Self {
        let settings = &cx.settings;
        Self(Outlet::new(
            Outbox::Events,
            &settings.lobby_events_stream,
            settings.event_retention,
        ))
    }
}

impl Duty for Relay {
    const NAME: &str = "relay";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.signals.relay)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        if !self.0.open(cx).await? {
            return Ok(POLL);
        }
        let stored = cx.store.unpublished_events(BATCH as i64).await?;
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
            self.0.publish(cx, &entries, &rows).await?;
        }
        for (game_id, event_type) in published {
            metrics::LOBBY_EVENTS.add(1, &[KeyValue::new("event_type", event_type)]);
            tracing::debug!(game_id, event_type, "published an event");
        }
        super::linger(rows.len(), BATCH).await;
        let more = stored.len() == BATCH && !rows.is_empty();
        Ok(if more { Duration::ZERO } else { POLL })
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        while self.pass(cx).await?.is_zero() {}
        self.0.release(cx).await
    }
}
