//! PostgreSQL crashes, or refuses a write.

use super::{SHORT_LEASE, assert_one_turn, within};
use crate::support::*;

#[tokio::test]
async fn a_turn_that_cannot_be_stored_holds_up_no_other_game_and_is_stored_later() {
    let app = TestApp::with(&[SHORT_LEASE, ("JOB_MAX_ATTEMPTS", "20")]).await;
    let game = app.running_game("g").await;
    app.break_writes("INSERT ON game_events", "NEW.game_id = 'g'")
        .await;

    game.make_due().await;
    until("the commit to fail", async || {
        app.a_write_has_failed().await
    })
    .await;
    app.another_game_plays_a_turn().await;
    assert_eq!(game.runtime().await["status"], "generation_in_progress");
    app.mend_writes().await;

    assert_one_turn(&game).await;
}

#[tokio::test]
async fn a_crash_between_the_engines_reply_and_the_commit_doubles_no_turn() {
    let settings = [SHORT_LEASE, ("POSTGRES_OPERATION_TIMEOUT", "2s")];
    let app = TestApp::alone_with_own_postgres(&settings).await;
    let replicas = [app.replica(), app.add_replica().await];
    let (game, new) = (app.running_game("g").await, app.game("new"));
    game.hold_turn(Fault::HoldReply).await;

    app.database.server().crash().unwrap();
    game.heal();
    // Each waits out the operation timeout at most, so the outage also outlasts the lease.
    let calls = [
        app.get_root("/readyz"),
        game.read(),
        game.stop(),
        new.register(),
    ];
    let refusals = futures_util::future::join_all(calls.map(Request::spawn));
    for refusal in within(Duration::from_secs(4), "refusing", refusals).await {
        refusal.refused(503, "service_unavailable");
    }
    app.get_root("/healthz").await.expect(200);
    app.database.server().restart().unwrap();
    until("the service to be back", async || {
        game.read().await.status == 200
    })
    .await;

    assert_one_turn(&game).await;
    assert!(replicas.iter().all(|replica| replica.is_running()));
    new.read().await.refused(404, "runtime_not_found");
}
