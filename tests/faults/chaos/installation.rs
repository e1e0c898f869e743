//! What a chaos run acts on, and its notes on what it has done.

use std::collections::{BTreeMap, BTreeSet};
use std::net::{Ipv4Addr, SocketAddr};
use std::ops::{Deref, Range};
use std::os::unix::fs::symlink;
use std::sync::{Arc, Mutex, MutexGuard};

use futures_util::{StreamExt, stream};
use galaxy_sandbox::stores::{Scratch, free_port};
use galaxy_sandbox::{ANY_PORT, Engine, EngineOptions};
use rand::{Rng, rngs::StdRng, seq::IndexedRandom};
use reqwest::Method;
use tokio::time::sleep;

use super::super::clocks;
use super::database::DatabaseClock;
use crate::rtmanager::support::{Host, Runtime};
use crate::support::*;

pub(super) const VERSIONS: [&str; 2] = [VERSION, "1.4.3"];
/// Each image's flaw, and its version.
pub(super) const BAD_IMAGES: [(&str, &str); 3] = [
    ("bad-turns", "1.4.4"),
    ("bad-start", "1.4.5"),
    ("bad-status", "1.4.6"),
];
pub(super) const MAX_RESTARTS: u32 = 5;
const PLAYERS: usize = 8;

/// No freeze or slow call comes near the generation timeout, which is where the guarantee ends.
const SETTINGS: [(&str, &str); 15] = [
    ("LOG_LEVEL", "info"),
    ("JOB_LEASE", "2s"),
    ("ENGINE_CALL_TIMEOUT", "3s"),
    ("ENGINE_PROBE_TIMEOUT", "2s"),
    ("TURN_GENERATION_TIMEOUT", "10s"),
    ("JOB_RETRY_BACKOFF", "200ms"),
    ("SCHEDULER_TICK_INTERVAL", "1s"),
    ("POSTGRES_OPERATION_TIMEOUT", "2s"),
    ("REDIS_OPERATION_TIMEOUT", "2s"),
    ("LOBBY_INTERNAL_TIMEOUT", "2s"),
    ("RTM_INTERNAL_TIMEOUT", "2s"),
    ("SHUTDOWN_TIMEOUT", "3s"),
    ("RECOVERY_DELAY", "2s"),
    ("DOWNTIME_GRACE", "2s"),
    ("DOWNTIME_THRESHOLD", "1s"),
];

