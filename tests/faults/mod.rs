//! The guarantees under faults, as `docs/reliability.md` states them.
//!
//! The judge is the engine's own count of calls and turns. The service has no switches for tests:
//! it is caught in mid-step by a neighbour that holds its call, or by a [`gate::Gate`].

mod chaos;
mod clocks;
mod freezes;
mod gate;
mod junk;
mod kills;
mod load;
mod lost_claims;
mod neighbours;
mod postgres;
mod races;
mod redis;
mod replicas;
pub(crate) mod seeded;
mod steps;

use std::time::Instant;

use crate::support::*;

const SHORT_LEASE: (&str, &str) = ("JOB_LEASE", "2s");

/// The game was registered and has played one turn, and each left one trace of every kind.
async fn assert_one_turn(game: &Game<'_>) {
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(game.engine_tally(), (1, 1));
    assert_eq!(column(&game.events().await, "current_turn"), ["0", "1"]);
    assert_eq!(column(&game.audit().await, "outcome"), ["success"; 2]);
}

/// Only a test that runs [alone](TestApp::alone) may set a tight limit.
pub(crate) async fn within<T>(limit: Duration, what: &str, work: impl IntoFuture<Output = T>) -> T {
    let started = Instant::now();
    let result = work.await;
    let took = started.elapsed();
    println!("{what} took {took:.0?}");
    assert!(took < limit, "{what} took {took:?}, over {limit:?}");
    result
}

impl TestApp {
    /// Puts every game's next tick a day away, and lets the jobs under way end.
    async fn come_to_rest(&self) {
        self.slow_down().await;
        self.until_none("jobs WHERE finished_at IS NULL").await;
    }

    async fn slow_down(&self) {
        self.sql(
            "UPDATE runtime_records
             SET turn_schedule = '@every 24h', next_generation_at = now() + interval '1 day'
             WHERE next_generation_at IS NOT NULL",
        )
        .await;
    }

    /// `rows` is as for [`count`](Self::count).
    pub(crate) async fn until_none(&self, rows: &str) {
        until(&format!("no {rows}"), async || self.count(rows).await == 0).await;
    }

    async fn until_some(&self, rows: &str) {
        until(rows, async || self.count(rows).await > 0).await;
    }
}
