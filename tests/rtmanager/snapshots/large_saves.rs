//! A large save takes no more memory than a small one, stops at its timeout, and delays no other game.

use std::time::Instant;

use super::*;

/// The file has no blocks, so only its copies take up room.
fn grow_save(game: &Runtime<'_>, bytes: u64) {
    let file = fs::File::create(game.state_path().join("large"));
    file.unwrap().set_len(bytes).unwrap();
}

/// Gives how many MiB more the manager needs to copy and restore a save of `bytes` than one of 1 MiB.
#[cfg(target_os = "linux")]
async fn memory_beyond_a_small_save(host: &Host, bytes: u64) -> u64 {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    let mut peaks = Vec::new();
    for (id, bytes) in [("small", 1 << 20), ("large", bytes)] {
        grow_save(&game, bytes);
        let (take, began) = (game.take(snapshot_at(id, 2)), Instant::now());
        take.query("timeout_ms", "60000").await.expect(200);
        println!("a snapshot of {bytes} bytes took {:?}", began.elapsed());
        game.confirm(id).await.expect(204);
        grow_save(&game, 0);
        game.restore(id).await.expect(200);
        let restored = game.state_path().join("large").metadata();
        assert_eq!(restored.unwrap().len(), bytes);
        peaks.push(host.manager().most_resident_mib());
    }
    peaks[1].saturating_sub(peaks[0])
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_large_save_is_streamed_to_a_folder() {
    let host = Host::with_processes().await;
    assert!(memory_beyond_a_small_save(&host, 1 << 30).await <= 8);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_large_save_is_streamed_to_s3() {
    let host = Host::with_processes().await;
    if let Some(_s3) = S3::start_for(&host).await {
        assert!(memory_beyond_a_small_save(&host, 1 << 30).await <= 32);
    }
}

#[tokio::test]
async fn large_saves_hold_up_no_small_one_and_leave_nothing_at_their_timeout() {
    let host = Host::with_processes().await;
    host.boot(&[("SNAPSHOT_MAX_SIZE", "2000g")]).await;
    let small = game_with_snapshot(&host).await;
    // There are more of them than places for large saves.
    let mut large = Vec::new();
    for name in ["a", "b", "c"] {
        let game = host.started(name).await;
        grow_save(&game, 1 << 40);
        large.push(game);
    }
    let take = |game: &Runtime| game.take(snapshot_at("one", 1)).query("timeout_ms", "3000");
    let calls = large
        .iter()
        .map(|game| tokio::spawn(take(game).into_future()));
    let calls: Vec<_> = calls.collect();
    let copies = || large.iter().flat_map(Runtime::stored_files).count();
    until("two copies to be under way", async || copies() == 2).await;

    small.take(snapshot_at("two", 2)).await.expect(200);

    assert!(!calls.iter().any(|call| call.is_finished()));
    for call in calls {
        let message = call.await.unwrap().refused(502, "snapshot_failed");
        assert!(message.contains("time ran out"), "{message}");
    }
    until("the copies to be discarded", async || copies() == 0).await;
    large[0]
        .confirm("one")
        .await
        .refused(404, "snapshot_not_found");
}
