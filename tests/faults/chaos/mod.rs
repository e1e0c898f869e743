//! Three replicas and hundreds of games under random faults, and then an audit.
//!
//! The suite runs it briefly. `scripts/chaos` sets the `CHAOS_*` variables for a long run. The seed
//! fixes each injector's faults, their order and their lengths, but not how they interleave.

mod audit;
mod consumer;
mod injectors;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use rand::{Rng, SeedableRng, rngs::StdRng};
use tokio::runtime::Handle;
use tokio::time::sleep;

use crate::support::*;
use consumer::Consumer;
use injectors::Injector;

/// No freeze or slow call comes near the generation timeout, which is where the guarantee ends.
const SETTINGS: [(&str, &str); 12] = [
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
];
const VERSIONS: [&str; 2] = [VERSION, "1.4.3"];
/// A run in which no turn is played for this long has found something, and ends.
const STALL: Duration = Duration::from_secs(60);

fn option(name: &str, default: u64) -> u64 {
    let given = std::env::var(format!("CHAOS_{name}"));
    given.map_or(default, |text| text.parse().expect("a whole number"))
}

struct Chaos {
    app: TestApp,
    games: Vec<String>,
    replicas: Mutex<[Arc<Replica>; 3]>,
    inflicted: Mutex<BTreeMap<String, u64>>,
}

impl Chaos {
    async fn start(games: u64) -> Self {
        let app = TestApp::alone_with_own_postgres(&SETTINGS).await;
        app.add_version(VERSIONS[1]).await.expect(201);
        let replicas = [
            app.replica(),
            app.add_replica().await,
            app.add_replica().await,
        ];
        let games: Vec<String> = (0..games).map(|number| format!("g{number}")).collect();
        for id in &games {
            app.game(id).register().enqueue().await;
        }
        app.come_to_rest().await;
        app.sql(
            "UPDATE runtime_records
             SET turn_schedule = '@every 1s', next_generation_at = now() + random() * interval '1s'",
        )
        .await;
        Self {
            app,
            games,
            replicas: Mutex::new(replicas),
            inflicted: Mutex::default(),
        }
    }

    /// By the engine's count.
    fn turns(&self) -> u64 {
        let turns = self.games.iter().filter_map(|id| self.app.engine.turn(id));
        turns.map(u64::from).sum()
    }

    fn faults(&self) -> u64 {
        self.inflicted.lock().unwrap().values().sum()
    }

    /// Each injector has a thread, since starting a store blocks, and must prolong no freeze.
    fn inject_faults(&self, seed: u64, turns: u64, faults: u64) {
        let (runtime, enough) = (&Handle::current(), &AtomicBool::new(false));
        let mut seeds = StdRng::seed_from_u64(seed);
        thread::scope(|scope| {
            let threads = Injector::ALL.map(|injector| {
                let mut rng = StdRng::seed_from_u64(seeds.random());
                scope.spawn(move || {
                    while !enough.load(Ordering::Relaxed) {
                        runtime.block_on(injector.inject(self, &mut rng));
                    }
                })
            });
            let (mut played, mut since) = (0, Instant::now());
            while (played < turns || self.faults() < faults)
                && since.elapsed() < STALL
                && !threads.iter().any(|thread| thread.is_finished())
            {
                thread::sleep(Duration::from_millis(500));
                if self.turns() > played {
                    (played, since) = (self.turns(), Instant::now());
                }
            }
            enough.store(true, Ordering::Relaxed);
        });
    }

    /// Gives the service time to recover, with an operator who retries the turns that failed.
    /// Each game is to play once more. What is still amiss after that is for the audit to name.
    async fn recover(&self) {
        let app = &self.app;
        until("PostgreSQL", async || {
            app.get("/queues").await.status == 200
        })
        .await;
        app.sql(
            "UPDATE runtime_records SET turn_schedule = '@every 24h', next_generation_at = now()
             WHERE next_generation_at IS NOT NULL",
        )
        .await;
        // A late loss of Redis's data has the whole run's events and notifications sent again.
        let replay = Duration::from_millis(2 * self.turns());
        let deadline = Instant::now() + STALL + replay;
        while Instant::now() < deadline && !audit::unfinished_work(app).await.is_empty() {
            injectors::retry_failed_turns(app)
                .status_if_answered()
                .await;
            sleep(Duration::from_millis(500)).await;
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn no_turn_is_lost_or_doubled() {
    let (seed, games) = (option("SEED", 1), option("GAMES", 200));
    let (turns, faults) = (option("TURNS", 1500), option("FAULTS", 25));
    println!("seed {seed}: {games} games, until {turns} turns and {faults} faults");
    let chaos = Chaos::start(games).await;
    let events = Consumer::follow(&chaos.app, LOBBY_EVENTS, &["event_id", "current_turn"]);
    let intents = Consumer::follow(&chaos.app, INTENTS, &["idempotency_key"]);

    let started = Instant::now();
    tokio::task::block_in_place(|| chaos.inject_faults(seed, turns, faults));
    let injected_for = started.elapsed();
    chaos.recover().await;
    let recovered = started.elapsed() - injected_for;
    let (events, intents) = (events.finish().await, intents.finish().await);
    let findings = audit::findings(&chaos, &events, &intents).await;

    for (fault, count) in &*chaos.inflicted.lock().unwrap() {
        println!("{count:>8}  {fault}");
    }
    println!(
        "{:>8}  faults in {injected_for:.0?}; at rest {recovered:.0?} later",
        chaos.faults()
    );
    println!("{:>8}  turns", chaos.turns());
    audit::print_figures(&chaos, &events).await;
    println!("{:>8}  findings", findings.len());
    assert!(findings.is_empty(), "seed {seed}:\n{}", findings.join("\n"));
    assert!(
        chaos.turns() >= turns && chaos.faults() >= faults,
        "the games stalled"
    );
}
