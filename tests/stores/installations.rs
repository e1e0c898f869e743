//! Staging on a copy of production's database.

use super::service::{assert_says, migrate, run};
use crate::rtmanager::support::Host;
use crate::support::*;

async fn assert_refused(replica: &Replica, service: &str) {
    assert!(!replica.starts().await);
    let command = format!("`{service} take-over`");
    assert_says(&replica.output(), &["\"production\"", &command]);
}

#[tokio::test]
async fn a_copy_starts_only_after_a_take_over_and_then_calls_no_engine_until_it_is_resumed() {
    let app = TestApp::with(&[("INSTALLATION", "production"), LONG_BACKOFF]).await;
    let (retrying, due) = (app.running_game("a").await, app.running_game("b").await);
    retrying.retrying_turn().await;
    app.replica().kill();
    app.sql("UPDATE jobs SET run_at = now()").await;
    due.make_due().await;
    app.redis.restart().unwrap();

    app.set("INSTALLATION", "");
    assert_refused(&app.launch(&["serve"]), "gamemaster").await;
    let nameless = app.launch(&["take-over"]);
    assert!(!nameless.exited().await.success());
    assert_says(&nameless.output(), &["GAMEMASTER_INSTALLATION"]);
    app.set("INSTALLATION", "staging");
    assert_refused(&app.launch(&["serve"]), "gamemaster").await;

    assert!(app.launch(&["take-over"]).exited().await.success());
    app.add_replica().await;
    let held = app.game("new");
    let registration = held.register().enqueue().await;
    due.job_in("turn_generation", "queued").await;
    for queue in ["turns", "control"] {
        assert_eq!(app.queue(queue).await["paused"], true);
        assert_eq!(column(&app.audit(queue).await, "op_kind"), ["queue_pause"]);
    }
    assert_eq!(held.calls(Op::Init), 0);

    // That the control queue works again shows that the dispatchers have had their chance.
    app.post("/queues/control/resume").await.expect(204);
    assert_eq!(app.ended_job(&registration).await["state"], "succeeded");
    assert_eq!((retrying.calls(Op::Turn), due.calls(Op::Turn)), (1, 0));
    app.resume_turns().await;
    for game in [retrying, due] {
        game.reaches(json!({"current_turn": 1})).await;
    }

    assert!(app.launch(&["take-over"]).exited().await.success());
    assert_eq!(app.count("paused_queues").await, 0);
}

#[tokio::test]
async fn a_database_without_a_name_gets_one_and_resuming_turns_ends_the_whole_pause() {
    let app = TestApp::start().await;
    app.set("INSTALLATION", "staging");
    assert!(app.launch(&["take-over"]).exited().await.success());
    assert_eq!(app.count("paused_queues").await, 2);

    app.resume_turns().await;

    app.another_game_plays_a_turn().await;
    assert_eq!(app.count("installation WHERE name = 'staging'").await, 1);
}

#[tokio::test]
async fn the_runtime_manager_is_refused_and_takes_over_alike() {
    let host = Host::with_processes().await;
    host.boot(&[("INSTALLATION", "production")]).await;
    host.kill_idle_manager().await;
    host.redis.restart().unwrap();
    for name in ["", "staging"] {
        host.configure(&[("INSTALLATION", name)]);
        assert_refused(&host.spawn_manager(), "rtmanager").await;
    }
    let dsn = host.database.dsn();
    let staging = [
        ("POSTGRES_PRIMARY_DSN", dsn.as_str()),
        ("INSTALLATION", "staging"),
    ];
    migrate("rtmanager", &dsn).await.unwrap();
    run("rtmanager", "migrate", &staging).await.unwrap_err();

    run("rtmanager", "take-over", &staging).await.unwrap();

    host.boot(&[]).await;
    host.started("g").await;
}

#[tokio::test]
async fn a_running_replica_plays_no_turn_on_a_copy_that_has_taken_the_place_of_its_database() {
    let app = TestApp::with_own_postgres(&[
        ("INSTALLATION", "staging"),
        ("POSTGRES_OPERATION_TIMEOUT", ""),
    ])
    .await;
    let game = app.running_game("g").await;
    app.sql("UPDATE installation SET name = 'production'").await;
    app.database.server().restart().unwrap();
    game.make_due().await;

    until("the refusal", async || {
        app.get_root("/readyz").await.text().contains("production")
    })
    .await;

    assert_eq!(game.engine_tally(), (0, 0));
    app.sql("UPDATE installation SET name = 'staging'").await;
    until("the turn", async || game.engine_tally() == (1, 1)).await;
}
