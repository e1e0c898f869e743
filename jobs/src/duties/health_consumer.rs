//! Applies the Runtime Manager's health events.
//!
//! Every replica reads the stream. The offset moves in the transaction that makes the changes, and
//! only from where the reader found it, so each entry takes effect once and in order.

use std::{sync::Arc, time::Duration};

use gamemaster_clients::streams::HealthEvent;
use gamemaster_entities::Store;
use gamemaster_service::{
    duty::{Duty, DutyError, Pass},
    redis::Redis,
    streams::{self, Follower},
};

use crate::{commit::GameWriter, metrics, rules::health, settings::Settings};

const LABEL: &str = "health_events";
const MIRROR: &str = "gamemaster:stream_offsets:health_events";
const BATCH: usize = 200;

/// An entry's id, and the event or what is wrong with it.
type Entry = (String, Result<HealthEvent, String>);

pub(crate) struct HealthConsumer {
    store: Store,
    redis: Redis,
    writer: Arc<GameWriter>,
    follower: Follower<1>,
    /// It is given up at any error, and got afresh.
    offset: Option<Offset>,
}

struct Offset {
    /// As PostgreSQL has it.
    stored: String,
    /// Where to read from, which is an earlier id if Redis has lost the stored one.
    after: [String; 1],
}

impl Offset {
    fn at(id: &str) -> Self {
        Self {
            stored: id.to_owned(),
            after: [id.to_owned()],
        }
    }
}

impl Duty for HealthConsumer {
    const NAME: &str = "health consumer";

    async fn pass(&mut self) -> Pass {
        let mut offset = match self.offset.take() {
            Some(offset) => offset,
            None => Offset::at(self.store.offset(LABEL).await?.as_deref().unwrap_or("0-0")),
        };
        let batches = self.follower.next(&mut offset.after, BATCH).await?;
        let entries: Vec<Entry> = batches
            .into_iter()
            .flat_map(|batch| batch.entries)
            .map(parse)
            .collect();
        self.offset = match entries.last() {
            None => Some(offset),
            Some((last, _)) => self
                .consume(&offset.stored, last, &entries)
                .await?
                .then(|| Offset::at(last)),
        };
        Ok(Duration::ZERO)
    }
}

fn parse(entry: streams::Entry) -> Entry {
    let event = HealthEvent::read(|name| {
        let (_, value) = entry.fields.iter().find(|(key, _)| key == name)?;
        Some(value.clone())
    });
    (entry.id, event)
}

impl HealthConsumer {
    pub(crate) fn new(
        store: Store,
        redis: Redis,
        writer: Arc<GameWriter>,
        settings: Arc<Settings>,
    ) -> Self {
        let stream = [settings.health_events_stream.clone()];
        let block = settings.stream_block_timeout;
        Self {
            follower: Follower::new(redis.clone(), stream, [MIRROR.into()], block),
            store,
            redis,
            writer,
            offset: None,
        }
    }

    /// Says whether this replica was the one to deal with the entries.
    async fn consume(&self, from: &str, to: &str, entries: &[Entry]) -> Result<bool, DutyError> {
        let tx = self.store.begin().await?;
        if !tx.advance_offset(LABEL, from, to).await? {
            return Ok(false);
        }
        let events = entries.iter().filter_map(|(_, event)| event.as_ref().ok());
        let mut games = tx
            .lock_all(&events.map(|event| &event.game_id).collect::<Vec<_>>())
            .await?;
        for (stream_entry_id, event) in entries {
            let applied = event.as_ref().map_err(String::as_str).and_then(|event| {
                let game = games.iter_mut().find(|game| *game.id() == event.game_id);
                let game = game.ok_or("its game is not registered")?;
                // Events are hints. Recovery reads the manager's record once the game is mended.
                let readable = game.runtime.check_readable();
                readable.map_err(|_| "its game cannot be read")?;
                health::apply(game, event)
            });
            let game_id = event.as_ref().ok().map(|event| event.game_id.as_str());
            match applied {
                Ok(()) => tracing::info!(stream_entry_id, game_id, "applied a health event"),
                Err(reason) => tracing::warn!(
                    stream_entry_id,
                    game_id,
                    reason,
                    "passed over a health event"
                ),
            }
        }
        self.writer.commit(tx, &games).await?;
        metrics::HEALTH_EVENTS.add(entries.len() as u64, &[]);
        let mirror = redis::Cmd::set(MIRROR, to);
        mirror.exec_async(&mut self.redis.shared()).await?;
        Ok(true)
    }
}
