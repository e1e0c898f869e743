//! Lets the players' calls that are on their way to an engine finish before its turn.
//!
//! The turns that begin together ask all replicas in one message, and Redis says how many got it.
//! Each replica answers at once with the games for which it is sending calls, and again whenever
//! one of them is done. So with no call under way, the cost is two trips through Redis.
//!
//! A replica that does not get the question is covered in two other ways: it does not trust a
//! cached game whose deadline has passed, and each call tells the engine which turn it is for.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex, Weak},
    time::Duration,
};

use futures_util::{FutureExt, StreamExt, stream::FuturesUnordered};
use gamemaster_entities::values::GameId;
use gamemaster_service::{
    duty::{Duty, Pass},
    redis::Redis,
};
use serde::{Deserialize, Serialize};
use tokio::{
    sync::{Notify, watch},
    time::timeout,
};

use super::{UNTIL_WOKEN, invalidate::Invalidate, player_calls::PlayerCalls};
use crate::{lock, metrics};

/// Replicas of different releases read these.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Message {
    Question {
        id: u64,
        games: Vec<GameId>,
    },
    Answer {
        id: u64,
        replica: String,
        busy: HashSet<GameId>,
    },
}

/// What has come of one question.
#[derive(Default)]
struct Answers {
    /// How many replicas got it, once Redis has said so.
    asked: Option<usize>,
    /// Redis did not take it, so nobody was asked.
    is_lost: bool,
    busy_games: HashMap<String, HashSet<GameId>>,
}

type Question = Arc<watch::Sender<Answers>>;

/// Who answered the last question that some replica left unanswered.
struct Responsive {
    asked: usize,
    replicas: HashSet<String>,
}

pub(crate) struct Drain {
    pub(super) channel: String,
    replica: Arc<str>,
    redis: Redis,
    cache: Arc<dyn Invalidate>,
    calls: Arc<PlayerCalls>,
    timeout: Duration,
    unsent: Mutex<(Vec<GameId>, Question)>,
    has_unsent: Notify,
    sent: Mutex<HashMap<u64, Weak<watch::Sender<Answers>>>>,
    /// A frozen replica stays subscribed for minutes. Without this, every turn would wait for it.
    responsive: Mutex<Option<Responsive>>,
}

impl Drain {
    pub(crate) fn new(
        replica: Arc<str>,
        redis: Redis,
        cache: Arc<dyn Invalidate>,
        calls: Arc<PlayerCalls>,
        timeout: Duration,
    ) -> Self {
        Self {
            // Release 0.1.0 would never answer, so this is not the channel on which it listens.
            channel: format!("gamemaster:drain:{}", redis.db()),
            replica,
            redis,
            cache,
            calls,
            timeout,
            unsent: Mutex::default(),
            has_unsent: Notify::new(),
            sent: Mutex::default(),
            responsive: Mutex::default(),
        }
    }

    /// Waits until no replica is sending a player's call for `game`, or until the timeout. The
    /// game's status must have been committed, so that no new call is let through meanwhile. It
    /// gives `false` if the others could not be asked.
    pub(crate) async fn wait(&self, game: &GameId) -> bool {
        self.wait_for_end(game).await.is_some()
    }

    /// Like [`Self::wait`], and says whether the calls had ended before the timeout.
    pub(crate) async fn wait_for_end(&self, game: &GameId) -> Option<bool> {
        // This replica's own calls are waited for even if Redis loses the question.
        let own_calls = self.begin_turn(game);
        let question = {
            let mut unsent = lock(&self.unsent);
            unsent.0.push(game.clone());
            unsent.1.clone()
        };
        self.has_unsent.notify_one();
        let drained = async {
            if let Some(own_calls) = own_calls {
                own_calls.await;
            }
            let mut answers = question.subscribe();
            let _ = answers
                .wait_for(|answers| answers.is_lost || self.is_drained(answers, game))
                .await;
        };
        if timeout(self.timeout, drained).await.is_ok() {
            return (!question.borrow().is_lost).then_some(true);
        }
        let answers = question.borrow();
        let asked = answers.asked.unwrap_or_default();
        let silent_replicas = asked.saturating_sub(answers.busy_games.len());
        if silent_replicas > 0 {
            let replicas = answers.busy_games.keys().cloned().collect();
            *lock(&self.responsive) = Some(Responsive { asked, replicas });
        }
        metrics::DRAIN_TIMEOUTS.add(1, &[]);
        tracing::warn!(
            silent_replicas,
            "a turn has waited its longest for players' calls"
        );
        answers.asked.map(|_| false)
    }

