//! Moves rows of one outbox table to its stream, under the lease of that outbox.

use std::{
    sync::{Arc, LazyLock},
    time::Duration,
};

use gamemaster_clients::streams::Entry;
use gamemaster_entities::{Outbox, Store, values::GameId};
use gamemaster_service::{
    duty::DutyError,
    redis::{BatchLimit, Redis},
};
use opentelemetry::KeyValue;
use redis::{RedisResult, Script};
use tokio::time::Instant;

use super::lease::OutboxLease;
use crate::{metrics, settings::Settings, signals::Signals};

/// How far back entries are published again when Redis has lost its data.
const REPLAY: Duration = Duration::from_secs(600);
/// How long a dead replica can hold up publishing.
const MAX_LEASE: Duration = Duration::from_secs(3);

static PUBLISH: LazyLock<Script> = LazyLock::new(|| Script::new(include_str!("publish.lua")));

pub(crate) struct OutboxPublisher {
    pub(super) store: Store,
    pub(super) limit: BatchLimit,
    redis: Redis,
    pub(super) lease: OutboxLease,
    outbox: Outbox,
    stream: String,
    /// Zero for a stream that is not ours to trim.
    retention: Duration,
    /// The marker as it was before any row of this pass was read. `publish.lua` explains it.
    marker: String,
}

impl OutboxPublisher {
    pub(crate) fn new(
        outbox: Outbox,
        replica: Arc<str>,
        store: Store,
        redis: Redis,
        signals: Arc<Signals>,
        settings: &Settings,
    ) -> Self {
        let (stream, retention) = match outbox {
            Outbox::Events => (&settings.lobby_events_stream, settings.event_retention),
            Outbox::Notifications => (&settings.notification_intents_stream, Duration::ZERO),
        };
        let length = settings.lease.min(MAX_LEASE);
        Self {
            lease: OutboxLease::new(store.clone(), signals, outbox, replica, length),
            store,
            limit: BatchLimit::default(),
            redis,
            outbox,
            stream: stream.clone(),
            retention,
            marker: String::new(),
        }
    }

    /// Says whether there is work and it is this replica's to do.
    pub(super) async fn open(&mut self) -> Result<bool, DutyError> {
        let marker = self.send("", &[]).await?;
        // A replay has ended every grant.
        if std::mem::replace(&mut self.marker, marker) != self.marker {
            self.lease.require_renewal();
        }
        if !self.has_lost_entries() {
            return Ok(self.lease.open().await?);
        }
        // The lease is taken afresh, since it is the stored lease that shuts out an earlier holder's marks.
        if !self.lease.take_all().await? {
            return Ok(false);
        }
        let count = self.store.unpublish_recent(self.outbox, REPLAY).await?;
        if count > 0 {
            tracing::warn!(
                stream = self.stream,
                count,
                "Redis may have lost entries: publishing again"
            );
        }
        self.marker = self.send(&self.marker, &[]).await?;
        Ok(!self.has_lost_entries() && self.lease.hold().await?)
    }

    fn has_lost_entries(&self) -> bool {
        self.marker.ends_with(" lost")
    }

    /// Publishes as many of the first `rows` as make a batch, and gives their number. Each row has
    /// its place in `entries`, which is empty if there is nothing to send for it.
    pub(super) async fn publish_first(
        &mut self,
        rows: &[(&GameId, i64)],
        entries: &[Option<Entry>],
    ) -> Result<usize, DutyError> {
        let size = |entry: &Option<Entry>| {
            let fields = entry.iter().flatten();
            fields.map(|(name, value)| name.len() + value.len()).sum()
        };
        let (count, bytes) = self.limit.fit(entries.iter().map(size));
        if count == 0 {
            return Ok(0);
        }
        let began = Instant::now();
        let marker = self.send(&self.marker, &entries[..count]).await;
        self.limit.adjust(bytes, began, &marker);
        if marker? != self.marker {
            return Err("Redis has lost its data".into());
        }
        self.lease.mark(&rows[..count]).await?;
        // A leader adds nothing, so that the series exists before it first rises.
        let helped = if self.lease.is_helper() { count } else { 0 };
        let labels = [KeyValue::new("outbox", self.outbox.name())];
        metrics::HELPED_ROWS.add(helped as u64, &labels);
        Ok(count)
    }

    async fn send(&self, seen: &str, entries: &[Option<Entry>]) -> RedisResult<String> {
        let mut call = PUBLISH.key(&self.stream);
        call.key(format!("gamemaster:published:{}", self.outbox.name()));
        call.arg(seen).arg(self.retention.as_millis() as u64);
        for entry in entries.iter().flatten() {
            call.arg(entry.len() * 2).arg(entry);
        }
        call.invoke_async(&mut self.redis.shared()).await
    }
}
