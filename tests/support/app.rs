//! One deployment of the service, with stores and neighbours that no other test sees.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use galaxy_sandbox::stores::{Redis, RedisOptions};
use galaxy_sandbox::{ANY_PORT, Engine, EngineOptions, Lobby, Rules, RuntimeManager};
use reqwest::Method;
use serde_json::{Value, json};

use super::database::Database;
use super::replica::Replica;
use super::slots::{self, Slot};
use super::{Reply, Request, eventually, items};

/// The engine version that every app starts with.
pub(crate) const VERSION: &str = "1.4.2";
pub(crate) const IMAGE: &str = "galaxy/game:1.4.2";

/// Pauses are short. Limits are long, so that only a test that lowers one ever meets it.
const SETTINGS: [(&str, &str); 13] = [
    ("INTERNAL_HTTP_ADDR", ANY_PORT),
    ("LOG_LEVEL", "debug"),
    ("SCHEDULER_TICK_INTERVAL", "50ms"),
    ("STREAM_BLOCK_TIMEOUT", "200ms"),
    ("JOB_RETRY_BACKOFF", "50ms"),
    ("JOB_MAX_ATTEMPTS", "4"),
    ("POSTGRES_OPERATION_TIMEOUT", "15s"),
    ("REDIS_OPERATION_TIMEOUT", "15s"),
    ("INTERNAL_HTTP_READ_TIMEOUT", "30s"),
    ("ENGINE_PROBE_TIMEOUT", "30s"),
    ("LOBBY_INTERNAL_TIMEOUT", "30s"),
    ("RTM_INTERNAL_TIMEOUT", "30s"),
    ("MEMBERSHIP_CACHE_TTL", "10m"),
];

pub(crate) struct TestApp {
    replicas: Mutex<Vec<Arc<Replica>>>,
    environment: Mutex<BTreeMap<String, String>>,
    /// Its games never end, unless a test gives them other rules.
    pub(crate) engine: Engine,
    pub(crate) lobby: Lobby,
    pub(crate) runtime_manager: RuntimeManager,
    pub(crate) redis: Redis,
    pub(crate) database: Database,
    pub(super) http: reqwest::Client,
    bystanders: AtomicU32,
    /// Last, so that it is given back when all else has stopped.
    _slot: Slot,
}

impl TestApp {
    /// One replica that knows [`VERSION`].
    pub(crate) async fn start() -> Self {
        Self::with(&[]).await
    }

    /// Like [`start`](Self::start), with settings as for [`set`](Self::set).
    pub(crate) async fn with(settings: &[(&str, &str)]) -> Self {
        Self::on(Database::shared(), settings).await
    }

    /// Like [`with`](Self::with), on a PostgreSQL server that the test may crash.
    pub(crate) async fn with_own_postgres(settings: &[(&str, &str)]) -> Self {
        Self::on(Database::private(&[]), settings).await
    }

    /// Like [`with`](Self::with), while no other test has an app: for heavy load and tight limits.
    pub(crate) async fn alone(settings: &[(&str, &str)]) -> Self {
        let _slot = slots::take_all().await;
        Self::with(settings).await
    }

    pub(crate) async fn alone_with_own_postgres(settings: &[(&str, &str)]) -> Self {
        let _slot = slots::take_all().await;
        Self::with_own_postgres(settings).await
    }

    /// Stores and neighbours only: no replica yet, and an empty database.
    pub(crate) async fn unstarted() -> Self {
        Self::around(Database::shared()).await
    }

    pub(crate) async fn unstarted_with_own_postgres() -> Self {
        Self::unstarted_with_postgres_settings(&[]).await
    }

    /// Each setting is `name=value`.
    pub(crate) async fn unstarted_with_postgres_settings(settings: &[&str]) -> Self {
        Self::around(Database::private(settings)).await
    }

    async fn on(database: impl Future<Output = Database>, settings: &[(&str, &str)]) -> Self {
        let app = Self::around(database).await;
        for (name, value) in settings {
            app.set(name, value);
        }
        app.add_replica().await;
        app.add_version(VERSION).await.expect(201);
        app
    }

    async fn around(database: impl Future<Output = Database>) -> Self {
        let slot = slots::take().await;
        // The HTTP client needs a TLS provider, as in the service.
        gamemaster_service::process::prepare();
        let endless = EngineOptions {
            rules: Rules::Endless,
            ..EngineOptions::default()
        };
        let app = Self {
            replicas: Mutex::default(),
            environment: Mutex::default(),
            engine: Engine::start(ANY_PORT, endless).await.unwrap(),
            lobby: Lobby::start(ANY_PORT).await.unwrap(),
            runtime_manager: RuntimeManager::start(ANY_PORT).await.unwrap(),
            redis: Redis::start(RedisOptions::default()).unwrap(),
            database: database.await,
            // A connection per request: none can be stale after a replica has closed it.
            http: reqwest::Client::builder()
                .tls_certs_only([])
                .no_proxy()
                .pool_max_idle_per_host(0)
                .build()
                .unwrap(),
            bystanders: AtomicU32::default(),
            _slot: slot,
        };
        for (name, value) in SETTINGS {
            app.set(name, value);
        }
        app.set("POSTGRES_PRIMARY_DSN", &app.database.dsn());
        app.set("REDIS_MASTER_ADDR", &app.redis.addr());
        app.set("REDIS_PASSWORD", app.redis.password());
        app.set("LOBBY_INTERNAL_BASE_URL", &app.lobby.url());
        app.set("RTM_INTERNAL_BASE_URL", &app.runtime_manager.url());
        app
    }

