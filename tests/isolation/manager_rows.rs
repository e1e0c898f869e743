//! The Runtime Manager's rows that this release cannot read.

use reqwest::Method;

use super::rows::{has_gauge, shown};
use crate::rtmanager::support::{Host, Runtime};
use crate::support::*;

/// Columns of a record, each with a value that cannot be decoded.
const VALUES: [(&str, &str); 5] = [
    ("status", "paused"),
    ("desired_status", "asleep"),
    ("stop_reason", "newer"),
    ("last_op_at", "infinity"),
    ("created_at", "-infinity"),
];

async fn spoil_records(host: &Host) -> Vec<Runtime<'_>> {
    // A release that adds a status would have to do this too.
    host.sql("ALTER TABLE rtmanager.runtime_records DROP CONSTRAINT runtime_records_status_check")
        .await;
    let mut games = Vec::new();
    for (number, (column, value)) in VALUES.into_iter().enumerate() {
        let game = host.started(&format!("bad-{number}")).await;
        game.update(&format!("{column} = '{value}'")).await;
        games.push(game);
    }
    games
}

async fn until_counted(host: &Host, table: &str, count: usize) {
    let gauge = format!(r#"rtmanager_unreadable_rows{{table="{table}""#);
    until(&format!("{gauge}}} to be {count}"), async || {
        let scrape = host.call(Method::GET, "").at_root("/metrics").await;
        has_gauge(&scrape.text(), &gauge, count)
    })
    .await;
}

#[tokio::test]
async fn other_engines_are_probed_and_reconciled_past_unreadable_records() {
    let host = Host::with_processes().await;
    host.boot(&[("PROBE_INTERVAL", "100ms"), ("PROBE_TIMEOUT", "700ms")])
        .await;
    let other = host.started("other").await;
    spoil_records(&host).await;

    let closed = ClosedPort::new();
    other
        .update(&format!("engine_endpoint = '{}'", closed.url()))
        .await;
    other.reports("probe_failed").await;
    other.signal(Signal::SIGKILL).await;
    other.reports("container_exited").await;

    for (column, value) in VALUES {
        let kept = format!("rtmanager.runtime_records WHERE {column} = '{value}'");
        assert_eq!(host.count(&kept).await, 1, "{column} has been changed");
    }
}

#[tokio::test]
async fn unreadable_records_are_listed_counted_and_can_only_be_stopped() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let games = spoil_records(&host).await;

    let page = host.call(Method::GET, "/runtimes").await.expect(200);

    let flags = VALUES.map(|(column, _)| json!({"unreadable": [column]}));
    assert_fields(page, json!({"runtimes": flags}));
    until_counted(&host, "runtime_records", games.len()).await;
    host.add_replica_on_the_manager().await;
    shown(&host, "rtmanager.runtime_records", games.len()).await;
    for (game, (column, _)) in games.iter().zip(VALUES) {
        let line = json!({"level": "WARN", "game_id": game.id, "table": "runtime_records"});
        host.manager().logs(line).await;
        let refusal = game.restart().await.refused(500, "internal_error");
        assert!(refusal.contains(column), "{refusal}");
        let found = host.client().find(&game.id.parse().unwrap()).await;
        assert!(found.is_err(), "the Game Master would act on {found:?}");

        let stopped = json!({"status": "stopped", "desired_status": "stopped"});
        assert_fields(game.stop().await.expect(200), stopped);

        assert!(!game.engine_listens().await);
        game.reports("container_stopped").await;
    }
    let kept = "rtmanager.runtime_records WHERE created_at = '-infinity'";
    assert_eq!(host.count(kept).await, 1);
    until_counted(&host, "runtime_records", 0).await;
}

#[tokio::test]
async fn an_unreadable_port_or_exit_keeps_no_engine_from_starting_or_being_read() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = host.started("g").await;
    host.sql(&format!(
        "UPDATE rtmanager.engine_ports SET reserved_at = 'infinity';
         INSERT INTO rtmanager.engine_exits VALUES ('{}', 'c', 'i', 'evicted', 1, now(), '')",
        game.id
    ))
    .await;

    host.started("other").await;
    game.logs().await.expect(200);
}

#[tokio::test]
async fn an_unreadable_outbox_entry_is_kept_and_holds_up_its_own_game_alone() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let published = async || {
        let events = host.stream(HEALTH_EVENTS).await;
        column(&events, "event_type").join(" ")
    };
    let entry = |stream: &str, event_type: &str, game: &str| json!({"stream": stream, "fields": [["event_type", event_type], ["game_id", game]]});

    host.sql(&format!(
        r#"INSERT INTO rtmanager.outbox (entry) VALUES ('{}'), ('{{"stream": "health_events", "fields": []}}');
           INSERT INTO rtmanager.outbox (entry) SELECT '{}' FROM generate_series(1, 300);
           INSERT INTO rtmanager.outbox (entry) VALUES ('{}')"#,
        entry("newer", "first", "held"),
        entry("health_events", "later", "held"),
        entry("health_events", "other", "other"),
    ))
    .await;

    until("an event", async || !published().await.is_empty()).await;
    assert_eq!(published().await, "other");
    until_counted(&host, "outbox", 2).await;

    host.sql(r#"UPDATE rtmanager.outbox SET entry = entry || '{"stream": "health_events"}'"#)
        .await;
    until_counted(&host, "outbox", 1).await;
    assert_eq!(
        published().await,
        format!("other first{}", " later".repeat(300))
    );
}
