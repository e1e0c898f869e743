//! An upgrade under load, as the manual describes it: one program at a time, with games playing between.

use super::installation::{Installation, start_replica, take_programs_from};
use crate::support::*;

/// Each game plays about so many turns on each mixture of releases.
const TURNS_BETWEEN_STEPS: u64 = 8;

/// Gives the name of the step, or nothing once all are done.
pub(super) async fn step(chaos: &Installation, round: u64) -> Option<String> {
    let goal = chaos.turns() + TURNS_BETWEEN_STEPS * chaos.games.len() as u64;
    until("more turns", async || chaos.turns() >= goal).await;
    take_programs_from(&chaos.host, "");
    // So the old manager serves a new replica, and the new manager an old one.
    match round {
        0 | 1 => replace_replica(chaos, round as usize).await,
        2 => replace_manager(chaos).await,
        3 => replace_replica(chaos, 2).await,
        4 => kill_an_old_engine(chaos).await,
        _ => {
            chaos.history().had_first_faults = true;
            return None;
        }
    }
    .into()
}

async fn replace_replica(chaos: &Installation, place: usize) -> String {
    let old = chaos.replicas.lock().unwrap()[place].clone();
    stop(&old).await;
    let new = start_replica(chaos, 0).await;
    assert_is_newer(&new, &old).await;
    chaos.replicas.lock().unwrap()[place] = new;
    "upgrade: a replica is replaced".into()
}

async fn replace_manager(chaos: &Installation) -> String {
    // Only the newer manager's records have this field.
    let is_newer =
        async || chaos.runtime(&chaos.games[0]).record().await["desired_status"].is_string();
    assert!(!is_newer().await);
    stop(&chaos.host.manager()).await;
    chaos.host.boot(&[]).await;
    assert!(is_newer().await);
    "upgrade: the Runtime Manager is replaced".into()
}

/// Release 0.1.0 would leave it dead, so the audit shows that recovery has taken up the old games.
async fn kill_an_old_engine(chaos: &Installation) -> String {
    chaos.runtime(&chaos.games[0]).kill().await;
    "engine: killed after the upgrade".into()
}

async fn stop(program: &Replica) {
    program.signal(Signal::SIGTERM);
    assert!(program.exited().await.success());
}

async fn assert_is_newer(new: &Replica, old: &Replica) {
    let version = async |of: &Replica| of.logs(json!({"msg": "listening"})).await["version"].take();
    assert_ne!(version(new).await, version(old).await);
}
