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
use redis::{RedisResult, Script};
use tokio::time::Instant;

use crate::settings::Settings;

/// How far back entries are published again when Redis has lost its data.
const REPLAY: Duration = Duration::from_secs(600);
/// How long a dead replica can hold up publishing.
const MAX_LEASE: Duration = Duration::from_secs(3);

static PUBLISH: LazyLock<Script> = LazyLock::new(|| Script::new(include_str!("publish.lua")));

pub(crate) struct OutboxPublisher {
    pub(super) store: Store,
    pub(super) limit: BatchLimit,
    redis: Redis,
    replica: Arc<str>,
    lease: Duration,
    outbox: Outbox,
    stream: String,
    /// Zero for a stream that is not ours to trim.
    retention: Duration,
    leased_at: Option<Instant>,
    /// The marker as it was before any row of this pass was read. `publish.lua` explains it.
    marker: String,
}

impl OutboxPublisher {
    pub(crate) fn new(
        outbox: Outbox,
        replica: Arc<str>,
        store: Store,
        redis: Redis,
        settings: &Settings,
    ) -> Self {
        let (stream, retention) = match outbox {
            Outbox::Events => (&settings.lobby_events_stream, settings.event_retention),
            Outbox::Notifications => (&settings.notification_intents_stream, Duration::ZERO),
        };
        Self {
            store,
            limit: BatchLimit::default(),
            redis,
            replica,
            lease: settings.lease.min(MAX_LEASE),
            outbox,
            stream: stream.clone(),
            retention,
            leased_at: None,
            marker: String::new(),
        }
    }

    /// Says whether there is work and it is this replica's to do.
    pub(super) async fn open(&mut self) -> Result<bool, DutyError> {
        self.marker = self.send("", &[]).await?;
        if !self.has_lost_entries() {
            let has_work = self.is_fresh() || self.store.has_unpublished(self.outbox).await?;
            return Ok(has_work && self.hold().await?);
        }
        // The lease is taken afresh, since it is the stored lease that shuts out an earlier holder's marks.
        self.leased_at = None;
        if !self.hold().await? {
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
        Ok(!self.has_lost_entries() && self.hold().await?)
    }

    fn has_lost_entries(&self) -> bool {
        self.marker.ends_with(" lost")
    }

    fn is_fresh(&self) -> bool {
        self.leased_at
            .is_some_and(|at| at.elapsed() < self.lease / 3)
    }

    /// Takes or renews the lease.
    pub(super) async fn hold(&mut self) -> Result<bool, DutyError> {
        if !self.is_fresh() {
            let asked = Instant::now();
            let held = self
                .store
                .hold_duty(self.outbox.name(), &self.replica, self.lease)
                .await?;
            self.leased_at = held.then_some(asked);
        }
        Ok(self.leased_at.is_some())
    }

    pub(super) async fn release(&mut self) -> Result<(), DutyError> {
        if self.leased_at.take().is_some() {
            self.store
                .hold_duty(self.outbox.name(), &self.replica, Duration::ZERO)
                .await?;
        }
        Ok(())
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
        self.store
            .mark_published(self.outbox, &self.replica, &rows[..count])
            .await?;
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
