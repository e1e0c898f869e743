//! Carries news between replicas. A message is the sender's name, a space, and JSON.

use std::{sync::Arc, time::Duration};

use futures_util::StreamExt;
use gamemaster_service::{
    duty::{Duty, DutyError, Pass},
    redis::Redis,
};
use tokio::time::timeout;

use super::{News, Signals, UNTIL_WOKEN, drain::Drain};
use crate::lock;

const QUIET_BEFORE_PING: Duration = Duration::from_secs(5);

/// Channels are shared by all of a server's databases, so the name holds ours.
fn channel(redis: &Redis) -> String {
    format!("gamemaster:signals:{}", redis.db())
}

/// Sends this replica's news.
pub(crate) struct NewsSender {
    pub(crate) replica: Arc<str>,
    pub(crate) redis: Redis,
    pub(crate) signals: Arc<Signals>,
}

impl Duty for NewsSender {
    const NAME: &str = "news sender";

    async fn pass(&mut self) -> Pass {
        let news = std::mem::take(&mut *lock(&self.signals.unsent));
        if news != News::default() {
            let message = format!("{} {}", self.replica, serde_json::to_string(&news)?);
            let publish = redis::Cmd::publish(channel(&self.redis), message);
            publish.exec_async(&mut self.redis.shared()).await?;
        }
        Ok(UNTIL_WOKEN)
    }

    async fn woken(&mut self) {
        self.signals.sender.notified().await;
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        self.pass().await.map(drop)
    }
}

/// Acts on the other replicas' news, and on the messages of the drain.
pub(crate) struct NewsReceiver {
    pub(crate) replica: Arc<str>,
    pub(crate) redis: Redis,
    pub(crate) signals: Arc<Signals>,
    pub(crate) drain: Arc<Drain>,
}

impl Duty for NewsReceiver {
    const NAME: &str = "news receiver";

    async fn pass(&mut self) -> Pass {
        self.redis.until_replaced(self.listen()).await
    }
}

impl NewsReceiver {
    async fn listen(&self) -> Pass {
        let (mut commands, mut messages) = self.redis.pubsub().await?.split();
        for channel in [&channel(&self.redis), &self.drain.channel] {
            timeout(QUIET_BEFORE_PING, commands.subscribe(channel)).await??;
        }
        self.drain.introduce().await;
        tracing::debug!("listening for other replicas");
        // Anything may have been missed while nobody listened.
        self.signals.cache.invalidate_all();
        loop {
            let Ok(message) = timeout(QUIET_BEFORE_PING, messages.next()).await else {
                timeout(QUIET_BEFORE_PING, commands.ping::<redis::Value>()).await??;
                continue;
            };
            let message = message.ok_or("Redis closed the subscription")?;
            let text = str::from_utf8(message.get_payload_bytes()).unwrap_or_default();
            if message.get_channel_name() == self.drain.channel {
                self.drain.receive(text);
            } else if let Some((sender, news)) = text.split_once(' ')
                && *sender != *self.replica
                && let Ok(news) = serde_json::from_str(news)
            {
                self.signals.act_on(&news);
            }
        }
    }
}
