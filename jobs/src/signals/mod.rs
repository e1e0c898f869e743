//! Wake-ups, within a replica and between replicas over Redis pub/sub.
//!
//! They are only for speed: every loop also polls, and every cache entry expires. So sending one
//! never waits, and one that cannot be sent is dropped.

mod drain;
mod invalidate;
mod per_queue;
mod player_calls;
mod pubsub;
mod worker_wakeup;

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

pub(crate) use drain::{Drain, DrainSender};
use gamemaster_entities::{JobId, Queue, values::GameId};
pub(crate) use invalidate::Invalidate;
pub(crate) use per_queue::PerQueue;
pub(crate) use player_calls::PlayerCalls;
pub(crate) use pubsub::{NewsReceiver, NewsSender};
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, broadcast};
pub(crate) use worker_wakeup::WorkerWakeup;

use crate::lock;

/// How long a lost signal can go unnoticed.
pub(crate) const POLL: Duration = Duration::from_secs(1);
/// The rest of a duty that has work only when it is woken.
pub(crate) const UNTIL_WOKEN: Duration = Duration::from_secs(3600);
const MAX_UNSENT: usize = 50_000;

/// What one replica tells the others. Replicas of different releases read it.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct News {
    /// Games whose status, deadline or roster has changed.
    pub(crate) games: Vec<GameId>,
    /// Jobs that have ended, and that a caller may be waiting for.
    pub(crate) jobs: Vec<JobId>,
    /// Queues that have new deliveries.
    pub(crate) queues: Vec<Queue>,
    pub(crate) events: bool,
    pub(crate) notices: bool,
    /// Recovery has a game to look at or to restart.
    pub(crate) recovery: bool,
}

pub(crate) struct Signals {
    pub(crate) producer: Notify,
    pub(crate) dispatchers: PerQueue<Notify>,
    pub(crate) workers: PerQueue<Arc<WorkerWakeup>>,
    pub(crate) relay: Notify,
    pub(crate) notifier: Notify,
    pub(crate) recovery: Notify,
    pub(crate) rollouts: Notify,
    pub(crate) reviewer: Notify,
    pub(crate) ended_jobs: broadcast::Sender<JobId>,
    cache: Arc<dyn Invalidate>,
    unsent: Mutex<News>,
    sender: Notify,
}

impl Signals {
    pub(crate) fn new(cache: Arc<dyn Invalidate>) -> Self {
        Self {
            producer: Notify::new(),
            dispatchers: PerQueue::default(),
            workers: PerQueue::default(),
            relay: Notify::new(),
            notifier: Notify::new(),
            recovery: Notify::new(),
            rollouts: Notify::new(),
            reviewer: Notify::new(),
            ended_jobs: broadcast::Sender::new(1024),
            cache,
            unsent: Mutex::default(),
            sender: Notify::new(),
        }
    }

    /// Acts on `news` here at once, and on the other replicas shortly.
    pub(crate) fn announce(&self, news: News) {
        if news == News::default() {
            return;
        }
        self.act_on(&news);
        let mut unsent = lock(&self.unsent);
        if unsent.games.len() + unsent.jobs.len() + unsent.queues.len() < MAX_UNSENT {
            unsent.games.extend(news.games);
            unsent.jobs.extend(news.jobs);
            unsent.queues.extend(news.queues);
        }
        unsent.events |= news.events;
        unsent.notices |= news.notices;
        unsent.recovery |= news.recovery;
        self.sender.notify_one();
    }

    fn act_on(&self, news: &News) {
        for game in &news.games {
            self.cache.invalidate(game);
        }
        for &job in &news.jobs {
            let _ = self.ended_jobs.send(job);
        }
        for &queue in &news.queues {
            self.workers[queue].wake();
        }
        if news.events {
            self.relay.notify_one();
        }
        if news.recovery {
            self.recovery.notify_one();
        }
        if news.notices {
            self.notifier.notify_one();
        }
    }
}
