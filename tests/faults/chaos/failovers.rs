//! Failovers of both stores to real, asynchronous replicas. Each ends with the primary at its usual
//! address, where the harness looks.

use std::collections::{BTreeMap, BTreeSet};

use rand::{Rng, rngs::StdRng};

use super::database;
use super::installation::{Installation, pause};
use crate::support::*;

/// The primary crashes, and its address leads to the standby for a while before that is promoted.
/// Gives each game's turns that the standby may never have got.
pub(super) async fn postgres(app: &TestApp, rng: &mut StdRng) -> BTreeMap<String, BTreeSet<u64>> {
    let server = app.database.server();
    let standby = server.start_standby().unwrap();
    let before = database::turns(app).await;
    app.standby_catches_up().await;
    let after = database::turns(app).await;
    server.replace_with(standby).unwrap();
    pause(rng, 0..2000).await;
    standby::promote(server).await;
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
