//! Logs, metrics and traces.

use std::collections::BTreeSet;

use crate::support::*;

const TRACE: &str = "0af7651916cd43dd8448eb211c80319c";
const CALLERS_SPAN: &str = "00ad6b7169203331";

fn traceparent() -> String {
    format!("00-{TRACE}-{CALLERS_SPAN}-01")
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The sum of the series of `name` that have all these labels, if there are any.
fn measured(scrape: &str, name: &str, labels: &str) -> Option<f64> {
    let series = scrape.lines().filter_map(|line| {
        let rest = line.strip_prefix("gamemaster_")?.strip_prefix(name)?;
        let labelled = labels.split_whitespace().all(|label| {
            let (key, value) = label.split_once('=').unwrap();
            rest.contains(&format!("{key}=\"{value}\""))
        });
        let value = rest.rsplit(' ').next()?.parse::<f64>().ok();
        value.filter(|_| labelled && rest.starts_with([' ', '{']))
    });
    series.reduce(|sum, value| sum + value)
}

#[tokio::test]
async fn every_metric_counts_what_happened_and_names_no_game_or_user() {
    let app = TestApp::start().await;
    let game = app.running_game("andromeda").await;
    game.command("alice").await.expect(200);
    game.command("stranger").await.expect(403);
    game.order("alice").await.expect(200);
    game.report("alice", 0).await.expect(200);
    game.invalidate_members().await.expect(204);
    game.banish("Borgs").await.expect(204);
    game.play_turn().await;
    game.fail_turn().await;
    game.force().await.expect(200);
    game.report_health("inspect_unhealthy").await;

    let exactly = [
        ("register_runtime_outcomes_total", "outcome=success", 1),
        (
            "turn_generation_outcomes_total",
            "outcome=success trigger=scheduler",
            1,
        ),
        (
            "turn_generation_outcomes_total",
            "outcome=success trigger=force",
            1,
        ),
        (
            "turn_generation_outcomes_total",
            "outcome=failure error_code=engine_validation_error",
            1,
        ),
        ("command_execute_outcomes_total", "outcome=success", 1),
        (
            "command_execute_outcomes_total",
            "outcome=failure error_code=forbidden",
            1,
        ),
        ("order_put_outcomes_total", "outcome=success", 1),
        ("report_get_outcomes_total", "outcome=success", 1),
        ("banish_outcomes_total", "outcome=success", 1),
        ("engine_call_latency_seconds_count", "op=init", 1),
        ("engine_call_latency_seconds_count", "op=status", 3),
        ("engine_call_latency_seconds_count", "op=turn", 3),
        ("engine_call_latency_seconds_count", "op=banish", 1),
        ("engine_call_latency_seconds_count", "op=command", 1),
        ("engine_call_latency_seconds_count", "op=order", 1),
        ("engine_call_latency_seconds_count", "op=report", 1),
        ("runtime_records_by_status", "status=running", 1),
        ("runtime_records_by_status", "status=generation_failed", 0),
        ("scheduler_due_games", "", 0),
        ("health_events_consumed_total", "", 1),
        (
            "lobby_events_published_total",
            "event_type=runtime_snapshot_update",
            5,
        ),
        (
            "notification_publish_attempts_total",
            "notification_type=game.turn.ready result=ok",
            2,
        ),
        ("membership_cache_hits_total", "result=invalidate", 1),
        ("engine_versions_total", "", 1),
        (
            "job_attempts_total",
            "kind=turn_generation result=succeeded",
            2,
        ),
        (
            "job_attempts_total",
            "kind=turn_generation result=failed",
            1,
        ),
        ("job_wait_seconds_count", "queue=turns", 2),
        ("job_run_seconds_count", "queue=control", 2),
        ("turn_lateness_seconds_count", "", 2),
        ("queue_depth", "", 0),
        ("events_unpublished", "", 0),
    ];
    let mut scrape = String::new();
    for (name, labels, count) in exactly {
        until(&format!("{name} {labels} to be {count}"), async || {
            scrape = app.get_root("/metrics").await.text();
            measured(&scrape, name, labels) == Some(count.into())
        })
        .await;
    }
    for labels in ["result=hit", "result=miss"] {
        assert!(measured(&scrape, "membership_cache_hits_total", labels) >= Some(1.0));
    }
    app.runtime_manager.kill("andromeda", Event::Lost).await;
    game.report_health("container_exited").await;
    game.job_in("restart", "succeeded").await;
    app.add_version("1.4.3").await.expect(201);
    game.patch("1.4.3").await.expect(200);
    game.hold().await.expect(200);
    game.hand_over("Cetans", "dave").await.expect(204);
    for (name, labels, count) in [
        ("repair_outcomes_total", "kind=hand_over outcome=success", 1),
        ("snapshot_outcomes_total", "outcome=failure", 0),
        ("patch_outcomes_total", "outcome=success trigger=request", 1),
        ("deadline_changes_total", "reason=hold", 1),
        ("games_held", "", 1),
        ("recovery_restarts_total", "outcome=success", 1),
        ("recovery_duration_seconds_count", "", 1),
        ("recovery_games", "", 0),
        ("games_needing_attention", "", 0),
        ("turn_drain_timeouts_total", "", 0),
    ] {
        until(&format!("{name} {labels} to be {count}"), async || {
            scrape = app.get_root("/metrics").await.text();
            measured(&scrape, name, labels) == Some(count.into())
        })
        .await;
    }
    assert!(!scrape.contains("andromeda") && !scrape.contains("alice"));
    assert_eq!(scraped_metrics(&scrape), documented_metrics());
    crate::release::assert_released_metrics_are_served(&scrape, "gamemaster_");
}

#[tokio::test]
async fn the_gauges_show_work_that_waits() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(500), Always);
    game.play_turn().await;
    app.pause_turns().await;

    game.make_due().await;

    for (name, labels) in [
        ("scheduler_due_games", ""),
        ("queue_depth", "queue=turns state=queued"),
        ("events_unpublished", "outbox=notifications"),
    ] {
        until(&format!("{name} {labels} to be 1"), async || {
            let scrape = app.get_root("/metrics").await.text();
            measured(&scrape, name, labels) == Some(1.0)
        })
        .await;
    }
}

