//! Failovers of both stores to real, asynchronous replicas. Each ends with the primary at its usual
//! address, where the harness looks.

use std::collections::{BTreeMap, BTreeSet};

use rand::{Rng, rngs::StdRng};

use super::database;
use super::installation::{Installation, Mode, pause};
use crate::support::*;

/// The primary crashes, and its address leads to the standby for a while before that is promoted.
/// With `is_behind`, the standby has been cut off for a moment before that.
/// Gives each game's turns that the standby may never have got.
pub(super) async fn postgres(
    chaos: &Installation,
    is_behind: bool,
    rng: &mut StdRng,
) -> BTreeMap<String, BTreeSet<u64>> {
    let server = chaos.database.server();
    let standby = server.start_standby().unwrap();
    // The first wait can be long, and would make the doubtful turns many.
    chaos.standby_catches_up().await;
    let before = database::turns(chaos).await;
    chaos.history().failover_steps += 1;
    chaos.standby_catches_up().await;
    if is_behind {
        standby::ask(&standby, "ALTER SYSTEM SET primary_conninfo = ''").await;
        standby::ask(&standby, "SELECT pg_reload_conf()::text").await;
        let is_cut_off = async || chaos.count("pg_stat_replication").await == 0;
        until("the standby to be cut off", is_cut_off).await;
        database::mark(chaos).await;
        pause(rng, 50..400).await;
    }
    let after = database::turns(chaos).await;
    server.replace_with(standby).unwrap();
    chaos.history().failover_steps += 1;
    pause(rng, 0..2000).await;
    // Even a standby that was not cut off lacks the commits of the last moment.
    if chaos.mode == Mode::Long {
        // By then the engines have answered the calls that were under way.
        pause(rng, 500..1000).await;
        for id in &chaos.games {
            let (turn, mut history) = (chaos.turn(id), chaos.history());
            history
                .turns_after_losses
                .entry(id.clone())
                .or_default()
                .insert(turn);
        }
    }
    standby::promote(server).await;
    database::assert_mark_is_lost(chaos).await;
    database::turns_between(before, &after)
}

/// The name moves to a replica and back. The old primary keeps its connections, which either go
/// silent or are refused their writes.
pub(super) async fn redis(chaos: &Installation, rng: &mut StdRng) {
    let twin = twin_of(&chaos.redis);
    twin.demote(&chaos.redis).await;
    for (old, new) in [(&chaos.redis, &twin), (&twin, &chaos.redis)] {
        new.catch_up_with(old).await;
        if rng.random() {
            chaos.redis_name.go_silent();
        }
        new.promote().await;
        old.demote(new).await;
        chaos.redis_name.move_to(&new.addr());
        pause(rng, 1500..3000).await;
    }
}
