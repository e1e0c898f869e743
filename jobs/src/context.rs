//! What every part of a replica shares, and what follows each commit.

use gamemaster_clients::{engine::Engine, lobby::Lobby, runtime_manager::RuntimeManager};
use gamemaster_entities::{
    LockedGame, OpSource, Queue, Store, StoreError, Tx, values::RuntimeStatus,
};
use gamemaster_service::{
    redis::Redis,
    telemetry::{self, Scope},
};
use opentelemetry::trace::SpanKind;
use tokio::{sync::Semaphore, task::JoinHandle};
use tokio_util::task::TaskTracker;

use crate::{
    Settings,
    announcer::Unannounced,
    attempt::Leases,
    ledger::Ledger,
    metrics,
    queue::PerQueue,
    seating::Seatings,
    signals::{News, Signals},
};

pub(crate) struct Context {
    /// Unique among all replicas, past and present.
    pub(crate) name: String,
    pub(crate) settings: Settings,
    pub(crate) store: Store,
    pub(crate) redis: Redis,
    pub(crate) engine: Engine,
    pub(crate) lobby: Lobby,
    pub(crate) runtime_manager: RuntimeManager,
    pub(crate) seatings: Seatings,
    pub(crate) signals: Signals,
    pub(crate) unannounced: Unannounced,
    pub(crate) ledgers: PerQueue<Ledger>,
    pub(crate) leases: Leases,
    pub(crate) slow_calls: Semaphore,
    /// The work that a shutdown waits for.
    pub(crate) underway: PerQueue<TaskTracker>,
}

impl Context {
    pub(crate) fn new(settings: Settings, store: Store, redis: Redis) -> reqwest::Result<Self> {
        let host = nix::unistd::gethostname().unwrap_or_default();
        let (process, salt) = (std::process::id(), rand::random::<u32>() >> 8);
        Ok(Self {
            name: format!("{}-{process}-{salt:06x}", host.to_string_lossy()),
            engine: Engine::new(settings.engine)?,
            lobby: Lobby::new(settings.lobby.clone())?,
            runtime_manager: RuntimeManager::new(settings.runtime_manager.clone())?,
            seatings: Seatings::new(settings.lobby.cache_max_games),
            signals: Signals::default(),
            unannounced: Unannounced::default(),
            ledgers: PerQueue::default(),
            leases: Leases::default(),
            slow_calls: Semaphore::new(settings.max_slow_calls),
            underway: PerQueue::default(),
            settings,
            store,
            redis,
        })
    }

    pub(crate) async fn commit(&self, tx: Tx, games: &[LockedGame]) -> Result<(), StoreError> {
        tx.commit(games).await?;
        self.committed(games);
        Ok(())
    }

    /// Wakes whoever has work because of these changes.
    fn committed(&self, games: &[LockedGame]) {
        let mut news = News::default();
        for game in games {
            metrics::count_operations(game.operations());
            let (before, after) = (game.before(), &game.runtime);
            if before.status != after.status
                || before.roster_epoch != after.roster_epoch
                || game.is_removed()
            {
                news.games.push(game.id().clone());
            }
            let soon = game.now + self.settings.tick_interval;
            if after.status == RuntimeStatus::Running
                && after.next_generation_at.is_some_and(|tick| tick <= soon)
            {
                self.signals.producer.notify_one();
            }
            for job in game.changed_jobs() {
                if job.is_live() && job.lease_until.is_none() {
                    self.signals.dispatchers[job.queue].notify_one();
                } else if !job.is_live() && job.op_source != OpSource::Scheduler {
                    news.jobs.push(job.id);
                }
            }
            news.events |= game.has_events();
            news.notices |= game.has_notices();
            self.unannounced.add(game);
        }
        self.announce(news);
    }

    /// Runs part of a request to its end, even if the caller hangs up.
    pub(crate) fn see_through<T: Send + 'static>(
        &self,
        name: &'static str,
        work: impl Future<Output = T> + Send + 'static,
    ) -> JoinHandle<T> {
        let parent = telemetry::traceparent();
        self.underway[Queue::Control].spawn(Scope::current().run(async move {
            telemetry::in_span(name, SpanKind::Internal, parent.as_deref(), work).await
        }))
    }
}
