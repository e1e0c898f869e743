//! A restore replaces the save and the engine, or else changes nothing.

use super::*;

on_every_driver!(
    a_rollback_keeps_the_present_and_can_be_taken_back,
    a_dead_engine_and_a_lost_folder_are_restored,
    after_a_failed_start_the_present_is_put_back_and_nobody_is_notified,
    a_present_that_cannot_be_stored_changes_nothing_and_the_engine_runs_again,
);

async fn a_rollback_keeps_the_present_and_can_be_taken_back(host: &Host) {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    let before = game.record().await;
    let roll_back = || {
        let request = game.roll_back("one", snapshot_at("present", 2));
        request.header("idempotency-key", "job-1")
    };

    let record = roll_back().await.expect(200);

    assert_eq!(game.turn().await, 1);
    assert_ne!(record["container_id"], before["container_id"]);
    assert_eq!(record["engine_endpoint"], before["engine_endpoint"]);
    let image = &before["image_ref"];
    assert_fields(
        game.snapshots().await,
        json!([
            {"id": "present", "cause": "rollback", "turn": 2, "image_ref": image},
            {"id": "one", "cause": "turn", "turn": 1, "image_ref": image},
        ]),
    );
    let started = json!({"event_type": "container_started"});
    assert_fields(game.health().await, json!([started, started]));
    assert!(!has_staging(&game));

    game.play_turn().await;
    game.play_turn().await;
    assert_eq!(roll_back().await.expect(200), record);
    assert_eq!(game.turn().await, 3);

    game.restore("present").await.expect(200);
    assert_eq!(game.turn().await, 2);
}

async fn a_dead_engine_and_a_lost_folder_are_restored(host: &Host) {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    let container = game.container().await;
    game.kill().await;
    fs::remove_dir_all(game.state_path()).unwrap();
    let roll_back = || game.roll_back("one", snapshot_at("present", 2));

    let guarded = roll_back().query("if_container_id", &container);
    guarded.await.expect(200);

    assert_eq!(game.turn().await, 1);
    // A repeat must not take the restored save for the present.
    roll_back().await.expect(200);
    assert_eq!(game.snapshot_ids().await, ["one"]);
}

async fn after_a_failed_start_the_present_is_put_back_and_nobody_is_notified(host: &Host) {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    game.crash_at_start(true);
    game.keep(snapshot_at("crashing", 2)).await;
    game.crash_at_start(false);
    game.play_turn().await;
    let roll_back = || {
        let request = game.roll_back("crashing", snapshot_at("present", 3));
        request.header("idempotency-key", "job-1")
    };

    let message = roll_back().await.refused(502, "container_start_failed");

    assert!(game.state_path().join("crash").exists());
    game.restore("present").await.expect(200);
    let repeated = roll_back().await.refused(502, "container_start_failed");
    assert_eq!(repeated, message);
    assert_eq!(game.turn().await, 3);
    assert_fields(game.notices().await, json!([]));
}

async fn a_present_that_cannot_be_stored_changes_nothing_and_the_engine_runs_again(host: &Host) {
    host.boot(&[("SNAPSHOT_MAX_SIZE", "1m")]).await;
    let game = game_with_snapshot(host).await;
    let large = game.state_path().join("large");
    fs::write(&large, vec![1; 2 << 20]).unwrap();
    let roll_back = || game.roll_back("one", snapshot_at("present", 2));

    let message = roll_back().await.refused(502, "snapshot_failed");

    assert!(message.contains("SNAPSHOT_MAX_SIZE"), "{message}");
    assert_eq!(game.record().await["status"], "running");
    assert_eq!(game.turn().await, 2);
    assert!(!has_staging(&game));
    fs::remove_file(large).unwrap();
    roll_back().await.expect(200);
    assert_eq!(game.snapshot_ids().await, ["present", "one"]);
}

#[tokio::test]
async fn a_snapshot_that_is_not_whole_is_never_restored() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    let (record, archive) = (game.record().await, game.archive("one"));
    let whole = fs::read(&archive).unwrap();
    let flipped = |place: usize| {
        let mut bytes = whole.clone();
        bytes[place] ^= 1;
        bytes
    };
    let refusal = async || {
        let roll_back = game.roll_back("one", snapshot_at("present", 2));
        roll_back.await.refused(422, "snapshot_damaged")
    };

    for (bytes, cause) in [
        (whole[..whole.len() - 1024].to_vec(), "should have"),
        (Vec::new(), "has 0 bytes"),
        (flipped(600), "cannot be read"),
        (flipped(1030), "does not match"),
        (flipped(whole.len() - 1), "does not match"),
    ] {
        fs::write(&archive, bytes).unwrap();
        let message = refusal().await;
        assert!(message.contains(cause), "{message}");
    }
    fs::remove_file(&archive).unwrap();
    assert!(refusal().await.contains("archive is missing"));
    fs::write(game.manifest("one"), "{").unwrap();
    assert!(refusal().await.contains("manifest is damaged"));

    assert_eq!(game.record().await, record);
    assert_eq!(game.turn().await, 2);
    assert!(game.snapshots().await.is_empty() && !has_staging(&game));
}

#[tokio::test]
async fn a_restore_that_is_refused_leaves_the_engine_alone() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    let record = game.record().await;

    game.restore("none")
        .await
        .refused(404, "snapshot_not_found");
    game.restore("../other/one").await.invalid("snapshot_id");
    for id in ["one", "../x"] {
        let roll_back = game.roll_back("one", snapshot_at(id, 2));
        roll_back.await.invalid("present.id");
    }
    let malformed = json!({"snapshot_id": "one", "image_ref": "no image"});
    let malformed = game.post("restore").json(malformed);
    malformed.await.invalid("image_ref");
    let guarded = game.restore("one").query("if_container_id", "another");
    guarded.await.refused(412, "precondition_failed");
    let unknown = host.runtime("unknown");
    unknown
        .restore("one")
        .await
        .refused(404, "runtime_not_found");
    let _ = take_store_away(&host);
    game.restore("one").await.refused(502, "snapshot_failed");

    assert_eq!(game.record().await, record);
    assert_eq!(game.turn().await, 2);
}
