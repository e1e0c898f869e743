//! The snapshot before a turn.

use super::*;

const FAILURES: &str = r#"gamemaster_snapshot_outcomes_total{outcome="failure"}"#;

#[tokio::test]
async fn each_turn_has_a_snapshot_and_the_list_is_newest_first() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    assert_eq!(game.snapshots().await, [Value::Null; 0]);

    game.play(&["first", "second"]).await;

    let image = game.runtime.running_image().await;
    let listed = |turn| json!({"turn": turn, "cause": "turn", "image_ref": image, "marked": false, "in_history": true});
    let snapshots = game.snapshots().await;
    assert!(snapshots[0]["bytes"].as_u64() > Some(0));
    assert!(time(&snapshots[0]["taken_at"]) > time(&snapshots[1]["taken_at"]));
    assert_fields(snapshots, json!([listed(1), listed(0)]));
    let successes = FAILURES.replace("failure", "success");
    assert_eq!(host.metric(&successes).await, 2.0);
}

#[tokio::test]
async fn no_snapshot_is_asked_for_unless_they_are_turned_on() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    host.set("SNAPSHOTS", "false");
    host.crash_and_restart().await;
    game.add_next_version(Flavour::Sound).await;

    game.play(&["first"]).await;
    game.patch(NEXT).await.expect(200);

    assert_eq!(game.snapshots().await, [Value::Null; 0]);
}

#[tokio::test]
async fn a_snapshot_after_a_failed_call_is_marked_and_has_to_be_named() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.add_next_version(Flavour::Flawed("bad-turns")).await;
    game.patch(NEXT).await.expect(200);

    game.make_due().await;
    game.becomes("generation_failed").await;
    let failed_turn = game.job_in("turn_generation", "failed").await;

    let mut snapshots = game.snapshots().await;
    snapshots.retain(|it| it["cause"] == "turn");
    let first = snapshots.pop().unwrap();
    assert_eq!(first["marked"], false);
    assert!(!snapshots.is_empty() && snapshots.iter().all(|it| it["marked"] == true));
    assert_eq!(game.roll_back_to(0).await.expect(200)["status"], "running");
    let audit = game.audit().await.pop().unwrap();
    assert_eq!(audit["details"]["snapshot_id"], first["id"]);
    let refusal = host.retry(&failed_turn).await.refused(409, "conflict");
    assert!(refusal.contains("rolled back since"), "{refusal}");
}

#[tokio::test]
async fn a_turn_goes_on_without_a_snapshot_that_is_late_and_that_one_never_counts() {
    let host = Host::with_processes().await;
    host.set("SNAPSHOT_TIMEOUT", "500ms");
    let game = SavedGame::start(&host).await;

    host.manager().signal(Signal::SIGSTOP);
    game.play_turn().await;
    host.manager().signal(Signal::SIGCONT);

    assert_eq!(host.metric(FAILURES).await, 1.0);
    // The manager now gets the request, and would copy a save that is already at turn 1.
    host.set("SNAPSHOT_TIMEOUT", "30s");
    host.crash_and_restart().await;
    until("the manager to be idle", async || {
        game.runtime.lease().await.is_none()
    })
    .await;
    game.play_turn().await;
    assert_fields(game.snapshots().await, json!([{"turn": 1}]));
}

#[tokio::test]
async fn a_turn_goes_on_while_the_manager_is_away() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    host.kill_idle_manager().await;

    game.play_turn().await;

    assert_eq!(host.metric(FAILURES).await, 1.0);
    let listed = game.list_snapshots();
    listed.await.refused(503, "service_unavailable");
}

#[tokio::test]
async fn an_engine_that_the_manager_does_not_run_has_none_and_that_is_no_failure() {
    let host = Host::with_processes().await;
    let _managed = SavedGame::start(&host).await;
    let game = host.running_game("elsewhere").await;

    game.play_turn().await;

    assert_eq!(game.snapshots().await, [Value::Null; 0]);
    assert_eq!(
        host.metric(&FAILURES.replace("failure", "skipped")).await,
        1.0
    );
    assert_eq!(host.metric(FAILURES).await, 0.0);
}
