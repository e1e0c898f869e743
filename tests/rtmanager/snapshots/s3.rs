//! Snapshots in S3, on a real server.

use reqwest::Method;

use super::*;

#[tokio::test]
async fn snapshots_in_s3_outlive_the_host_and_its_database() {
    let host = Host::with_processes().await;
    let Some(s3) = S3::start_for(&host).await else {
        return;
    };
    host.boot(&[("SNAPSHOT_KEEP", "2")]).await;
    let game = game_with_snapshot(&host).await;
    game.keep(snapshot_at("two", 2)).await;
    game.play_turn().await;
    // This takes three parts.
    let large: Vec<_> = (0..11_u32 << 20).map(|index| (index % 251) as u8).collect();
    fs::write(game.state_path().join("large"), &large).unwrap();
    game.keep(snapshot_at("three", 3)).await;
    let folder = format!("ours/{}", game.id);
    until("the oldest to be pruned", async || {
        s3.names_in(&host, &folder).await.len() == 4
    })
    .await;

    let other = host.neighbour().await;
    s3.serve(&other);
    other.boot(&[]).await;
    let id = game.id.clone();
    let moved = Runtime { host: &other, id };
    assert_eq!(moved.snapshot_ids().await, ["three", "two"]);
    moved.start(&other.image(VERSION).await).await.expect(200);
    moved.restore("three").await.expect(200);
    assert_eq!(moved.turn().await, 3);
    assert!(fs::read(moved.state_path().join("large")).unwrap() == large);
    moved
        .restore("one")
        .await
        .refused(404, "snapshot_not_found");

    let names = s3.names_in(&host, &folder).await;
    let is_archive = |name: &&String| name.starts_with("two.") && name.ends_with(".tar");
    let archive = format!("{folder}/{}", names.iter().find(is_archive).unwrap());
    let cut_short = s3.filer(&host, Method::PUT, &archive).body("cut short");
    cut_short.await.expect(201);
    moved.restore("two").await.refused(422, "snapshot_damaged");

    moved.stop().await.expect(200);
    moved.delete_save().await.expect(204);
    assert!(s3.names_in(&host, &folder).await.is_empty());
}

#[tokio::test]
async fn a_server_that_hangs_refuses_or_is_gone_fails_only_the_snapshot() {
    let host = Host::with_processes().await;
    let Some(mut s3) = S3::start_for(&host).await else {
        return;
    };
    host.boot(&[("SNAPSHOT_PATCH_TIMEOUT", "300ms")]).await;
    let game = game_with_snapshot(&host).await;
    let take = || game.take(snapshot_at("two", 2));

    s3.signal(Signal::SIGSTOP);
    let hasty = take().query("timeout_ms", "300");
    let message = hasty.await.refused(502, "snapshot_failed");
    assert!(message.contains("time ran out"), "{message}");
    let new = host.image("1.4.3").await;
    game.patch_with_snapshot(&new, "patch").await.expect(200);
    s3.signal(Signal::SIGCONT);
    assert_eq!(game.snapshot_ids().await, ["one"]);

    let wrong_secret = "a-secret-of-another-server";
    for (name, value, cause) in [
        ("RTMANAGER_SNAPSHOT_STORE", "s3://absent", "NoSuchBucket"),
        (
            "AWS_SECRET_ACCESS_KEY",
            wrong_secret,
            "SignatureDoesNotMatch",
        ),
    ] {
        s3.serve(&host);
        host.configure_env(name, value);
        host.kill_idle_manager().await;
        host.boot(&[]).await;
        for request in [take(), game.list_snapshots(), game.restore("one")] {
            let message = request.await.refused(502, "snapshot_failed");
            assert!(message.contains(cause), "{message}");
        }
        let log = host.manager().output();
        assert!(!log.contains(wrong_secret) && !log.contains(&s3.secret));
    }

    drop(s3);
    let message = take().await.refused(502, "snapshot_failed");
    assert!(message.contains("refused"), "{message}");
    assert_eq!(game.turn().await, 2);
}

#[tokio::test]
async fn a_full_server_fails_the_snapshot_and_is_counted() {
    let host = Host::with_processes().await;
    let Some(_s3) = S3::start_full_for(&host).await else {
        return;
    };
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;

    let take = game.take(snapshot_at("one", 1)).query("timeout_ms", "3000");
    take.await.refused(502, "snapshot_failed");

    assert_eq!(host.snapshots_counted("turn", "failure").await, 1);
    game.confirm("one").await.refused(404, "snapshot_not_found");
    assert!(game.snapshots().await.is_empty());
}
