//! The faults of a chaos run. Injectors act at the same time, each with one fault at a time.

use std::collections::{BTreeMap, BTreeSet};

use galaxy_sandbox::EVERY_GAME;
use rand::{Rng, rngs::StdRng, seq::IndexedRandom};

use super::super::{junk, redis::Outage};
use super::installation::{Installation, Mode, VERSIONS, pause, start_replica};
use super::{
    database, deadlines, engines, failovers, rollbacks, rollouts, rows, troubles, upgrade,
};
use crate::support::*;

/// Every run begins with a step of the clock, a failover of each store, and lost commits.
const FIRST_STORE_FAULTS: u64 = 4;

#[derive(Clone, Copy)]
pub(super) enum Injector {
    Replicas,
    Stores,
    Lobby,
    /// Some games have rows that cannot be read.
    Rows,
    /// The one sandbox engine of all games gives wrong or late answers.
    SharedEngine,
    /// Engines and callers use up what games share.
    Troubles,
    Rollouts,
    RealEngines,
    Manager,
    /// Damages a save, and then has the operator roll its game back.
    Saves,
    /// Races the ticks with requests, which do not count as faults.
    Operator,
    /// Stops a game now and then, which is neither a fault nor a repair.
    Stops,
    /// Holds and postpones games, and has their players say "ready".
    Deadlines,
    /// Replaces the programs of an older release, one at a time.
    Upgrade,
}

impl Injector {
    pub(super) fn all(mode: Mode) -> Vec<Self> {
        let own: &[Self] = match mode {
            Mode::Operated => &[
                Self::SharedEngine,
                Self::Troubles,
                Self::Operator,
                Self::Rollouts,
            ],
            Mode::Unattended => &[Self::RealEngines, Self::Manager, Self::Stops],
            Mode::Long => &[
                Self::RealEngines,
                Self::Manager,
                Self::Stops,
                Self::Rollouts,
            ],
            Mode::Repaired => &[Self::RealEngines, Self::Manager, Self::Saves],
            Mode::Upgraded => return vec![Self::Upgrade],
        };
        [
            &[Self::Replicas, Self::Stores, Self::Lobby],
            own,
            &[Self::Rows, Self::Deadlines],
        ]
        .concat()
    }

    /// Inflicts one fault, ends it, and rests. After one that holds up many games, it rests `spacing`
    /// times as long as usual.
    pub(super) async fn inject(
        self,
        chaos: &Installation,
        round: u64,
        spacing: u64,
        rng: &mut StdRng,
    ) {
        let (fault, rest) = match self {
            Self::Replicas => (Some(harm_a_replica(chaos, rng).await), 0..2000),
            Self::Stores => {
                let fault = harm_a_store(chaos, round, rng).await;
                let is_done = round + 1 >= FIRST_STORE_FAULTS;
                chaos.history().had_first_faults = is_done;
                (Some(fault), if is_done { 0..6000 } else { 0..1000 })
            }
            Self::Lobby => (Some(harm_the_lobby(chaos, rng).await), 5000..15_000),
            Self::Rows => (rows::spoil(chaos, round, rng).await, 0..3000),
            Self::SharedEngine => (Some(harm_the_engine(chaos, rng).await), 0..1000),
            Self::Troubles => (Some(troubles::inflict(chaos, round, rng).await), 500..3000),
            Self::Rollouts => (rollouts::roll_out(chaos, round, rng).await, 500..3000),
            Self::RealEngines => (engines::harm_an_engine(chaos, rng).await, 0..1500),
            Self::Saves => (
                rollbacks::harm_and_repair(chaos, round, rng).await,
                1000..4000,
            ),
            Self::Manager => {
                pause(rng, 4000..10_000).await;
                (Some(engines::kill_the_manager(chaos, rng).await), 0..5000)
            }
            Self::Upgrade => (upgrade::step(chaos, round).await, 500..1000),
            Self::Operator => return operate(chaos, rng).await,
            Self::Deadlines => return deadlines::meddle(chaos, round, rng).await,
            Self::Stops => {
                pause(rng, 2000..8000).await;
                return engines::stop_a_game(chaos, rng).await;
            }
        };
        if let Some(fault) = fault {
            if matches!(self, Self::Replicas | Self::Stores) {
                println!("at {} a fault has ended: {fault}", Utc::now());
            }
            *chaos.history().faults.entry(fault).or_default() += 1;
        }
        let times = match self {
            Self::Replicas | Self::Stores | Self::Rows => spacing,
            _ => 1,
        };
        pause(rng, rest.start * times..rest.end * times).await;
    }
}

async fn harm_a_replica(chaos: &Installation, rng: &mut StdRng) -> String {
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
        pause(rng, 1500..3500).await;
        replica.signal(Signal::SIGCONT);
    } else {
        replica.exited().await;
        let skew = *[-5, 0, 0, 5].choose(rng).unwrap();
        let successor = start_replica(chaos, skew).await;
        chaos.replicas.lock().unwrap()[place] = successor;
    }
    format!("replica: {signal}")
}

