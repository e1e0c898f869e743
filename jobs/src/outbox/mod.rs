//! Publishes what transactions have left in the outbox tables, at least once.
//!
//! One replica at a time serves an outbox, under a lease that it takes only when there is work.
//! A row is marked after Redis has it, so a crash repeats entries and never drops one.
//! A replica that was frozen across a loss of Redis's data can disturb no replay: Redis takes no
//! entries that were read before the loss, and PostgreSQL no marks from an earlier lease holder.

mod notifier;
mod relay;

use std::{sync::LazyLock, time::Duration};

use gamemaster_clients::streams::Entry;
use gamemaster_entities::{Outbox, values::GameId};
pub(crate) use notifier::Notifier;
use redis::{RedisResult, Script};
pub(crate) use relay::Relay;
use tokio::time::Instant;

use crate::{
    Context,
    duty::{Pass, Trouble},
};

/// How far back entries are published again when Redis has lost its data.
const REPLAY: Duration = Duration::from_secs(600);
/// How long a dead replica can hold up publishing.
const MAX_LEASE: Duration = Duration::from_secs(3);
const CROWD: usize = 16;
const LINGER: Duration = Duration::from_millis(100);

static PUBLISH: LazyLock<Script> = LazyLock::new(|| Script::new(include_str!("publish.lua")));

/// Lets a storm's rows pile up after a batch of this `size`, so that fewer statements serve them.
/// A quiet system never waits.
async fn linger(size: usize, full: usize) {
    if (CROWD..full / 2).contains(&size) {
        tokio::time::sleep(LINGER).await;
    }
}

/// The way from one outbox table to its stream.
struct Outlet {
    outbox: Outbox,
    stream: String,
    /// Zero for a stream that is not ours to trim.
    retention: Duration,
    leased_at: Option<Instant>,
    /// As it was before any row of this pass was read. See `publish.lua`.
    marker: String,
}

impl Outlet {
    fn new(outbox: Outbox, stream: &str, retention: Duration) -> Self {
        Self {
            outbox,
            stream: stream.into(),
            retention,
            leased_at: None,
            marker: String::new(),
        }
    }

    /// Says whether there is work and it is this replica's to do.
    async fn open(&mut self, cx: &Context) -> Result<bool, Trouble> {
        self.marker = self.send(cx, "", &[]).await?;
        if !self.has_lost_entries() {
            let has_work = self.is_fresh(cx) || cx.store.has_unpublished(self.outbox).await?;
            return Ok(has_work && self.hold(cx).await?);
        }
        // Asked afresh, since it is the stored lease that shuts out an earlier holder's marks.
        self.leased_at = None;
        if !self.hold(cx).await? {
            return Ok(false);
        }
        let count = cx.store.unpublish_recent(self.outbox, REPLAY).await?;
        if count > 0 {
            tracing::warn!(
                stream = self.stream,
                count,
                "Redis may have lost entries: publishing again"
            );
        }
        self.marker = self.send(cx, &self.marker, &[]).await?;
        Ok(!self.has_lost_entries() && self.hold(cx).await?)
    }

    fn has_lost_entries(&self) -> bool {
        self.marker.ends_with(" lost")
    }

    fn is_fresh(&self, cx: &Context) -> bool {
        self.leased_at
            .is_some_and(|at| at.elapsed() < lease(cx) / 3)
    }

    /// Takes or renews the lease.
    async fn hold(&mut self, cx: &Context) -> Result<bool, Trouble> {
        if !self.is_fresh(cx) {
            let asked = Instant::now();
            let held = cx
                .store
                .hold_duty(self.outbox.name(), &cx.name, lease(cx))
                .await?;
            self.leased_at = held.then_some(asked);
        }
        Ok(self.leased_at.is_some())
    }

    async fn release(&mut self, cx: &Context) -> Pass {
        if self.leased_at.take().is_some() {
            cx.store
                .hold_duty(self.outbox.name(), &cx.name, Duration::ZERO)
                .await?;
        }
        Ok(Duration::ZERO)
    }

    async fn publish(
        &self,
        cx: &Context,
        entries: &[Entry],
        rows: &[(&GameId, i64)],
    ) -> Result<(), Trouble> {
        if self.send(cx, &self.marker, entries).await? != self.marker {
            return Err("Redis has lost its data".into());
        }
        Ok(cx.store.mark_published(self.outbox, &cx.name, rows).await?)
    }

    async fn send(&self, cx: &Context, seen: &str, entries: &[Entry]) -> RedisResult<String> {
        let mut call = PUBLISH.key(&self.stream);
        call.key(format!("gamemaster:published:{}", self.outbox.name()));
        call.arg(seen).arg(self.retention.as_millis() as u64);
        for entry in entries {
            call.arg(entry.len() * 2).arg(entry);
        }
        call.invoke_async(&mut cx.redis.connection()).await
    }
}

fn lease(cx: &Context) -> Duration {
    cx.settings.lease.min(MAX_LEASE)
}
