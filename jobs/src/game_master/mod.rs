//! The public face of this crate, and the one place that knows every part. It builds the parts,
//! gives each what it uses, and hands each public method to the part that does the work.

mod background;
mod debugging;
mod operators;
mod players;
mod repairs;
mod rollouts;
mod workflows;

use std::sync::Arc;

pub use background::Background;
use gamemaster_clients::{engine::Engine, lobby::Lobby, runtime_manager::RuntimeManager};
use gamemaster_entities::{ErrorCode, Failure, Queue, Store};
use gamemaster_service::{
    redis::Redis,
    telemetry::{self, Scope},
};
use opentelemetry::trace::SpanKind;
use tokio_util::task::TaskTracker;
pub use workflows::GameOptions;

use crate::{
    commit::{FeedHints, GameWriter},
    neighbours::{CallMarks, Neighbours},
    players::{GameCache, Players, Rosters},
    requests::Requests,
    runner::{Leases, Runner},
    settings::Settings,
    signals::{Drain, PerQueue, PlayerCalls, Signals},
    unreadable_rows::UnreadableRows,
};

#[derive(Debug, thiserror::Error)]
#[error("cannot set up an HTTP client: {0}")]
pub struct SetupError(#[from] reqwest::Error);

/// One replica. It takes requests at once, and runs jobs after [`Self::start`].
#[derive(Clone)]
pub struct GameMaster(Arc<Parts>);

struct Parts {
    /// A name that is unique among all replicas, past and present.
    replica: Arc<str>,
    settings: Arc<Settings>,
    store: Store,
    redis: Redis,
    engine: Engine,
    lobby: Arc<Lobby>,
    runtime_manager: Arc<RuntimeManager>,
    signals: Arc<Signals>,
    feed_hints: Arc<FeedHints>,
    writer: Arc<GameWriter>,
    leases: Leases,
    runner: Arc<Runner>,
    neighbours: Arc<Neighbours>,
    requests: Arc<Requests>,
    players: Players,
    rosters: Rosters,
    unreadable: Arc<UnreadableRows>,
    /// The work that a shutdown waits for.
    underway: Arc<PerQueue<TaskTracker>>,
}

impl GameMaster {
    pub fn new(settings: Settings, store: Store, redis: Redis) -> Result<Self, SetupError> {
        let (replica, settings) = (replica_name(), Arc::new(settings));
        let engine = Engine::new(settings.engine)?;
        let lobby = Arc::new(Lobby::with_token(
            settings.lobby.clone(),
            settings.lobby_token.as_ref(),
        )?);
        let runtime_manager = Arc::new(RuntimeManager::with_token(
            settings.runtime_manager.clone(),
            settings.manager_token.as_ref(),
        )?);
        let games = Arc::new(GameCache::new(
            store.clone(),
            settings.lobby.cache_max_games,
        ));
        let signals = Arc::new(Signals::new(games.clone()));
        let feed_hints = Arc::new(FeedHints::default());
        let writer = Arc::new(GameWriter::new(
            store.clone(),
            signals.clone(),
            feed_hints.clone(),
            settings.tick_interval,
        ));
        let calls = Arc::new(PlayerCalls::default());
        let neighbours = Arc::new(Neighbours {
            engine: engine.clone(),
            runtime_manager: runtime_manager.clone(),
            drain: Arc::new(Drain::new(
                replica.clone(),
                redis.clone(),
                games.clone(),
                calls.clone(),
                settings.turn_drain_timeout,
            )),
            call_marks: CallMarks::new(redis.clone(), settings.open_call_window()),
            open_call_window: settings.open_call_window(),
            engine_start_timeout: settings.turn_generation_timeout,
            snapshot_timeout: settings.snapshot_timeout,
        });
        let leases = Leases::default();
        Ok(Self(Arc::new(Parts {
            runner: Arc::new(Runner::new(
                replica.clone(),
                settings.clone(),
                writer.clone(),
                neighbours.clone(),
                leases.clone(),
            )),
            requests: Arc::new(Requests {
                replica: replica.clone(),
                store: store.clone(),
                redis: redis.clone(),
                writer: writer.clone(),
                signals: signals.clone(),
                neighbours: neighbours.clone(),
                max_attempts: settings.retries.max_attempts,
                grace: settings.grace,
            }),
            players: Players {
                store: store.clone(),
                writer: writer.clone(),
                games,
                calls: calls.clone(),
                engine: engine.for_callers(),
                grace: settings.grace,
                lobby: lobby.clone(),
            },
            rosters: Rosters {
                store: store.clone(),
                writer: writer.clone(),
                calls,
                drain: neighbours.drain.clone(),
                engine: engine.clone(),
                lobby: lobby.clone(),
            },
            unreadable: Arc::default(),
            underway: Arc::default(),
            replica,
            settings,
            store,
            redis,
            engine,
            lobby,
            runtime_manager,
            signals,
            feed_hints,
            writer,
            leases,
            neighbours,
        })))
    }

    pub fn store(&self) -> &Store {
        &self.0.store
    }

    pub fn redis(&self) -> &Redis {
        &self.0.redis
    }

    /// Runs part of a request to its end, even if the caller hangs up. Otherwise a call could take
    /// effect at an engine and never be recorded.
    async fn uncancellable<T: Send + 'static>(
        &self,
        name: &'static str,
        work: impl Future<Output = Result<T, Failure>> + Send + 'static,
    ) -> Result<T, Failure> {
        let parent = telemetry::trace_context();
        let task = self.0.underway[Queue::Control].spawn(Scope::current().run(async move {
            telemetry::in_span(name, SpanKind::Internal, parent.as_deref(), work).await
        }));
        task.await
            .map_err(|cause| Failure::new(ErrorCode::InternalError, cause.to_string()))?
    }
}

fn replica_name() -> Arc<str> {
    let host = nix::unistd::gethostname().unwrap_or_default();
    let (process, salt) = (std::process::id(), rand::random::<u32>() >> 8);
    format!("{}-{process}-{salt:06x}", host.to_string_lossy()).into()
}
