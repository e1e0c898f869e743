//! Deleting a stopped game leaves nothing but its log, and frees its id.

use super::*;

on_every_driver!(a_stopped_game_is_deleted_and_its_id_starts_afresh);

async fn a_stopped_game_is_deleted_and_its_id_starts_afresh(host: &Host) {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    let new = host.image("1.4.3").await;
    let patch = || {
        let request = game.patch_with_snapshot(&new, "patch");
        request.header("idempotency-key", "job-1")
    };
    patch().await.expect(200);
    game.take(snapshot_at("pending", 2)).await.expect(200);
    game.delete_save().await.refused(409, "conflict");
    game.kill().await;
    game.delete_save().await.refused(409, "conflict");
    game.stop().await.expect(200);

    game.delete_save().await.expect(204);

    let row = json!({"op_kind": "delete_save", "outcome": "success"});
    assert_fields(game.log().await.pop().unwrap(), row);
    game.delete_save().await.refused(404, "runtime_not_found");
    // Kubernetes deletes a claim's volume in its own time.
    if host.kubernetes().is_some() {
        until("the volume to go", async || !game.state_path().exists()).await;
    }
    assert!(!game.state_path().exists() && !has_staging(&game));
    assert!(!host.snapshot_store().join(&game.id).exists());
    assert!(host.containers().await.is_empty());
    for table in ["runtime_records", "engine_ports", "engine_exits"] {
        assert_eq!(host.count(&format!("rtmanager.{table}")).await, 0);
    }

    game.start(&host.image(VERSION).await).await.expect(200);
    game.play().await;
    assert_eq!(game.turn().await, 1);
    // Neither the old game's key nor its snapshot's id is taken for a repeat.
    assert_eq!(patch().await.expect(200)["image_ref"], new);
    assert_eq!(game.snapshot_ids().await, ["patch"]);
}

#[tokio::test]
async fn a_deletion_that_failed_or_was_cut_off_can_be_repeated() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    game.stop().await.expect(200);

    let bring_back = take_store_away(&host);
    game.delete_save().await.refused(502, "snapshot_failed");
    assert!(game.state_path().exists());
    bring_back();

    host.sql(
        "CREATE TABLE rtmanager.obstacle (game_id text COLLATE \"C\" REFERENCES rtmanager.runtime_records);
         INSERT INTO rtmanager.obstacle SELECT game_id FROM rtmanager.runtime_records",
    )
    .await;
    game.delete_save().await.refused(500, "internal_error");
    assert!(!game.state_path().exists());
    assert_eq!(game.record().await["status"], "removed");
    host.sql("DROP TABLE rtmanager.obstacle").await;

    game.delete_save().await.expect(204);
    game.read().await.refused(404, "runtime_not_found");
}
