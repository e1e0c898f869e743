//! The faults of real engines, and of the Runtime Manager that runs them.

use rand::{Rng, rngs::StdRng, seq::IndexedRandom};
use reqwest::Method;

use super::installation::{Installation, pause};
use crate::support::*;

/// Gives the fault's name, or nothing if the chosen engine was not known to run.
pub(super) async fn harm_an_engine(chaos: &Installation, rng: &mut StdRng) -> Option<String> {
    let broken_game = chaos.history().broken_game.clone();
    let id = chaos
        .games
        .choose(rng)
        .filter(|id| Some(*id) != broken_game.as_ref())?;
    let may_crash_at_start = !chaos.repaired_games().contains(id);
    if broken_game.is_none() && !may_crash_at_start {
        return None;
    }
    let runtime = chaos.runtime(id);
    let reply = chaos.manager_request(Method::GET, id).if_answered().await?;
    let record = (reply.status == 200).then(|| reply.expect(200))?;
    let container = record["container_id"].as_str();
    let container = container.filter(|_| record["status"] == "running")?;
    let signal = |signal| chaos.host.signal_process(container, signal).then_some(());
    let turn = chaos.turn(id);
    let note_deaths = |count| {
        let mut history = chaos.history();
        history
            .deaths
            .entry(id.clone())
            .or_default()
            .extend(vec![turn; count]);
    };
    let crash_at_start = || {
        runtime.crash_at_start(true);
        // Recovery tries about this often before the crashes end.
        note_deaths(3);
        signal(Signal::SIGKILL);
    };
    note_deaths(1);

    // It comes first, since recovery takes a while to give up.
    if broken_game.is_none() {
        crash_at_start();
        chaos.history().broken_game = Some(id.clone());
        return Some("engine: crashes at every start".into());
    }
    let fault = match rng.random_range(0..7 + u32::from(may_crash_at_start)) {
        0..4 => {
            signal(Signal::SIGKILL)?;
            "killed"
        }
        4 | 5 => {
            chaos.history().frozen_containers.push(container.into());
            signal(Signal::SIGSTOP)?;
            "frozen for good"
        }
        6 => {
            signal(Signal::SIGSTOP)?;
            pause(rng, 500..2500).await;
            let turn = chaos.turn(id);
            chaos
                .history()
                .thaws
                .entry(id.clone())
                .or_default()
                .insert(turn);
            signal(Signal::SIGCONT);
            "frozen for a while"
        }
        _ => {
            crash_at_start();
            pause(rng, 500..2500).await;
            runtime.crash_at_start(false);
            "crashes at start for a while"
        }
    };
    Some(format!("engine: {fault}"))
}

pub(super) async fn kill_the_manager(chaos: &Installation, rng: &mut StdRng) -> String {
    let manager = chaos.host.manager();
    assert!(manager.is_running(), "the manager has died by itself");
    manager.kill();
    pause(rng, 0..2000).await;
    // As a supervisor would: it does not start while a store is down.
    until("the manager to start", async || {
        chaos.host.spawn_manager().starts().await
    })
    .await;
    "Runtime Manager: killed".into()
}

/// Stops a game through either service. Recovery must not take its engine's end for a death.
pub(super) async fn stop_a_game(chaos: &Installation, rng: &mut StdRng) {
    let id = chaos.games.choose(rng).unwrap();
    {
        let mut history = chaos.history();
        let is_enough = history.stops.len() >= chaos.games.len() / 5;
        if is_enough
            || history
                .broken_game
                .as_ref()
                .is_none_or(|broken| broken == id)
        {
            return;
        }
        history.stops.entry(id.clone()).or_default();
    }
    if rng.random_ratio(1, 3) {
        // Redis may lose the job, so nothing is known of it.
        let job = [
            "XADD",
            "runtime:stop_jobs",
            "*",
            "game_id",
            id,
            "reason",
            "cancelled",
        ];
        let _ = chaos.redis.try_command::<String>(&job).await;
        return;
    }
    let request = if rng.random() {
        let stop = chaos.game(id).stop().header("prefer", "respond-async");
        stop.via(&chaos.any_replica(rng))
    } else {
        let stop = chaos.manager_request(Method::POST, &format!("{id}/stop"));
        stop.json(json!({"reason": "cancelled"}))
    };
    // An accepted job can still fail, so only the manager's answer proves a stop.
    let steps = chaos.history().failover_steps;
    if request.status_if_answered().await == Some(200) {
        let mut history = chaos.history();
        if steps.is_multiple_of(2) && history.failover_steps == steps {
            history.stops.insert(id.clone(), true);
        } else {
            history.stops_in_failovers.insert(id.clone());
        }
    }
}
