//! The health probe.

use super::support::*;

on_every_driver!(
    a_frozen_engine_fails_its_probe_and_recovers,
    only_failures_in_a_row_are_reported_and_only_once,
);

async fn a_frozen_engine_fails_its_probe_and_recovers(host: &Host) {
    host.boot(&[("PROBE_INTERVAL", "100ms"), ("PROBE_TIMEOUT", "700ms")])
        .await;
    let game = host.started("g").await;

    game.signal(Signal::SIGSTOP).await;
    assert_fields(
        game.reports("probe_failed").await,
        json!({"container_id": game.container().await, "details": {"consecutive_failures": 3, "last_status": 0}}),
    );

    game.signal(Signal::SIGCONT).await;
    game.reports("probe_recovered").await;
    assert_eq!(game.record().await["status"], "running");
}

async fn only_failures_in_a_row_are_reported_and_only_once(host: &Host) {
    host.boot(&[("PROBE_INTERVAL", "20ms"), ("PROBE_TIMEOUT", "60s")])
        .await;
    let (game, stub) = (host.started("g").await, Stub::start().await);
    game.update(&format!("engine_endpoint = '{}'", stub.url()))
        .await;

    for status in [
        500, 500, 200, 500, 500, 200, 500, 500, 503, 500, 500, 200, 200,
    ] {
        let reply = format!("HTTP/1.1 {status} \r\ncontent-length: 0\r\n\r\n");
        stub.accept().await.send(reply).await;
    }

    // The next probe proves that the last answer has been dealt with.
    let _unanswered = stub.accept().await;
    assert_fields(
        game.health().await,
        json!([
            {"event_type": "container_started"},
            {"event_type": "probe_failed", "details": {"consecutive_failures": 3, "last_status": 503}},
            {"event_type": "probe_recovered", "details": {"prior_failure_count": 5}},
        ]),
    );
}