#[tokio::test]
async fn a_gauge_shows_an_outage_of_postgres_and_its_end() {
    let app = TestApp::alone_with_own_postgres(&[("POSTGRES_OPERATION_TIMEOUT", "2s")]).await;
    let shows = async |value: f64| {
        until(&format!("postgres_up to be {value}"), async || {
            let scrape = app.get_root("/metrics").await.text();
            measured(&scrape, "postgres_up", "") == Some(value)
        })
        .await
    };

    shows(1.0).await;
    app.database.server().crash().unwrap();
    shows(0.0).await;
    app.database.server().restart().unwrap();
    shows(1.0).await;
}

fn scraped_metrics(scrape: &str) -> BTreeSet<String> {
    let lines = scrape.lines();
    let typed = lines.filter_map(|line| line.strip_prefix("# TYPE gamemaster_"));
    typed.map(str::to_owned).collect()
}

fn documented_metrics() -> BTreeSet<String> {
    let rows = include_str!("../../docs/telemetry.md")
        .lines()
        .filter_map(|row| {
            let (name, rest) = row.strip_prefix("| `")?.split_once("` | ")?;
            let kind = rest.split(' ').next()?;
            let suffix = match kind {
                "counter" => "_total",
                "histogram" => "_seconds",
                "gauge" => "",
                _ => return None,
            };
            Some(format!("{}{suffix} {kind}", name.replace('.', "_")))
        });
    rows.collect()
}

#[tokio::test]
async fn a_notification_that_cannot_be_sent_is_counted() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(500), Next(1));

    game.play_turn().await;

    assert_eq!(game.intents().await.len(), 1);
    let scrape = app.get_root("/metrics").await.text();
    assert_eq!(
        measured(
            &scrape,
            "notification_publish_attempts_total",
            "result=error"
        ),
        Some(1.0)
    );
}

#[tokio::test]
async fn log_lines_are_json_and_say_who_did_what_to_which_game() {
    let app = TestApp::start().await;
    let (game, replica) = (app.running_game("g").await, app.replica());
    let traced = |request: Request, id: &str| {
        request
            .header("x-request-id", id)
            .header("traceparent", &traceparent())
    };

    traced(game.force(), "req-1").await.expect(200);
    traced(game.command("stranger"), "req-2").await.expect(403);
    game.fail_turn().await;
    let entry_id = game.report_health("probe_failed").await;

    for fields in [
        json!({"request_id": "req-1", "trace_id": TRACE, "op_source": "admin_rest", "outcome": "success", "turn": 1}),
        json!({"request_id": "req-2", "trace_id": TRACE, "user_id": "stranger", "error_code": "forbidden"}),
        json!({"op_kind": "turn_generation", "op_source": "scheduler", "outcome": "failure", "turn": 2}),
        json!({"engine_endpoint": app.engine.endpoint("g")}),
    ] {
        let line = replica.logs(fields).await;
        assert!(
            line["game_id"] == "g" && line["span_id"].is_string(),
            "{line}"
        );
    }
    replica
        .logs(json!({"game_id": "g", "stream_entry_id": entry_id}))
        .await;
    replica
        .logs(json!({"game_id": "g", "event_type": "runtime_snapshot_update"}))
        .await;
    replica.kill();
    for line in replica.output().lines() {
        assert!(!line.contains(app.redis.password()));
        let line: Value = serde_json::from_str(line).unwrap();
        assert_eq!(line["service"], "gamemaster");
        assert!(
            ["time", "level", "msg"]
                .iter()
                .all(|key| line[key].is_string()),
            "{line}"
        );
    }
}

