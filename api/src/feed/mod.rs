//! The event feed: the stored events of a game or of a player's games, as server-sent events.
//!
//! The `watcher` learns which games have changed and wakes their `subscribers`. Each
//! `subscription` then has the `reader` fetch what follows its `progress`. No event is ever handed
//! over in memory, so a lost or repeated wake-up cannot cause a gap or a duplicate.

mod cursor;
mod framing;
mod messages;
mod parts;
mod places;
mod progress;
mod reader;
mod response;
mod subscribers;
mod subscription;
mod watcher;

use std::fmt;
use std::sync::Arc;

use gamemaster_entities::Store;
use gamemaster_entities::values::{GameId, UserId};
use gamemaster_service::limits::Files;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;

pub(crate) use self::framing::Framing;
use places::FeedPlaces;
use reader::Reader;
pub(crate) use response::Messages;
use subscribers::Subscribers;

/// What the subscriptions of a replica share.
pub(crate) struct Feed {
    store: Store,
    subscribers: Arc<Subscribers>,
    reader: Reader,
    /// For queries on behalf of one subscriber. When thousands reconnect at once they wait here,
    /// and leave the pool to the turns.
    queries: Semaphore,
    /// Each subscriber holds one, since each holds an open file.
    places: Arc<FeedPlaces>,
    stop: CancellationToken,
}

impl Feed {
    /// Every stream ends when `stop` is cancelled.
    pub(crate) fn start(store: Store, stop: CancellationToken) -> Arc<Self> {
        let subscribers = Arc::<Subscribers>::default();
        let count = subscribers.count();
        opentelemetry::global::meter("gamemaster")
            .u64_observable_gauge("gamemaster.feed.subscribers")
            .with_description("Open subscriptions to the event feed")
            .with_callback(move |gauge| gauge.observe(*count.borrow() as u64, &[]))
            .build();
        let watcher = watcher::run(store.clone(), subscribers.clone());
        tokio::spawn(stop.clone().run_until_cancelled_owned(watcher));
        let reader = Reader::start(store.clone());
        Arc::new(Self {
            store,
            subscribers,
            reader,
            queries: Semaphore::new(2),
            places: FeedPlaces::new(Files::shares().feeds),
            stop,
        })
    }
}

/// What a subscription follows.
pub(crate) enum Subject {
    Game(GameId),
    Player(UserId),
}

impl Subject {
    fn player(&self) -> Option<&UserId> {
        match self {
            Self::Game(_) => None,
            Self::Player(user) => Some(user),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Game(game) => write!(f, "game {game}"),
            Self::Player(user) => write!(f, "user {:?}", user.as_str()),
        }
    }
}
