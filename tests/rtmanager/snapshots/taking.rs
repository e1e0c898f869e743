//! A snapshot before a turn counts once it is confirmed, and its failure harms nothing.

use sha2::{Digest, Sha256};

use super::*;

on_every_driver!(a_snapshot_counts_once_it_is_confirmed);

async fn a_snapshot_counts_once_it_is_confirmed(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;
    let (record, log) = (game.record().await, game.log().await);
    let request = json!({"id": "one", "turn": 1, "history": "<first>", "marked": true});

    let taken = game.take(request.clone()).await.expect(200);

    assert_fields(taken.clone(), request.clone());
    let archive = fs::read(game.archive("one")).unwrap();
    let checksum = format!("sha256:{}", hex::encode(Sha256::digest(&archive)));
    assert_fields(
        taken.clone(),
        json!({"cause": "turn", "image_ref": record["image_ref"], "bytes": archive.len(), "checksum": checksum}),
    );
    assert_eq!((game.record().await, game.log().await), (record, log));
    assert_eq!(host.snapshots_counted("turn", "success").await, 1);
    assert!(game.snapshots().await.is_empty());
    game.restore("one").await.refused(404, "snapshot_not_found");

    // Neither another manager nor a busy game stands in a confirmation's way.
    replace_busy_manager(&game).await;
    host.redis::<()>(&["SET", &game.lease_key(), "stop:another"])
        .await;
    game.confirm("one").await.expect(204);
    game.confirm("one").await.expect(204);
    game.confirm("two").await.refused(404, "snapshot_not_found");
    host.redis::<()>(&["DEL", &game.lease_key()]).await;

    game.play_turn().await;
    assert_eq!(game.take(request).await.expect(200), taken);
    assert_eq!(game.snapshots().await, [taken]);
}

#[tokio::test]
async fn a_repeat_before_the_confirmation_holds_the_save_as_it_is_then() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;
    game.take(snapshot_at("one", 1)).await.expect(200);
    fs::write(game.state_path().join("orders"), "").unwrap();

    game.keep(snapshot_at("one", 1)).await;

    game.restore("one").await.expect(200);
    assert!(game.state_path().join("orders").exists());
}

#[tokio::test]
async fn a_snapshot_needs_good_input_a_running_engine_and_a_save() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let (game, unknown) = (host.started("g").await, host.runtime("unknown"));
    let take = || game.take(snapshot_at("one", 1));

    game.take(snapshot_at("../one", 1)).await.invalid("id");
    game.take(snapshot_at("one", -1)).await.invalid("turn");
    take().query("timeout_ms", "0").await.invalid("timeout_ms");
    game.confirm(".one").await.invalid("snapshot_id");
    let guarded = take().query("if_container_id", "another");
    guarded.await.refused(412, "precondition_failed");
    let of_nothing = unknown.take(snapshot_at("one", 1));
    of_nothing.await.refused(404, "runtime_not_found");
    assert!(unknown.snapshots().await.is_empty());
    game.play().await;
    fs::remove_dir_all(game.state_path()).unwrap();
    let message = take().await.refused(502, "snapshot_failed");
    assert!(message.contains("absent or empty"), "{message}");
    game.kill().await;
    take().await.refused(409, "conflict");

    assert!(game.stored_files().is_empty());
}

#[tokio::test]
async fn a_store_that_is_away_is_counted_and_a_damaged_manifest_hides_no_other() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    game.take(snapshot_at("two", 2)).await.expect(200);
    assert_eq!(host.snapshots_counted("turn", "failure").await, 0);

    let bring_back = take_store_away(&host);
    let take = game.take(snapshot_at("three", 2));
    for request in [take, game.confirm("two"), game.list_snapshots()] {
        request.await.refused(502, "snapshot_failed");
    }
    assert_eq!(host.snapshots_counted("turn", "failure").await, 2);
    bring_back();

    game.confirm("two").await.expect(204);
    for damaged in ["", "{", "{}"] {
        fs::write(game.manifest("two"), damaged).unwrap();
        assert_eq!(game.snapshot_ids().await, ["one"]);
    }
}

#[tokio::test]
async fn a_store_can_be_another_folder_but_not_one_that_a_game_could_have() {
    let host = Host::with_processes().await;
    let folder = host.root().with_file_name("old saves");
    let url = |folder| reqwest::Url::from_file_path(folder).unwrap().to_string();
    host.configure(&[("SNAPSHOT_STORE", &url(host.root().join("saves")))]);
    assert!(!host.spawn_manager().starts().await);
    assert!(host.manager().output().contains("RTMANAGER_SNAPSHOT_STORE"));

    host.boot(&[("SNAPSHOT_STORE", &url(folder.clone()))]).await;

    let game = game_with_snapshot(&host).await;
    assert!(folder.join(&game.id).join("one.json").exists());
    let mode = std::os::unix::fs::MetadataExt::mode(&folder.metadata().unwrap());
    assert_eq!(mode & 0o777, 0o700);
}
