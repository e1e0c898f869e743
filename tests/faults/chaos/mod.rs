//! Three replicas and many games under random faults, and then an audit.
//!
//! The suite runs it briefly. `scripts/chaos` sets the `CHAOS_*` variables for a long run. The seed
//! drives each injector's choices, but what a fault meets depends on timing.

mod audit;
mod consumer;
mod database;
mod deadlines;
mod engines;
mod failovers;
mod injectors;
mod installation;
mod orders;
mod published;
mod rollbacks;
mod rollouts;
mod rows;
mod troubles;
mod upgrade;
mod waiting;

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

use rand::{Rng, SeedableRng, rngs::StdRng};
use tokio::runtime::Handle;
use tokio::time::sleep;

use self::consumer::Consumer;
use self::injectors::Injector;
use self::installation::{Installation, Mode};
use self::orders::Player;
use crate::support::*;

/// A run in which no turn is played for this long has found something, and ends.
const STALL: Duration = Duration::from_secs(60);

/// Faults go on until both `turns` and `faults` are reached, and those that every run makes have been made.
#[derive(Clone, Copy, Debug)]
struct Plan {
    mode: Mode,
    seed: u64,
    games: u64,
    turns: u64,
    faults: u64,
    /// At 1, a store or a replica is in trouble most of the time, and few turns are played.
    spacing: u64,
}

