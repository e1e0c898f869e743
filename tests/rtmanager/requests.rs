//! The REST API apart from its operations: bad input, probes, metrics and settings.

use reqwest::Method;

use super::support::*;

on_every_driver!(
    a_bad_request_is_refused_with_its_cause_and_leaves_nothing,
    operations_show_in_the_metrics_and_the_log,
    one_message_names_every_bad_setting_and_no_password,
    a_signal_ends_a_start_up_that_hangs,
);

async fn a_bad_request_is_refused_with_its_cause_and_leaves_nothing(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (host.runtime("g"), host.image(VERSION).await);

    for id in [
        "..%2Fout",
        "%2Fout",
        ".engines",
        "a%00",
        "a%20b",
        &"a".repeat(129),
    ] {
        Runtime {
            host,
            id: id.into(),
        }
        .start(&image)
        .await
        .invalid("game_id");
    }
    for (action, body, culprit) in [
        ("start", json!({}), "image_ref"),
        ("start", json!({"image_ref": 12}), "image_ref"),
        (
            "start",
            json!({"image_ref": image, "command": "true"}),
            "command",
        ),
        ("patch", json!({"image_ref": "Not an image"}), "image_ref"),
        ("restart", json!({"image_ref": image}), "image_ref"),
        ("stop", json!({"reason": "bored"}), "orphan_cleanup"),
        ("stop", json!({"reason": {"timeout": null}}), "reason"),
    ] {
        game.post(action).json(body).await.invalid(culprit);
    }
    game.post("start").body("{").await.invalid("JSON");
    for request in [
        game.read(),
        game.stop(),
        game.restart(),
        game.patch(&image),
        game.cleanup(),
    ] {
        request.await.refused(404, "runtime_not_found");
    }

    let mut made = host.root().read_dir().unwrap().flatten();
    assert!(made.all(|entry| entry.file_name() == ".engines"));
    assert!(!host.root().with_file_name("out").exists());
    assert_eq!(host.containers().await.len(), 0);
}

async fn operations_show_in_the_metrics_and_the_log(host: &Host) {
    host.boot(&[("RECONCILE_INTERVAL", "100ms")]).await;
    let root = |path| host.call(Method::GET, "").at_root(path);
    let game = host.started("g").await;
    game.cleanup()
        .header("x-request-id", "r1")
        .await
        .refused(409, "conflict");

    let line = json!({"msg": "operation failed", "service": "rtmanager", "request_id": "r1",
                      "game_id": game.id, "op_kind": "cleanup_container", "error_code": "conflict"});
    host.manager().logs(line).await;
    for series in [
        ["rtmanager_operations_total{", r#"op_kind="start""#],
        ["rtmanager_operations_total{", r#"error_code="conflict""#],
        [
            "rtmanager_operation_duration_seconds_count{",
            r#"op_kind="start""#,
        ],
        [
            "rtmanager_events_published_total{",
            r#"type="container_started""#,
        ],
        ["rtmanager_runtime_records{", r#"status="running""#],
    ] {
        let is_one =
            |line: &str| series.iter().all(|part| line.contains(part)) && line.ends_with(" 1");
        until(&series.concat(), async || {
            root("/metrics").await.text().lines().any(is_one)
        })
        .await;
    }
    game.play().await;
    game.keep(snapshot_at("one", 1)).await;
    let scrape = root("/metrics").await.text();
    crate::release::assert_released_metrics_are_served(&scrape, "rtmanager_");
    root("/healthz").await.expect(200);
    root("/readyz").await.expect(200);
    assert_eq!(
        root("/openapi.json").await.expect(200)["info"]["title"],
        "Runtime Manager"
    );
    assert!(!host.manager().output().contains(host.redis.password()));
}

async fn one_message_names_every_bad_setting_and_no_password(host: &Host) {
    let of_the_driver = match host.images() {
        Some(_) => ("DEFAULT_MEMORY", "0"),
        None => ("PROCESS_COMMAND", ""),
    };
    let bad = [
        ("GAME_STATE_ROOT", ""),
        ("ENGINE_PORTS", "9-1"),
        ("POSTGRES_PRIMARY_DSN", "u:hunter2@db"),
        of_the_driver,
    ];
    host.configure(&bad);

    let manager = host.spawn_manager();

    assert_eq!(manager.exited().await.code(), Some(1));
    let output = manager.output();
    assert!(
        bad.iter().all(|(name, _)| output.contains(name)) && !output.contains("hunter2"),
        "{output}"
    );
}

async fn a_signal_ends_a_start_up_that_hangs(host: &Host) {
    let silent = tokio::net::TcpListener::bind(galaxy_sandbox::ANY_PORT)
        .await
        .unwrap();
    let addr = silent.local_addr().unwrap().to_string();
    host.configure(&[("REDIS_MASTER_ADDR", addr.as_str())]);
    let manager = host.spawn_manager();
    let _unanswered = in_time("a connection", silent.accept()).await.unwrap();

    manager.signal(Signal::SIGTERM);

    assert!(manager.exited().await.success());
}