    /// Has the Runtime Manager's double publish health events, and really end and freeze engines.
    pub(crate) fn connect_manager(&self) {
        let connected = self
            .runtime_manager
            .connect(&self.engine, &self.redis.url());
        connected.unwrap();
    }

    /// Changes a `GAMEMASTER_*` setting, named without the prefix, for replicas started from now on.
    pub(crate) fn set(&self, name: &str, value: &str) {
        self.set_env(&format!("GAMEMASTER_{name}"), value);
    }

    pub(crate) fn set_env(&self, name: &str, value: &str) {
        let mut environment = self.environment.lock().unwrap();
        environment.insert(name.into(), value.into());
    }

    /// Runs `gamemaster` with these arguments and the app's settings, and waits for nothing.
    pub(crate) fn launch(&self, args: &[&str]) -> Arc<Replica> {
        self.launch_with(args, &[])
    }

    /// Like [`launch`](Self::launch), with more variables for this process alone.
    pub(crate) fn launch_with(&self, args: &[&str], variables: &[(&str, &str)]) -> Arc<Replica> {
        let mut environment = self.environment.lock().unwrap().clone();
        for &(name, value) in variables {
            let earlier = environment.get(name).filter(|_| name == "LD_PRELOAD");
            let value = earlier.map_or(value.into(), |earlier| format!("{earlier}:{value}"));
            environment.insert(name.into(), value);
        }
        let replica = Arc::new(Replica::spawn(args, &environment));
        self.replicas.lock().unwrap().push(replica.clone());
        replica
    }

    pub(crate) async fn add_replica(&self) -> Arc<Replica> {
        let replica = self.launch(&["serve"]);
        replica.listening().await;
        replica
    }

    /// The oldest replica that still runs, which gets all requests that name no other.
    pub(crate) fn replica(&self) -> Arc<Replica> {
        let replicas = self.replicas.lock().unwrap();
        let running = replicas.iter().find(|replica| replica.is_running());
        running.expect("no replica is running").clone()
    }

    /// `kill -9`, then a new replica.
    pub(crate) async fn crash_and_restart(&self) {
        self.replica().kill();
        self.add_replica().await;
    }

    pub(crate) async fn add_version(&self, version: &str) -> Reply {
        self.add_version_of("game", version).await
    }

    /// A `name` such as `bad-turns` gives the image that flaw, once the manager's double is connected.
    pub(crate) async fn add_version_of(&self, name: &str, version: &str) -> Reply {
        let body = json!({"version": version, "image_ref": format!("galaxy/{name}:{version}")});
        self.post("/engine-versions").json(body).await
    }

    pub(crate) async fn job(&self, id: &str) -> Value {
        self.get(&format!("/jobs/{id}")).await.expect(200)
    }

    /// The job, once it has succeeded, failed or been cancelled.
    pub(crate) async fn ended_job(&self, id: &str) -> Value {
        eventually(&format!("job {id} to end"), async || {
            Some(self.job(id).await).filter(|job| !job["finished_at"].is_null())
        })
        .await
    }

    /// Proves that the scheduler and the workers have had their chance at whatever was due before.
    pub(crate) async fn another_game_plays_a_turn(&self) {
        let number = self.bystanders.fetch_add(1, Ordering::Relaxed);
        let bystander = self.running_game(&format!("bystander-{number}")).await;
        bystander.play_turn().await;
    }
}

/// Paths are relative to [`API`](super::API), except for `get_root`.
impl TestApp {
    pub(crate) fn get(&self, path: &str) -> Request {
        self.request(Method::GET, path)
    }

    pub(crate) fn post(&self, path: &str) -> Request {
        self.request(Method::POST, path)
    }

    pub(crate) fn put(&self, path: &str) -> Request {
        self.request(Method::PUT, path)
    }

    pub(crate) fn patch(&self, path: &str) -> Request {
        self.request(Method::PATCH, path)
    }

    pub(crate) fn delete(&self, path: &str) -> Request {
        self.request(Method::DELETE, path)
    }

    pub(crate) fn get_root(&self, path: &str) -> Request {
        self.get("").at_root(path)
    }

    /// Follows a list to its end. `field` holds the items of a page.
    pub(crate) async fn pages(&self, path: &str, field: &str) -> Vec<Vec<Value>> {
        let (mut request, mut pages) = (self.get(path), Vec::new());
        loop {
            let page = request.await.expect(200);
            pages.push(items(&page[field]).to_vec());
            match page["next_page_token"].as_str() {
                Some(token) => request = self.get(path).query("page_token", token),
                None => return pages,
            }
        }
    }

    fn request(&self, method: Method, path: &str) -> Request {
        self.request_to(self.replica().addr(), method, path)
    }

    pub(crate) fn request_to(&self, addr: SocketAddr, method: Method, path: &str) -> Request {
        Request::new(self.http.clone(), addr, method, path)
    }
}