#[tokio::test]
async fn a_callers_trace_reaches_the_neighbours_without_any_exporter() {
    let app = TestApp::start().await;
    let game = app.game("g");

    for request in [
        game.register(),
        game.command("alice"),
        game.force(),
        game.stop(),
    ] {
        request
            .header("traceparent", &traceparent())
            .await
            .expect(200);
    }

    let to_engine = [Op::Init, Op::Command, Op::Turn].map(|op| app.engine.calls("g", op));
    let to_manager = app.runtime_manager.calls("g", RuntimeOp::Stop);
    for calls in to_engine.iter().chain([&to_manager]) {
        assert!(calls[0].headers["traceparent"].contains(TRACE));
    }
}

async fn exports_one_trace_from_request_to_engine_call(protocol: &str, content_type: &str) {
    let (app, collector) = (TestApp::unstarted().await, Collector::start().await);
    app.set_env("OTEL_EXPORTER_OTLP_ENDPOINT", &collector.url());
    app.set_env("OTEL_EXPORTER_OTLP_PROTOCOL", protocol);
    let replica = app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    let game = app.running_game("g").await;

    game.force()
        .header("traceparent", &traceparent())
        .await
        .expect(200);
    // The exporters send what they hold when the process ends.
    replica.signal(Signal::SIGTERM);
    replica.exited().await;

    let received = collector.received();
    let seen_by_engine = &app.engine.calls("g", Op::Turn)[0].headers["traceparent"];
    let mut span_id = seen_by_engine.split('-').nth(2).unwrap().to_owned();
    let mut ancestry = Vec::new();
    while let Some(span) = received
        .spans
        .iter()
        .find(|span| hex(&span.span_id) == span_id)
    {
        assert_eq!(hex(&span.trace_id), TRACE);
        ancestry.push(span.name.as_str());
        span_id = hex(&span.parent_span_id);
    }
    assert_eq!(ancestry, ["engine_call", "job", "request"]);
    assert_eq!(span_id, CALLERS_SPAN);
    assert!(
        received
            .metric_names
            .contains(&"gamemaster.turn_generation.outcomes".into())
    );
    assert!(
        received
            .content_types
            .iter()
            .all(|seen| seen == content_type)
    );
}

#[tokio::test]
async fn traces_and_metrics_are_exported_by_grpc() {
    exports_one_trace_from_request_to_engine_call("grpc", "application/grpc").await;
}

#[tokio::test]
async fn traces_and_metrics_are_exported_by_http() {
    exports_one_trace_from_request_to_engine_call("http/protobuf", "application/x-protobuf").await;
}

#[tokio::test]
async fn a_collector_that_is_down_stops_neither_turns_nor_the_shutdown() {
    let (app, closed) = (TestApp::unstarted().await, ClosedPort::new());
    app.set_env("OTEL_EXPORTER_OTLP_ENDPOINT", &closed.url());
    let replica = app.add_replica().await;
    app.add_version(VERSION).await.expect(201);

    app.another_game_plays_a_turn().await;
    replica.signal(Signal::SIGTERM);

    assert!(replica.exited().await.success());
}

#[tokio::test]
async fn a_turn_whose_claim_is_repeated_is_counted_as_late_only_once() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.break_writes("UPDATE ON jobs", "NEW.state = 'running'")
        .await;

    game.make_due().await;
    until("a claim to fail", async || app.a_write_has_failed().await).await;
    app.mend_writes().await;
    game.reaches(json!({"current_turn": 1})).await;

    let scrape = app.get_root("/metrics").await.text();
    assert_eq!(
        measured(&scrape, "turn_lateness_seconds_count", ""),
        Some(1.0)
    );
}
