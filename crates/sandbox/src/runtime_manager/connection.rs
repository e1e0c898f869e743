//! Ties the double to an engine and a Redis, so that what it records also happens.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use chrono::Utc;
use gamemaster_rtmanager_wire::HealthEntry;
use redis::{AsyncConnectionConfig, RedisResult};

use crate::lock;
use crate::process_states::ProcessStates;

const HEALTH_EVENTS: &str = "runtime:health_events";

pub(super) struct Connection {
    pub(super) engines: Arc<ProcessStates>,
    redis: redis::Client,
    /// Entries that Redis does not take stay here, and go out before the next.
    pending: Mutex<VecDeque<HealthEntry>>,
    /// One task publishes at a time, which keeps the entries in order.
    publishing: tokio::sync::Mutex<()>,
}

impl Connection {
    pub(super) fn new(engines: Arc<ProcessStates>, redis_url: &str) -> RedisResult<Self> {
        Ok(Self {
            engines,
            redis: redis::Client::open(redis_url)?,
            pending: Mutex::default(),
            publishing: tokio::sync::Mutex::default(),
        })
    }

    pub(super) fn enqueue(&self, entries: Vec<HealthEntry>) {
        lock(&self.pending).extend(entries);
    }

    pub(super) async fn publish(&self) -> RedisResult<()> {
        let _publishing = self.publishing.lock().await;
        let oldest = || lock(&self.pending).front().cloned();
        while let Some(entry) = oldest() {
            // A new connection works after a restart of Redis too. The default timeouts would lose
            // entries on a busy machine.
            let timeout = Some(std::time::Duration::from_secs(10));
            let config = AsyncConnectionConfig::new()
                .set_connection_timeout(timeout)
                .set_response_timeout(timeout);
            let connecting = self
                .redis
                .get_multiplexed_async_connection_with_config(&config);
            let mut add = redis::cmd("XADD");
            add.arg(HEALTH_EVENTS)
                .arg("*")
                .arg(entry.fields(Utc::now()));
            add.exec_async(&mut connecting.await?).await?;
            lock(&self.pending).pop_front();
        }
        Ok(())
    }
}
