//! Wake-ups, within a replica and between replicas over Redis pub/sub.
//!
//! They are only for speed: every loop also polls, and every cache entry expires. So sending one
//! never waits, and one that cannot be sent is dropped.

use std::{
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use futures_util::StreamExt;
use gamemaster_entities::{JobId, Queue, values::GameId};
use serde::{Deserialize, Serialize};
use tokio::{
    sync::{Notify, broadcast},
    time::timeout,
};

use crate::{
    Context,
    duty::{Duty, Pass},
    queue::{Bell, PerQueue},
};

const MAX_UNSENT: usize = 50_000;
const QUIET_BEFORE_PING: Duration = Duration::from_secs(5);

pub(crate) struct Signals {
    pub(crate) producer: Notify,
    pub(crate) dispatchers: PerQueue<Notify>,
    pub(crate) workers: PerQueue<Arc<Bell>>,
    pub(crate) relay: Notify,
    pub(crate) notifier: Notify,
    pub(crate) ended_jobs: broadcast::Sender<JobId>,
    unsent: Mutex<News>,
    herald: Notify,
}

impl Default for Signals {
    fn default() -> Self {
        Self {
            producer: Notify::new(),
            dispatchers: PerQueue::default(),
            workers: PerQueue::default(),
            relay: Notify::new(),
            notifier: Notify::new(),
            ended_jobs: broadcast::Sender::new(1024),
            unsent: Mutex::default(),
            herald: Notify::new(),
        }
    }
}

impl Signals {
    fn unsent(&self) -> MutexGuard<'_, News> {
        self.unsent.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What one replica tells the others. Replicas of different releases read it.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct News {
    /// Games whose status or roster has changed.
    pub(crate) games: Vec<GameId>,
    /// Jobs that have ended, and that a caller may be waiting for.
    pub(crate) jobs: Vec<JobId>,
    /// Queues that have new deliveries.
    pub(crate) queues: Vec<Queue>,
    pub(crate) events: bool,
    pub(crate) notices: bool,
}

impl Context {
    /// Acts on `news` here at once, and on the other replicas shortly.
    pub(crate) fn announce(&self, news: News) {
        if news == News::default() {
            return;
        }
        self.hear(&news);
        let mut unsent = self.signals.unsent();
        if unsent.games.len() + unsent.jobs.len() + unsent.queues.len() < MAX_UNSENT {
            unsent.games.extend(news.games);
            unsent.jobs.extend(news.jobs);
            unsent.queues.extend(news.queues);
        }
        unsent.events |= news.events;
        unsent.notices |= news.notices;
        self.signals.herald.notify_one();
    }

    fn hear(&self, news: &News) {
        for game in &news.games {
            self.seatings.cache.invalidate(game);
        }
        for &job in &news.jobs {
            let _ = self.signals.ended_jobs.send(job);
        }
        for &queue in &news.queues {
            self.signals.workers[queue].ring();
        }
        if news.events {
            self.signals.relay.notify_one();
        }
        if news.notices {
            self.signals.notifier.notify_one();
        }
    }

    fn channel(&self) -> String {
        format!("gamemaster:signals:{}", self.redis.db())
    }
}

/// Sends this replica's news: its name, a space, and JSON.
pub(crate) struct Herald;

impl Duty for Herald {
    const NAME: &str = "herald";

    fn alarm<'a>(&self, cx: &'a Context) -> Option<&'a Notify> {
        Some(&cx.signals.herald)
    }

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let news = std::mem::take(&mut *cx.signals.unsent());
        if news != News::default() {
            let message = format!("{} {}", cx.name, serde_json::to_string(&news)?);
            let publish = redis::Cmd::publish(cx.channel(), message);
            publish.exec_async(&mut cx.redis.connection()).await?;
        }
        Ok(Duration::from_secs(3600))
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        self.pass(cx).await
    }
}

/// Hears the other replicas' news.
pub(crate) struct Listener;

impl Duty for Listener {
    const NAME: &str = "listener";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        let (mut commands, mut messages) = cx.redis.pubsub().await?.split();
        timeout(QUIET_BEFORE_PING, commands.subscribe(cx.channel())).await??;
        // Anything may have been missed while nobody listened.
        cx.seatings.cache.invalidate_all();
        loop {
            let Ok(message) = timeout(QUIET_BEFORE_PING, messages.next()).await else {
                timeout(QUIET_BEFORE_PING, commands.ping::<redis::Value>()).await??;
                continue;
            };
            let message = message.ok_or("Redis closed the subscription")?;
            let text = str::from_utf8(message.get_payload_bytes()).unwrap_or_default();
            if let Some((sender, news)) = text.split_once(' ')
                && sender != cx.name
                && let Ok(news) = serde_json::from_str(news)
            {
                cx.hear(&news);
            }
        }
    }
}