impl Plan {
    fn with_overrides(self) -> Self {
        let option = |name: &str, default| {
            let given = std::env::var(format!("CHAOS_{name}"));
            given.map_or(default, |text| text.parse().expect("a whole number"))
        };
        Self {
            mode: self.mode,
            seed: option("SEED", self.seed),
            games: option("GAMES", self.games),
            turns: option("TURNS", self.turns),
            faults: option("FAULTS", self.faults),
            spacing: option("SPACING", self.spacing),
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn no_turn_is_lost_or_doubled() {
    let plan = Plan {
        mode: Mode::Operated,
        seed: 1,
        games: 200,
        turns: 1500,
        faults: 25,
        spacing: 1,
    };
    run(plan.with_overrides()).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn games_play_on_with_real_engines_and_no_operator() {
    let plan = Plan {
        mode: Mode::Unattended,
        seed: 1,
        games: 12,
        turns: 100,
        faults: 25,
        spacing: 1,
    };
    run(plan.with_overrides()).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn an_operator_rolls_damaged_saves_back_under_faults() {
    let plan = Plan {
        mode: Mode::Repaired,
        seed: 1,
        games: 8,
        turns: 100,
        faults: 25,
        spacing: 1,
    };
    run(plan.with_overrides()).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "scripts/chaos --long runs it"]
async fn games_outlast_rollouts_and_lost_commits_with_no_operator() {
    let plan = Plan {
        mode: Mode::Long,
        seed: 1,
        games: 1800,
        turns: 125_000,
        faults: 250,
        spacing: 8,
    };
    run(plan.with_overrides()).await;
}

#[tokio::test(flavor = "multi_thread")]
#[ignore = "scripts/chaos --upgrade builds the older release for it"]
async fn games_play_on_through_an_upgrade() {
    let plan = Plan {
        mode: Mode::Upgraded,
        seed: 1,
        games: 200,
        turns: 10_000,
        faults: 5,
        spacing: 1,
    };
    run(plan.with_overrides()).await;
}

async fn run(plan: Plan) {
    println!("{plan:?}");
    let chaos = Installation::start(plan.mode, plan.games).await;
    let events = Consumer::follow(&chaos, LOBBY_EVENTS, &published::EVENT_FIELDS);
    let intents = Consumer::follow(&chaos, INTENTS, &published::INTENT_FIELDS);
    let mut players: Vec<_> = chaos.played_games().iter().map(Player::new).collect();

    let started = Instant::now();
    tokio::task::block_in_place(|| inject_faults(&chaos, plan, &mut players));
    let injected_for = started.elapsed();
    println!("the faults have ended, and the games come to rest");
    let mut findings = come_to_rest(&chaos).await;
    let recovered = started.elapsed() - injected_for;
    let (events, intents) = (events.finish().await, intents.finish().await);
    findings.extend(audit::findings(&chaos).await);
    findings.extend(rollouts::findings(&chaos).await);
    findings.extend(deadlines::findings(&chaos).await);
    findings.extend(published::findings(&chaos, &events, &intents).await);
    findings.extend(waiting::findings(&chaos, &published::heard_to_stop(&events)).await);
    for player in &mut players {
        player.allow_for_rollbacks(&chaos.history());
        findings.extend(player.findings(&chaos, chaos.saves()).await);
    }

    for (fault, count) in &chaos.history().faults {
        println!("{count:>8}  {fault}");
    }
    let (faults, turns) = (chaos.faults(), chaos.turns());
    println!("{faults:>8}  faults in {injected_for:.0?}; at rest {recovered:.0?} later");
    println!("{turns:>8}  turns");
    audit::print_figures(&chaos).await;
    let (heard, repeats) = (events.lines.len(), events.repeats);
    println!("{heard:>8}  events, and {repeats} repeats");
    let accepted = orders::print_figures(&players);
    println!("{:>8}  findings", findings.len());
    assert!(findings.is_empty(), "{plan:?}:\n{}", findings.join("\n"));
    let has_stalled = turns < plan.turns || faults < plan.faults || accepted == 0;
    assert!(!chaos.lacks_rollbacks(), "too few rollbacks have succeeded");
    assert!(!has_stalled, "the games stalled");
}

/// Each injector has a thread, since starting a store blocks, and must prolong no freeze.
fn inject_faults(chaos: &Installation, plan: Plan, players: &mut [Player]) {
    let (runtime, enough) = (&Handle::current(), &AtomicBool::new(false));
    let goes_on = || !enough.load(Ordering::Relaxed);
    let mut seeds = StdRng::seed_from_u64(plan.seed);
    let mut new_rng = || StdRng::seed_from_u64(seeds.random());
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for injector in Injector::all(plan.mode) {
            let mut rng = new_rng();
            threads.push(scope.spawn(move || {
                for round in (0..).take_while(|_| goes_on()) {
                    runtime.block_on(injector.inject(chaos, round, plan.spacing, &mut rng));
                }
            }));
        }
        for player in players {
            let mut rng = new_rng();
            threads.push(scope.spawn(move || {
                while goes_on() {
                    runtime.block_on(player.act(chaos, &mut rng));
                }
            }));
        }
        let (mut played, mut since, mut reported_at) = (0, Instant::now(), Instant::now());
        while (played < plan.turns
            || chaos.faults() < plan.faults
            || chaos.lacks_rollbacks()
            || !chaos.history().had_first_faults)
            && since.elapsed() < STALL
            && !threads.iter().any(|thread| thread.is_finished())
        {
            // Counting reads every save.
            thread::sleep(Duration::from_millis(500 + plan.games));
            let turns = chaos.turns();
            if turns > played {
                (played, since) = (turns, Instant::now());
            }
            if reported_at.elapsed() > Duration::from_secs(10) {
                println!("so far {turns} turns and {} faults", chaos.faults());
                reported_at = Instant::now();
            }
        }
        enough.store(true, Ordering::Relaxed);
    });
}

/// Waits for every game to play once more, then slows them all down and waits for the work to end.
/// Gives what was still amiss when the time for that had run out.
async fn come_to_rest(chaos: &Installation) -> Vec<String> {
    until("PostgreSQL", async || {
        chaos.get("/queues").await.status == 200
    })
    .await;
    rows::mend(chaos).await;
    let turns = chaos.games.iter().map(|id| (id.clone(), chaos.turn(id)));
    let turns = turns.collect();
    let mut findings = wait_out(chaos, Duration::ZERO, async || {
        audit::stalled_games(chaos, &audit::games(chaos), &turns).await
    })
    .await;
    chaos
        .sql("UPDATE runtime_records SET turn_schedule = '@every 24h'")
        .await;
    // A late loss of Redis's data has the whole run's events and notifications sent again.
    let replay = Duration::from_millis(2 * chaos.turns());
    findings.extend(
        wait_out(chaos, replay, async || {
            audit::unfinished_work(chaos, &audit::games(chaos)).await
        })
        .await,
    );
    findings
}

/// Looks until nothing is amiss. An operator, if there is one, repairs games meanwhile.
async fn wait_out(
    chaos: &Installation,
    extra: Duration,
    amiss: impl AsyncFn() -> Vec<String>,
) -> Vec<String> {
    let deadline = Instant::now() + STALL + extra;
    loop {
        waiting::note_games(chaos).await;
        let left = amiss().await;
        if left.is_empty() || Instant::now() > deadline {
            return left;
        }
        deadlines::release_all(chaos).await;
        if chaos.mode == Mode::Operated {
            rollouts::mend_lost_patches(chaos).await;
            injectors::repair(chaos).await;
        }
        sleep(Duration::from_millis(500)).await;
    }
}
