//! The store keeps the latest turns, and whatever a rollback may still need.

use std::time::SystemTime;

use super::*;

async fn comes_to_keep(game: &Runtime<'_>, ids: &[&str]) {
    until(&format!("only {ids:?} to be left"), async || {
        game.snapshot_ids().await == ids && game.stored_files().len() == 2 * ids.len()
    })
    .await;
}

#[tokio::test]
async fn the_turns_that_were_played_last_are_kept_whatever_their_numbers() {
    let host = Host::with_processes().await;
    host.boot(&[("SNAPSHOT_KEEP", "3")]).await;
    let game = game_with_snapshot(&host).await;

    for turn in 6..=8 {
        game.keep(snapshot_at(&format!("a{turn}"), turn)).await;
    }
    comes_to_keep(&game, &["a8", "a7", "a6"]).await;

    for turn in [6, 7] {
        let id = format!("b{turn}");
        game.keep(json!({"id": id, "turn": turn, "history": "second"}))
            .await;
    }
    comes_to_keep(&game, &["b7", "b6", "a8"]).await;
}

#[tokio::test]
async fn a_turn_that_keeps_failing_crowds_out_neither_its_sound_snapshot_nor_other_turns() {
    let host = Host::with_processes().await;
    host.boot(&[("SNAPSHOT_KEEP", "2")]).await;
    let game = game_with_snapshot(&host).await;
    game.keep(snapshot_at("older", 2)).await;
    game.keep(snapshot_at("sound", 2)).await;

    for number in 1..=7 {
        let id = format!("m{number}");
        game.keep(json!({"id": id, "turn": 2, "history": "first", "marked": true}))
            .await;
    }

    comes_to_keep(&game, &["m7", "m6", "m5", "m4", "sound", "one"]).await;
}

#[tokio::test]
async fn nothing_is_pruned_between_a_restore_and_the_next_turn() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    game.keep(snapshot_at("two", 2)).await;
    game.take(snapshot_at("late", 3)).await.expect(200);
    host.kill_idle_manager().await;
    host.boot(&[("SNAPSHOT_KEEP", "1")]).await;
    let roll_back = || game.roll_back("one", snapshot_at("present", 4));
    roll_back().await.expect(200);

    game.confirm("late").await.expect(204);

    let kept = json!({"msg": "snapshots are kept for a restore", "game_id": game.id});
    host.manager().logs(kept).await;
    assert_eq!(game.snapshot_ids().await, ["present", "late", "two", "one"]);
    game.keep(json!({"id": "next", "turn": 1, "history": "second"}))
        .await;
    comes_to_keep(&game, &["next"]).await;
}

#[tokio::test]
async fn what_never_came_to_count_is_swept_once_it_is_old() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    game.take(snapshot_at("forgotten", 2)).await.expect(200);
    let mut half_written = game.archive("forgotten").into_os_string();
    half_written.push("#1");
    let foreign = game.manifest("one").with_file_name("notes.txt");
    fs::write(half_written, "").unwrap();
    fs::write(&foreign, "").unwrap();
    let yesterday = SystemTime::now() - Duration::from_secs(24 * 3600);
    for path in game.stored_files() {
        fs::File::open(path)
            .unwrap()
            .set_modified(yesterday)
            .unwrap();
    }
    game.take(snapshot_at("recent", 2)).await.expect(200);
    fs::create_dir_all(host.root().join(".staging").join(&game.id).join("left")).unwrap();

    host.kill_idle_manager().await;
    host.boot(&[]).await;

    until("the sweep", async || game.stored_files().len() == 5).await;
    assert!(foreign.exists() && !has_staging(&game));
    game.confirm("forgotten")
        .await
        .refused(404, "snapshot_not_found");
    game.confirm("recent").await.expect(204);
    game.restore("recent").await.expect(200);
    game.restore("one").await.expect(200);
}