const MANAGER_SETTINGS: [(&str, &str); 8] = [
    ("LOG_LEVEL", "info"),
    ("POSTGRES_OPERATION_TIMEOUT", "2s"),
    ("REDIS_OPERATION_TIMEOUT", "2s"),
    ("ENGINE_PORTS", "20000-29999"),
    ("ENGINE_START_TIMEOUT", "10s"),
    ("CONTAINER_STOP_TIMEOUT_SECONDS", "1"),
    ("GAME_LEASE_TTL", "3s"),
    ("PROBE_TIMEOUT", "1s"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// One sandbox engine serves all games and misbehaves, beside the Runtime Manager's double. An
    /// operator repairs what only a person may: a turn that a live engine failed, and lost commits.
    Operated,
    /// The real Runtime Manager runs a process for each game, and nobody repairs anything.
    Unattended,
    /// Like `Unattended`, with rollouts, and with failovers that lose commits. Games play every other
    /// second, so that a failover loses one turn of a game, as it would of a real one.
    Long,
    /// Like `Unattended`, with snapshots. Saves are damaged too, and an operator rolls those games back.
    Repaired,
    /// Like `Unattended`, on the programs of an older release. The only fault is their replacement.
    Upgraded,
}

/// What was done to the installation, as far as the audit has to allow for it.
#[derive(Default)]
pub(super) struct History {
    pub(super) faults: BTreeMap<String, u64>,
    /// Whether the faults that every run makes have been made.
    pub(super) had_first_faults: bool,
    /// For each game, the turns whose commits PostgreSQL may have lost.
    pub(super) lost_turns: BTreeMap<String, BTreeSet<u64>>,
    /// The games that were asked to stop, and whether such a request is known to have been taken.
    pub(super) stops: BTreeMap<String, bool>,
    /// For each game, its engine's turn at the end of each failover.
    pub(super) turns_after_losses: BTreeMap<String, BTreeSet<u64>>,
    /// The games whose stop was answered while a failover could lose it.
    pub(super) stops_in_failovers: BTreeSet<String>,
    /// Raised when a failover begins and when it ends, so it is odd while commits can be lost.
    pub(super) failover_steps: u64,
    /// The turn at which each game's engine was, each time that it was killed or frozen.
    pub(super) deaths: BTreeMap<String, Vec<u64>>,
    /// The turn at which each game's engine was, each time that it was frozen only for a while.
    pub(super) thaws: BTreeMap<String, BTreeSet<u64>>,
    /// The game whose engine crashes at every start, to the end of the run.
    pub(super) broken_game: Option<String>,
    /// The games that ran a bad image since PostgreSQL had lost the patch to it.
    pub(super) lost_patches: BTreeSet<String>,
    /// The games that wait for a person at the end, each with the stated limit that it has met.
    pub(super) waiting: BTreeMap<String, &'static str>,
    pub(super) played_while_put_off: Vec<String>,
    pub(super) rollbacks: BTreeMap<String, Vec<Rollback>>,
    pub(super) frozen_containers: Vec<String>,
}

pub(super) struct Installation {
    pub(super) mode: Mode,
    pub(super) games: Vec<String>,
    pub(super) replicas: Mutex<[Arc<Replica>; 3]>,
    history: Mutex<History>,
    /// It reads the real engines' saved games, which it can do while they are dead too.
    save_reader: Option<(Engine, Scratch)>,
    manager_addr: SocketAddr,
    pub(super) host: Host,
    pub(super) clock: DatabaseClock,
    /// The services reach Redis through it.
    pub(super) redis_name: MovingName,
    /// Every twentieth game reaches the shared engine through it, by a name from `names`.
    pub(super) troubled_route: MovingName,
    pub(super) names: Option<Names>,
}

impl Deref for Installation {
    type Target = TestApp;

    fn deref(&self) -> &TestApp {
        &self.host
    }
}

impl Installation {
    /// Every game is registered, and plays.
    pub(super) async fn start(mode: Mode, games: u64) -> Self {
        let _slot = slots::take_all().await;
        // By default autovacuum first looks a minute after a start, and here the next crash comes sooner.
        let app = TestApp::unstarted_with_postgres_settings(&["autovacuum_naptime=4s"]);
        let host = Host::with_processes_on(app.await);
        let clock = DatabaseClock::install(&host);
        for (name, value) in SETTINGS {
            host.set(name, value);
        }
        let redis_name = MovingName::leading_to(&host.redis.addr());
        host.set("REDIS_MASTER_ADDR", &redis_name.addr());
        host.configure(&[("REDIS_MASTER_ADDR", &redis_name.addr())]);
        host.set("RECOVERY_MAX_RESTARTS", &MAX_RESTARTS.to_string());
        if mode == Mode::Repaired {
            host.set("SNAPSHOTS", "true");
            host.set("SNAPSHOT_TIMEOUT", "2s");
        }
        if mode == Mode::Upgraded {
            let older = std::env::var("CHAOS_OLDER_PROGRAMS");
            take_programs_from(&host, &older.expect("scripts/chaos --upgrade sets it"));
        }
        host.set_env(FILE_LIMIT, "1024");
        host.set_env(PIPED_LOG, "1");
        let names = cfg!(target_os = "linux").then(Names::build);
        for (name, value) in names.iter().flat_map(Names::variables) {
            host.set_env(name, &value);
        }
        // It is fixed, so that it outlasts the manager's restarts.
        let manager_addr = SocketAddr::from((Ipv4Addr::LOCALHOST, free_port().unwrap()));
        let save_reader = match mode {
            Mode::Operated => {
                host.connect_manager();
                None
            }
            _ => Some(start_manager(&host, manager_addr, games).await),
        };
        let replicas = [
            host.add_replica().await,
            host.add_replica().await,
            host.add_replica().await,
        ];
        let chaos = Self {
            mode,
            games: (0..games).map(|number| format!("g{number}")).collect(),
            replicas: Mutex::new(replicas),
            history: Mutex::default(),
            save_reader,
            manager_addr,
            troubled_route: MovingName::leading_to(&host.engine.addr().to_string()),
            names,
            host,
            clock,
            redis_name,
        };
        chaos.register_games().await;
        chaos
    }

    async fn register_games(&self) {
        // Any real engine can be made to crash at its start, whichever image it has by then.
        let suffix = match self.mode {
            Mode::Operated => "",
            _ => "/switchable",
        };
        let good = VERSIONS.map(|version| ("game", version));
        for (name, version) in good.into_iter().chain(BAD_IMAGES) {
            let name = format!("{name}{suffix}");
            self.add_version_of(&name, version).await.expect(201);
        }
        let image = &format!("galaxy/game{suffix}:{VERSION}");
        let register = async |(number, id): (usize, &String)| {
            let endpoint = match self.mode {
                Mode::Operated if number % 20 == 19 => self.troubled_endpoint(id),
                Mode::Operated => self.engine.endpoint(id),
                _ => {
                    let record = self.runtime(id).start(image).await.expect(200);
                    text(&record["engine_endpoint"]).to_owned()
                }
            };
            let registration = self.game(id).register_with("engine_endpoint", endpoint);
            registration.enqueue().await;
        };
        let games = stream::iter(self.games.iter().enumerate());
        games.for_each_concurrent(16, register).await;
        self.come_to_rest().await;
        let seconds = if self.mode == Mode::Long { 2 } else { 1 };
        self.sql(&format!(
            "UPDATE runtime_records
             SET turn_schedule = '@every {seconds}s', next_generation_at = now() + random() * interval '{seconds}s'"
        ))
        .await;
    }

    fn troubled_endpoint(&self, id: &str) -> String {
        let mut route = self.troubled_route.addr();
        if self.names.is_some() {
            route = route.replace("127.0.0.1", &format!("{id}.flaky.test"));
        }
        let direct = self.engine.addr().to_string();
        self.engine.endpoint(id).replace(&direct, &route)
    }

    pub(super) fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap()
    }

    pub(super) fn faults(&self) -> u64 {
        self.history().faults.values().sum()
    }

    /// The games that have a player who sends orders.
    pub(super) fn played_games(&self) -> &[String] {
        &self.games[..self.games.len().min(PLAYERS)]
    }

    /// The games whose saves are damaged. None is stopped, or gets a switch that a snapshot would keep.
    pub(super) fn repaired_games(&self) -> &[String] {
        match self.mode {
            Mode::Repaired => &self.games[..self.games.len().div_ceil(2)],
            _ => &[],
        }
    }

    /// Whether a run that is about rollbacks has yet to see one for each way of harming a save.
    pub(super) fn lacks_rollbacks(&self) -> bool {
        self.mode == Mode::Repaired && self.history().rollbacks.values().flatten().count() < 3
    }

    pub(super) fn any_replica(&self, rng: &mut StdRng) -> Arc<Replica> {
        self.replicas.lock().unwrap().choose(rng).unwrap().clone()
    }

    /// The game as the real Runtime Manager knows it.
    pub(super) fn runtime(&self, id: &str) -> Runtime<'_> {
        Runtime {
            host: &self.host,
            id: id.into(),
        }
    }

    /// Unlike those of [`Self::runtime`], it can be made while the manager is down.
    pub(super) fn manager_request(&self, method: Method, route: &str) -> Request {
        self.request_to(self.manager_addr, method, &format!("/runtimes/{route}"))
    }

    /// An engine that has every game as it was last saved.
    pub(super) fn saves(&self) -> &Engine {
        let reader = self.save_reader.as_ref();
        reader.map_or(&self.engine, |(reader, _)| reader)
    }

    /// By the engine's count.
    pub(super) fn turn(&self, id: &str) -> u64 {
        self.saves().turn(id).unwrap_or_default().into()
    }

    /// Those that were taken back are not among them.
    pub(super) fn turns(&self) -> u64 {
        self.games.iter().map(|id| self.turn(id)).sum()
    }
}

