//! The figures of `docs/kubernetes.md`.

use std::time::Instant;

use super::*;

on_kubernetes!(
    a_snapshot_takes_seconds,
    a_hundred_games_at_rest_cost_no_request
);

async fn a_snapshot_takes_seconds(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;
    std::fs::write(game.state_path().join("bulk"), vec![7; 1 << 20]).unwrap();

    let mut times = Vec::new();
    for number in 0..7 {
        until("the last helper to go", async || {
            host.namespace().all("pods").await.len() == 1
        })
        .await;
        let began = Instant::now();
        game.keep(snapshot_at(&format!("s{number}"), 1)).await;
        times.push(began.elapsed());
    }

    times.sort();
    println!("measured: snapshots of 1 MiB took {times:.2?}");
    assert!(times[3] < Duration::from_secs(10));
}

async fn a_hundred_games_at_rest_cost_no_request(host: &Host) {
    const GAMES: usize = 100;
    host.boot(&[("RECONCILE_INTERVAL", "1s"), ("PROBE_INTERVAL", "10s")])
        .await;
    let image = host.image(VERSION).await;

    let began = Instant::now();
    for number in 0..GAMES {
        host.runtime(&format!("g{number}")).start_job(&image).await;
    }
    for count in 1..=GAMES {
        assert_fields(
            host.results(count).await.remove(count - 1),
            json!({"outcome": "success"}),
        );
    }
    let (took, to_start) = (began.elapsed(), api_requests(host).len());
    tokio::time::sleep(Duration::from_secs(5)).await;
    let before = api_requests(host).len();
    tokio::time::sleep(Duration::from_secs(30)).await;

    let at_rest = &api_requests(host)[before..];
    println!(
        "measured: {GAMES} games started in {took:.1?} with {to_start} requests, and 30 s of rest took {}",
        at_rest.len()
    );
    assert!(
        at_rest.iter().all(|call| call["verb"] == "watch"),
        "{at_rest:?}"
    );
    assert_eq!(
        host.count("rtmanager.runtime_records WHERE status = 'running'")
            .await,
        100
    );
}
