//! Moves the outbox to Redis, in order and at least once.
//!
//! An entry that this release cannot read is left to a newer one, with the entries of its game that
//! follow it, while other games go on.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};
use gamemaster_service::redis::{BatchLimit, Redis};
use opentelemetry::KeyValue;
use opentelemetry::metrics::Counter;
use tokio::time::Instant;

use super::unreadable_rows::{UnreadableRow, UnreadableRows};
use crate::error::Result;
use crate::events::Entry;
use crate::events::Streams;
use crate::operations::Runtimes;
use crate::store::{Store, StoredEntry};

/// A commit wakes the relay. It also looks this often, for entries that another process has left.
const INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct Relay {
    store: Arc<Store>,
    redis: Redis,
    streams: Streams,
    published: Counter<u64>,
    limit: BatchLimit,
    unreadable: UnreadableRows,
}

/// The entries that a pass leaves in the outbox.
#[derive(Default)]
struct HeldBack {
    ids: Vec<i64>,
    games: HashSet<String>,
    unreadable: Vec<UnreadableRow>,
}

impl HeldBack {
    /// Gives the entry, unless it or an earlier one of its game cannot be read.
    fn read(&mut self, stored: &StoredEntry) -> Option<Entry> {
        let game = || Entry::game_of(&stored.json);
        if self.games.is_empty() || game().is_none_or(|game| !self.games.contains(&game)) {
            match Entry::read(&stored.json) {
                Ok(entry) => return Some(entry),
                Err(cause) => {
                    self.games.extend(game());
                    self.unreadable.push(UnreadableRow {
                        game_id: game(),
                        cause: format!("entry {}: {cause}", stored.id),
                    });
                }
            }
        }
        self.ids.push(stored.id);
        None
    }
}

impl Relay {
    pub(crate) fn new(runtimes: &Runtimes) -> Self {
        Self {
            store: runtimes.store.clone(),
            redis: runtimes.redis.clone(),
            streams: runtimes.settings.streams.clone(),
            published: runtimes.metrics.published.clone(),
            limit: BatchLimit::default(),
            unreadable: UnreadableRows::new("outbox", runtimes),
        }
    }

    pub(crate) async fn publish_pending(&mut self) -> Result<()> {
        let mut held_back = HeldBack::default();
        while let Some(batch) = self.store.take_entries(&held_back.ids).await? {
            let sizes = batch.entries.iter().map(|stored| stored.json.len());
            let (count, bytes) = self.limit.fit(sizes);
            let read = |stored: &StoredEntry| Some((stored.id, held_back.read(stored)?));
            let (ids, entries): (Vec<i64>, Vec<Entry>) =
                batch.entries[..count].iter().filter_map(read).unzip();
            if !entries.is_empty() {
                self.send(&entries, bytes).await?;
            }
            self.store.acknowledge(batch, ids).await?;
        }
        self.unreadable.report(held_back.unreadable);
        Ok(())
    }

    /// This takes one round trip, since PostgreSQL ends a transaction that idles for long.
    async fn send(&mut self, entries: &[Entry], bytes: usize) -> Result<()> {
        let mut commands = redis::pipe();
        for entry in entries {
            commands.add_command(entry.command(&self.streams));
        }
        let began = Instant::now();
        let sent = commands.exec_async(&mut self.redis.shared()).await;
        self.limit.adjust(bytes, began, &sent);
        sent?;
        for entry in entries {
            self.published
                .add(1, &[KeyValue::new("type", entry.kind())]);
        }
        Ok(())
    }
}

impl Duty for Relay {
    const NAME: &str = "relay";
    // A pass that was dropped before its acknowledgement would publish its entries twice.
    const INTERRUPTIBLE: bool = false;

    async fn pass(&mut self) -> Pass {
        self.publish_pending().await?;
        Ok(INTERVAL)
    }

    async fn woken(&mut self) {
        self.store.committed.notified().await;
    }
}
