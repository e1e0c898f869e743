//! What only happens on Kubernetes. `scripts/test-kubernetes` runs these on a real cluster.

mod alone;
mod chart;
mod deaths;
mod objects;
mod repairs;
mod starts;

use super::recovery::*;
use super::support::*;

async fn node_of(runtime: &Runtime<'_>) -> String {
    let pod = runtime
        .host
        .namespace()
        .pod(&runtime.container().await)
        .await;
    text(&pod["spec"]["nodeName"]).to_owned()
}

/// The game plays its first turn, which was cut off, and no person is told.
async fn assert_plays_on(game: &Game<'_>, runtime: &Runtime<'_>, calls_to_the_new_engine: u32) {
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    assert_eq!(turn_calls(runtime).await, calls_to_the_new_engine);
    assert_eq!(runtime.turn().await, 1);
    takes_an_order(game).await;
    assert_fields(alarms(game, runtime).await, json!([]));
}