impl Drop for Installation {
    /// A frozen engine would not notice that the test has ended, and would stay for ever.
    fn drop(&mut self) {
        let history = self
            .history
            .get_mut()
            .unwrap_or_else(|poisoned| poisoned.into_inner());
        for container in &history.frozen_containers {
            self.host.signal_process(container, Signal::SIGCONT);
        }
    }
}

/// Starts the Runtime Manager, and a reader of its engines' saves.
async fn start_manager(host: &Host, addr: SocketAddr, games: u64) -> (Engine, Scratch) {
    // These passes visit every engine, and must leave the cores to the games.
    let (reconcile, probe) = (3 + games / 200, 1 + games / 400);
    host.configure(&[
        ("RECONCILE_INTERVAL", &format!("{reconcile}s")),
        ("PROBE_INTERVAL", &format!("{probe}s")),
    ]);
    host.set("RTM_INTERNAL_BASE_URL", &format!("http://{addr}"));
    host.configure(&[("INTERNAL_HTTP_ADDR", &addr.to_string())]);
    host.boot(&MANAGER_SETTINGS).await;

    // An engine keeps the games that it serves by id in the folder `games`.
    let folder = Scratch::new("saves").unwrap();
    symlink(host.root(), folder.path().join("games")).unwrap();
    let options = EngineOptions {
        state_path: Some(folder.path().into()),
        ..EngineOptions::default()
    };
    (Engine::start(ANY_PORT, options).await.unwrap(), folder)
}

/// As a supervisor would: a replica does not start while a store is down.
pub(super) async fn start_replica(app: &TestApp, skew: i64) -> Arc<Replica> {
    eventually("a replica to start", async || {
        let replica = match skew {
            0 => app.launch(&["serve"]),
            _ => clocks::launch_skewed(app, skew),
        };
        replica.starts().await.then_some(replica)
    })
    .await
}

/// Holds for both services from their next start on. With no folder, they are this build's.
pub(super) fn take_programs_from(host: &Host, folder: &str) {
    host.set_env(PROGRAM_FOLDER, folder);
    host.configure_env(PROGRAM_FOLDER, folder);
}

/// Sleeps for a random number of milliseconds.
pub(super) async fn pause(rng: &mut StdRng, milliseconds: Range<u64>) {
    sleep(Duration::from_millis(rng.random_range(milliseconds))).await;
}

/// A rollback that has succeeded. Its times are by this machine's clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rollback {
    pub(super) to_turn: usize,
    pub(super) taken_at: chrono::DateTime<Utc>,
    pub(super) seen_at: chrono::DateTime<Utc>,
}
