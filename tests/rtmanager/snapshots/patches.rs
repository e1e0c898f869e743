//! A patch takes its snapshot between the two engines, once, and never fails for it.

use super::*;

on_every_driver!(a_failed_patch_is_undone_with_its_snapshot_and_the_old_image);

async fn a_failed_patch_is_undone_with_its_snapshot_and_the_old_image(host: &Host) {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    let (old, new) = (game.running_image().await, host.image("1.4.3").await);

    game.patch_with_snapshot(&new, "patch").await.expect(200);

    let snapshot = json!({"id": "patch", "cause": "patch", "turn": 1, "image_ref": old});
    assert_fields(game.snapshots().await, json!([snapshot, {"id": "one"}]));
    game.play_turn().await;
    // A repeat must not take what the new engine has written.
    game.patch_with_snapshot(&new, "patch").await.expect(200);
    let undo = json!({"snapshot_id": "patch", "image_ref": old});
    game.post("restore").json(undo).await.expect(200);
    assert_eq!(game.running_image().await, old);
    assert_eq!(game.turn().await, 2);
}

#[tokio::test]
async fn a_patch_succeeds_without_its_snapshot_and_a_repeat_does_not_make_up_for_it() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    let new = host.image("1.4.3").await;
    let bring_back = take_store_away(&host);

    game.patch_with_snapshot(&new, "patch").await.expect(200);

    assert_eq!(game.running_image().await, new);
    let failure = json!({"op_kind": "patch_snapshot", "error_code": "snapshot_failed"});
    assert!(game.log().await.iter().any(|row| has_fields(row, &failure)));
    assert_eq!(host.snapshots_counted("patch", "failure").await, 1);
    bring_back();
    replace_busy_manager(&game).await;
    game.patch_with_snapshot(&new, "patch").await.expect(200);
    assert_eq!(game.snapshot_ids().await, ["one"]);
}

#[tokio::test]
async fn a_patch_takes_all_of_a_snapshots_parameters_or_none() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = host.started("g").await;
    let (record, new) = (game.record().await, host.image("1.4.3").await);

    let partial = game.patch(&new).query("snapshot_id", "patch");
    partial.await.invalid("snapshot_history");
    let escaping = game.patch_with_snapshot(&new, "../patch");
    escaping.await.invalid("snapshot_id");

    assert_eq!(game.record().await, record);
}
