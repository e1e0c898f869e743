//! PostgreSQL answers, but will not store a job's outcome.

use crate::rtmanager::support::Host;
use crate::support::*;

async fn has_logged(replica: &Replica, code: &str) {
    let words = format!("broken by {code}");
    until(&words, async || replica.output().contains(&words)).await;
}

#[tokio::test]
async fn a_job_waits_out_what_is_the_servers_fault_and_spends_no_attempt() {
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "1")]).await;
    let game = app.running_game("g").await;

    let codes = ["53100", "53200", "53000", "53400", "55000", "58030"];
    for (turn, code) in (1..).zip(codes) {
        app.break_writes_with(
            code,
            "UPDATE ON runtime_records",
            "NEW.current_turn > OLD.current_turn",
        )
        .await;
        game.make_due().await;
        has_logged(&app.replica(), code).await;
        app.mend_writes().await;

        game.reaches(json!({"status": "running", "current_turn": turn}))
            .await;
    }

    assert_eq!(app.count("jobs WHERE failed_attempts > 0").await, 0);
    assert_eq!(game.engine_tally(), (6, 6));
}

#[tokio::test]
async fn a_refused_outcome_is_logged_with_postgresqls_words() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.break_writes("UPDATE ON jobs", "NEW.finished_at IS NOT NULL")
        .await;

    game.make_due().await;

    let line = json!({"level": "ERROR", "game_id": "g", "msg": "could not store an outcome"});
    let line = app.replica().logs(line).await;
    assert!(text(&line["error"]).contains("broken by check_violation"));
}

#[tokio::test]
async fn a_start_job_waits_for_room_on_the_disk() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    host.break_writes_with("disk_full", "INSERT ON runtime_records", "true")
        .await;

    host.runtime("g")
        .start_job(&host.image(VERSION).await)
        .await;
    has_logged(&host.manager(), "disk_full").await;
    host.mend_writes().await;

    assert_fields(host.results(1).await, json!([{"outcome": "success"}]));
}
