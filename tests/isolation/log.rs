//! A log that nobody reads stops nothing.

use crate::support::*;

const DROPPED: &str = r#"gamemaster_limits_reached_total{limit="log_lines"}"#;

/// Stalls the log, and has requests logged until lines are dropped.
async fn app_whose_log_is_full() -> TestApp {
    let app = TestApp::unstarted().await;
    app.set_env(PIPED_LOG, "1");
    app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    app.replica().set_log_stalled(true);
    let long_path = format!("/{}", "x".repeat(8000));
    until("lines to be dropped", async || {
        for _ in 0..100 {
            app.get(&long_path).await.refused(404, "not_found");
        }
        app.metric(DROPPED).await > 0.0
    })
    .await;
    app
}

#[tokio::test]
async fn turns_go_on_and_the_dropped_lines_are_counted() {
    let app = app_whose_log_is_full().await;

    app.another_game_plays_a_turn().await;
    app.get_root("/healthz").await.expect(200);
    app.replica().set_log_stalled(false);

    let report = json!({"msg": "dropped log lines, since nothing read them in time"});
    let reported = app.replica().logs(report).await["dropped"].as_f64();
    assert!((1.0..=app.metric(DROPPED).await).contains(&reported.unwrap()));
}

#[tokio::test]
async fn sigterm_is_obeyed() {
    let app = app_whose_log_is_full().await;
    let replica = app.replica();

    replica.signal(Signal::SIGTERM);

    assert!(replica.exited().await.success());
}
