//! The faults of a chaos run. Injectors act at the same time, each with one fault at a time.

use std::sync::Arc;

use galaxy_sandbox::EVERY_GAME;
use rand::{Rng, rngs::StdRng, seq::IndexedRandom};
use tokio::time::sleep;

use super::super::{clocks, junk, redis::Outage};
use super::{Chaos, VERSIONS};
use crate::support::*;

#[derive(Clone, Copy)]
pub(super) enum Injector {
    Replicas,
    Stores,
    Neighbours,
    /// Races the ticks with requests, which do not count as faults.
    Operator,
}

impl Injector {
    pub(super) const ALL: [Self; 4] = [
        Self::Replicas,
        Self::Stores,
        Self::Neighbours,
        Self::Operator,
    ];

    /// Inflicts one fault, ends it, and rests.
    pub(super) async fn inject(self, chaos: &Chaos, rng: &mut StdRng) {
        let (fault, longest_rest) = match self {
            Self::Replicas => (harm_a_replica(chaos, rng).await, 2000),
            Self::Stores => (harm_a_store(&chaos.app, rng).await, 9000),
            Self::Neighbours => (harm_a_neighbour(chaos, rng).await, 1000),
            Self::Operator => return operate(chaos, rng).await,
        };
        *chaos.inflicted.lock().unwrap().entry(fault).or_default() += 1;
        pause(rng, longest_rest).await;
    }
}

async fn pause(rng: &mut StdRng, longest_ms: u64) {
    sleep(Duration::from_millis(rng.random_range(0..longest_ms))).await;
}

async fn harm_a_replica(chaos: &Chaos, rng: &mut StdRng) -> String {
    let place = rng.random_range(0..3);
    let replica = chaos.replicas.lock().unwrap()[place].clone();
    assert!(replica.is_running(), "a replica has died by itself");
    let signals = [
        Signal::SIGKILL,
        Signal::SIGKILL,
        Signal::SIGTERM,
        Signal::SIGSTOP,
        Signal::SIGSTOP,
    ];
    let signal = *signals.choose(rng).unwrap();
    replica.signal(signal);
    if signal == Signal::SIGSTOP {
        sleep(Duration::from_millis(rng.random_range(1500..3500))).await;
        replica.signal(Signal::SIGCONT);
    } else {
        replica.exited().await;
        let skew = *[-5, 0, 0, 5].choose(rng).unwrap();
        let successor = start_replica(&chaos.app, skew).await;
        chaos.replicas.lock().unwrap()[place] = successor;
    }
    format!("replica: {signal}")
}

/// As a supervisor would: a replica does not start while a store is down.
async fn start_replica(app: &TestApp, skew: i64) -> Arc<Replica> {
    eventually("a replica to start", async || {
        let replica = match skew {
            0 => app.launch(&["serve"]),
            _ => clocks::launch_skewed(app, skew),
        };
        replica.starts().await.then_some(replica)
    })
    .await
}

async fn harm_a_store(app: &TestApp, rng: &mut StdRng) -> String {
    match rng.random_range(0..7) {
        0 | 1 => {
            app.database.server().crash().unwrap();
            pause(rng, 2500).await;
            app.database.server().restart().unwrap();
            "PostgreSQL: crashed".into()
        }
        2 => {
            junk::spoil(app, junk::JUNK.choose(rng).unwrap()).await;
            "Redis: junk".into()
        }
        _ => {
            let outage = Outage::ALL.choose(rng).unwrap();
            outage.begin(app).await;
            pause(rng, 3000).await;
            outage.end(app).await;
            format!("Redis: {outage:?}")
        }
    }
}

async fn harm_a_neighbour(chaos: &Chaos, rng: &mut StdRng) -> String {
    let (engine, lobby) = (&chaos.app.engine, &chaos.app.lobby);
    let faults = [
        ("lose their replies", Fault::DropReply),
        ("work on behind a 502", Fault::FailAfterWork(502)),
        ("answer 500", Fault::fail(500)),
        (
            "refuse with garbage",
            Fault::Answer(400, b"\0\xff".to_vec()),
        ),
        (
            "outlast the lease",
            Fault::Slow(Duration::from_millis(2500)),
        ),
        ("outlast the call", Fault::Slow(Duration::from_secs(4))),
        ("are down", Fault::Down),
    ];
    let Some((name, fault)) = faults.get(rng.random_range(0..=faults.len())) else {
        lobby.set_fault(EVERY_GAME, LobbyOp::Memberships, Fault::Down, Always);
        pause(rng, 2500).await;
        lobby.clear_faults(EVERY_GAME);
        return "Lobby: down".into();
    };
    let victims: Vec<_> = chaos
        .games
        .choose_multiple(rng, chaos.games.len().div_ceil(20))
        .collect();
    for id in &victims {
        engine.set_fault(id, Op::Turn, fault.clone(), Always);
        if *fault == Fault::Down {
            engine.set_fault(id, Op::Status, Fault::Down, Always);
        }
    }
    sleep(Duration::from_millis(rng.random_range(1000..2500))).await;
    for id in victims {
        engine.clear_faults(id);
    }
    format!("engines: {name}")
}

pub(super) fn retry_failed_turns(app: &TestApp) -> Request {
    app.post("/jobs/retry")
        .json(json!({"kind": "turn_generation"}))
}

/// The answer does not matter: the replica may be dead, and the game in any status.
async fn operate(chaos: &Chaos, rng: &mut StdRng) {
    let game = chaos.app.game(chaos.games.choose(rng).unwrap());
    let request = match rng.random_range(0..100) {
        0 => game.stop(),
        1..15 => game.patch(VERSIONS.choose(rng).unwrap()),
        15..25 => game.restart(),
        25..40 => retry_failed_turns(&chaos.app),
        _ => game.force(),
    };
    let request = request.via(chaos.replicas.lock().unwrap().choose(rng).unwrap());
    tokio::spawn(
        request
            .header("prefer", "respond-async")
            .status_if_answered(),
    );
    pause(rng, 300).await;
}