    /// Tells the others that this replica listens. Otherwise they could take it for one that has
    /// been silent, and not wait for its answer.
    pub(super) async fn introduce(&self) {
        let (replica, busy) = (self.replica.to_string(), HashSet::new());
        self.publish(&Message::Answer {
            id: 0,
            replica,
            busy,
        })
        .await;
    }

    fn is_drained(&self, answers: &Answers, game: &GameId) -> bool {
        let (Some(asked), busy_games) = (answers.asked, &answers.busy_games) else {
            return false;
        };
        let all_have_answered = busy_games.len() >= asked
            || lock(&self.responsive).as_ref().is_some_and(|known| {
                known.asked == asked
                    && known
                        .replicas
                        .iter()
                        .all(|name| busy_games.contains_key(name))
            });
        all_have_answered && !busy_games.values().any(|busy| busy.contains(game))
    }

    /// The cache is told first. A call that arrives after that reads the new status, and one that
    /// arrived before it is among those that the turn stops or waits for.
    fn begin_turn(&self, game: &GameId) -> Option<impl Future<Output = ()> + use<>> {
        self.cache.invalidate(game);
        self.calls.begin_turn(game)
    }

    pub(super) fn receive(self: &Arc<Self>, message: &str) {
        match serde_json::from_str(message) {
            Ok(Message::Question { id, games }) => {
                drop(tokio::spawn(self.clone().answer(id, games)))
            }
            Ok(Message::Answer { id, replica, busy }) => {
                // A replica that was silent has come back, so all are waited for again.
                lock(&self.responsive).take_if(|known| !known.replicas.contains(&replica));
                let question = lock(&self.sent).get(&id).and_then(Weak::upgrade);
                if let Some(question) = question {
                    question.send_modify(|answers| drop(answers.busy_games.insert(replica, busy)));
                }
            }
            Err(_) => {}
        }
    }

    async fn answer(self: Arc<Self>, id: u64, games: Vec<GameId>) {
        let (mut busy, mut endings) = (HashSet::new(), FuturesUnordered::new());
        for game in games {
            if let Some(calls) = self.begin_turn(&game) {
                busy.insert(game.clone());
                endings.push(calls.map(|()| game));
            }
        }
        // Each call has a timeout of its own, so this ends.
        loop {
            let replica = self.replica.to_string();
            self.publish(&Message::Answer {
                id,
                replica,
                busy: busy.clone(),
            })
            .await;
            let Some(done) = endings.next().await else {
                return;
            };
            busy.remove(&done);
            while let Some(Some(done)) = endings.next().now_or_never() {
                busy.remove(&done);
            }
        }
    }

    /// Gives the number of replicas that got the message, or `None` if Redis is away.
    async fn publish(&self, message: &Message) -> Option<usize> {
        let text = serde_json::to_string(message).unwrap_or_default();
        let publish = redis::Cmd::publish(&self.channel, text);
        let receivers = publish.query_async(&mut self.redis.shared()).await;
        receivers.ok()
    }
}

/// Sends the questions. Turns that begin while one is on its way share the next.
pub(crate) struct DrainSender(pub(crate) Arc<Drain>);

impl Duty for DrainSender {
    const NAME: &str = "drain sender";

    async fn pass(&mut self) -> Pass {
        let (games, question) = std::mem::take(&mut *lock(&self.0.unsent));
        if games.is_empty() {
            return Ok(UNTIL_WOKEN);
        }
        let id = rand::random();
        {
            let mut sent = lock(&self.0.sent);
            sent.retain(|_, question| question.strong_count() > 0);
            sent.insert(id, Arc::downgrade(&question));
        }
        let asked = self.0.publish(&Message::Question { id, games }).await;
        question.send_modify(|answers| (answers.asked, answers.is_lost) = (asked, asked.is_none()));
        Ok(Duration::ZERO)
    }

    async fn woken(&mut self) {
        self.0.has_unsent.notified().await;
    }
}