async fn harm_a_store(chaos: &Installation, round: u64, rng: &mut StdRng) -> String {
    let choice = if round < FIRST_STORE_FAULTS {
        round
    } else {
        rng.random_range(0..12)
    };
    match choice {
        0 | 4 => {
            // A step forward shortens the wait for an open turn call, so it stays small.
            let seconds = *[-5, -3, -1, 1, 2].choose(rng).unwrap();
            chaos.clock.step(chaos, seconds).await;
            let direction = if seconds < 0 { "back" } else { "forward" };
            format!("PostgreSQL: its clock steps {direction}")
        }
        1 => {
            failovers::redis(chaos, rng).await;
            "Redis: fails over and back".into()
        }
        2 => {
            let lost = failovers::postgres(chaos, false, rng).await;
            note_lost_turns(chaos, lost, rng).await;
            "PostgreSQL: fails over".into()
        }
        // Losing seconds puts every engine several turns ahead, which only an operator can mend.
        3 if chaos.mode == Mode::Operated => {
            let length = Duration::from_millis(rng.random_range(500..4000));
            let lost = database::lose_commits(chaos, length).await;
            note_lost_turns(chaos, lost, rng).await;
            "PostgreSQL: loses commits".into()
        }
        3 if chaos.mode == Mode::Long => {
            let lost = failovers::postgres(chaos, true, rng).await;
            note_lost_turns(chaos, lost, rng).await;
            "PostgreSQL: fails over, and loses commits".into()
        }
        3 | 5 | 6 => {
            chaos.database.server().crash().unwrap();
            pause(rng, 0..2500).await;
            chaos.database.server().restart().unwrap();
            "PostgreSQL: crashed".into()
        }
        7 => {
            junk::spoil(chaos, junk::JUNK.choose(rng).unwrap()).await;
            "Redis: junk".into()
        }
        _ => {
            let outage = Outage::ALL.choose(rng).unwrap();
            outage.begin(chaos).await;
            pause(rng, 0..3000).await;
            outage.end(chaos).await;
            format!("Redis: {outage:?}")
        }
    }
}

async fn note_lost_turns(
    chaos: &Installation,
    lost: BTreeMap<String, BTreeSet<u64>>,
    rng: &mut StdRng,
) {
    for (game, turns) in lost {
        let mut history = chaos.history();
        history.lost_turns.entry(game).or_default().extend(turns);
    }
    // Redis has the only record of the calls under way, and losing both is a stated limit.
    pause(rng, 5000..6000).await;
}

async fn harm_the_lobby(app: &TestApp, rng: &mut StdRng) -> String {
    let faults = [
        ("down", Fault::Down),
        ("slow", Fault::Slow(Duration::from_secs(1))),
    ];
    let (name, fault) = faults.choose(rng).unwrap().clone();
    app.lobby
        .set_fault(EVERY_GAME, LobbyOp::Memberships, fault, Always);
    pause(rng, 0..2500).await;
    app.lobby.clear_faults(EVERY_GAME);
    format!("Lobby: {name}")
}

async fn harm_the_engine(chaos: &Installation, rng: &mut StdRng) -> String {
    let slow = |milliseconds| Fault::Slow(Duration::from_millis(milliseconds));
    let garbage = Fault::Answer(400, b"\0\xff".to_vec());
    let faults: [(&str, &[Op], Fault); 8] = [
        (
            "lose their replies",
            &[Op::Turn, Op::Order],
            Fault::DropReply,
        ),
        (
            "work on behind a 502",
            &[Op::Turn],
            Fault::FailAfterWork(502),
        ),
        ("answer 500", &[Op::Turn], Fault::fail(500)),
        ("refuse with garbage", &[Op::Turn], garbage),
        ("outlast the lease", &[Op::Turn], slow(2500)),
        ("outlast the call", &[Op::Turn], slow(4000)),
        ("are down", &[Op::Turn, Op::Status, Op::Order], Fault::Down),
        ("keep orders past the turn", &[Op::Order], slow(2500)),
    ];
    let (name, calls, fault) = faults.choose(rng).unwrap();
    let victims: Vec<_> = match calls {
        [Op::Order] => chaos.played_games().iter().collect(),
        _ => (chaos
            .games
            .choose_multiple(rng, chaos.games.len().div_ceil(20)))
        .collect(),
    };
    for id in &victims {
        for call in *calls {
            chaos.engine.set_fault(id, *call, fault.clone(), Always);
        }
    }
    pause(rng, 1000..2500).await;
    for id in victims {
        chaos.engine.clear_faults(id);
    }
    format!("engines: {name}")
}

/// A retry by filter never repeats a call that timed out, so the last repairs name their jobs.
/// An engine that was restarted while it was ahead of lost commits needs a force.
pub(super) async fn repair(app: &TestApp) {
    let ahead = "SELECT game_id FROM runtime_records
                 WHERE status = 'engine_unreachable' AND engine_health = 'wrong_turn'";
    for id in column(&app.rows(ahead).await, "game_id") {
        app.game(id).force().status_if_answered().await;
    }
    let latest = "SELECT max(id)::text AS job FROM jobs JOIN runtime_records USING (game_id)
                  WHERE status = 'generation_failed' AND kind = 'turn_generation' GROUP BY game_id";
    for job in column(&app.rows(latest).await, "job") {
        app.retry(job).status_if_answered().await;
    }
}

/// The answer does not matter: the replica may be dead, and the game in any status.
async fn operate(chaos: &Installation, rng: &mut StdRng) {
    let game = chaos.game(chaos.games.choose(rng).unwrap());
    let request = match rng.random_range(0..100) {
        0 => {
            chaos.history().stops.insert(game.id.clone(), false);
            game.stop()
        }
        1..15 => game.patch(VERSIONS.choose(rng).unwrap()),
        15..25 => game.restart(),
        25..40 => (chaos.post("/jobs/retry")).json(json!({"kind": "turn_generation"})),
        _ => game.force(),
    };
    let request = request.via(&chaos.any_replica(rng));
    let request = request.header("prefer", "respond-async");
    tokio::spawn(request.status_if_answered());
    pause(rng, 0..300).await;
}
