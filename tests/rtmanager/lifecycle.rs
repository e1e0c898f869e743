//! Start, stop and cleanup by REST, and the ways in which a start fails.

use super::support::*;

on_every_driver!(
    a_start_gives_an_engine_that_answers_and_is_not_repeated,
    a_stopped_game_loses_its_container_to_cleanup_but_never_its_state,
    only_containers_stopped_for_longer_than_the_retention_expire,
    an_engine_that_exits_at_once_is_a_failed_start_that_quotes_it,
    an_engine_that_cannot_be_recorded_is_removed_again;
    one_host:
    an_unusable_image_name_or_state_directory_is_reported_to_the_administrators,
    a_port_passes_to_another_game_only_when_all_are_taken_and_its_own_is_removed,
    a_game_that_lost_its_engine_keeps_its_port_until_it_is_stopped,
);

async fn a_start_gives_an_engine_that_answers_and_is_not_repeated(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (host.runtime("g"), host.image(VERSION).await);

    let request = game.start(&image).header("x-request-id", "r1");
    let record = request.header("x-galaxy-caller", "gm").await.expect(200);

    let container = &record["container_id"];
    let place = match host.kubernetes() {
        Some(namespace) => namespace.kubectl(&["get", "pvc", "-oname"]).await,
        None => game.state_path().display().to_string(),
    };
    assert_fields(
        record.clone(),
        json!({"game_id": game.id, "status": "running", "image_ref": image, "state_path": place}),
    );
    assert_eq!(game.running_image().await, image);
    // The new container wakes the reconciler, which may have the lease by now.
    let holder = game.lease().await;
    assert!(holder.is_none_or(|holder| holder.starts_with("reconcile:")));

    assert_eq!(game.start(&image).await.expect(200), record);
    game.start(&host.image("1.4.3").await)
        .await
        .refused(409, "conflict");
    assert_eq!(host.containers().await, [text(container)]);
    assert_fields(
        game.health().await,
        json!([{"event_type": "container_started", "container_id": container, "details": {"image_ref": image}}]),
    );
    assert_fields(
        game.log().await,
        json!([
            {"op_kind": "start", "op_source": "gm_rest", "source_ref": "r1", "outcome": "success",
             "error_code": null, "container_id": container, "image_ref": image},
            {"op_source": "admin_rest", "outcome": "success", "error_code": "replay_no_op"},
            {"outcome": "failure", "error_code": "conflict"},
        ]),
    );
    assert_fields(game.notices().await, json!([]));
}

async fn a_stopped_game_loses_its_container_to_cleanup_but_never_its_state(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;
    let running = game.record().await;
    game.cleanup().await.refused(409, "conflict");

    let stopped = game.stop().await.expect(200);
    assert_fields(
        stopped.clone(),
        json!({"status": "stopped", "container_id": running["container_id"]}),
    );
    assert!(!game.engine_listens().await);
    assert_eq!(host.containers().await.len(), 1);
    let mut repeated = game.stop().await.expect(200);
    repeated["stop_requested_at"] = stopped["stop_requested_at"].clone();
    assert_eq!(repeated, stopped);

    let removed = game.cleanup().await.expect(200);
    assert_fields(
        removed.clone(),
        json!({"status": "removed", "container_id": null}),
    );
    assert_eq!(host.containers().await.len(), 0);
    assert_eq!(game.cleanup().await.expect(200), removed);
    assert_fields(
        game.health().await,
        json!([{"event_type": "container_started"}, {"event_type": "container_stopped"},
               {"event_type": "container_stopped"}]),
    );
    assert_fields(
        game.log().await,
        json!([
            {"op_kind": "start"},
            {"op_kind": "cleanup_container", "error_code": "conflict"},
            {"op_kind": "stop", "stop_reason": "admin_request", "error_code": null},
            {"op_kind": "stop", "error_code": "replay_no_op"},
            {"op_kind": "cleanup_container", "op_source": "admin_rest", "container_id": running["container_id"]},
            {"op_kind": "cleanup_container", "error_code": "replay_no_op"},
        ]),
    );

    let again = game.start(text(&running["image_ref"])).await.expect(200);
    assert_eq!(again["engine_endpoint"], running["engine_endpoint"]);
    assert_eq!(game.turn().await, 1);
}

async fn only_containers_stopped_for_longer_than_the_retention_expire(host: &Host) {
    host.boot(&[("CLEANUP_INTERVAL", "100ms"), ("CONTAINER_RETENTION", "1h")])
        .await;
    let (old, recent) = (host.started("old").await, host.started("recent").await);
    old.play().await;
    recent.stop().await.expect(200);
    recent
        .update("last_op_at = now() - interval '50 minutes'")
        .await;
    old.stop().await.expect(200);

    old.update("last_op_at = now() - interval '70 minutes'")
        .await;

    old.becomes("removed").await;
    assert_eq!(host.containers().await, [recent.container().await]);
    assert_fields(
        old.log().await,
        json!([{}, {}, {"op_kind": "cleanup_container", "op_source": "auto_ttl"}]),
    );
    assert_ne!(old.state_path().read_dir().unwrap().count(), 0);
}

async fn an_engine_that_exits_at_once_is_a_failed_start_that_quotes_it(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (
        host.runtime("g"),
        host.image_of(Flavour::Broken, VERSION).await,
    );

    let message = game
        .start(&image)
        .await
        .refused(502, "container_start_failed");

    assert!(
        message.contains("code 2") && message.contains("--broken"),
        "{message}"
    );
    game.read().await.refused(404, "runtime_not_found");
    assert_eq!(host.containers().await.len(), 0);
    let notices = game.notices().await;
    assert!(notices[0]["payload_json"]["attempted_at_ms"].is_u64());
    assert_fields(
        notices,
        json!([{
            "notification_type": "runtime.container_start_failed",
            "producer": "runtime_manager",
            "audience_kind": "admin_email",
            "payload_json": {"image_ref": image, "error_code": "container_start_failed", "error_message": message},
        }]),
    );
}

async fn an_engine_that_cannot_be_recorded_is_removed_again(host: &Host) {
    host.boot(&[]).await;
    let (game, image) = (host.runtime("g"), host.image(VERSION).await);
    let failed = json!({"notification_type": "runtime.container_start_failed"});

    // In the second round not even the failure can be written.
    for table in ["runtime_records", "operation_log"] {
        host.break_writes(&format!("INSERT ON {table}"), "true")
            .await;
        let message = game
            .start(&image)
            .await
            .refused(502, "container_start_failed");
        assert!(message.contains("broken by check_violation"), "{message}");
        assert_eq!(host.containers().await.len(), 0);
        host.mend_writes().await;
    }

    assert_fields(game.notices().await, json!([failed, failed]));
    assert_fields(
        game.log().await,
        json!([{"outcome": "failure", "error_code": "container_start_failed"}]),
    );
    assert_fields(game.health().await, json!([]));
    game.start(&image).await.expect(200);
}

async fn an_unusable_image_name_or_state_directory_is_reported_to_the_administrators(host: &Host) {
    host.boot(&[]).await;
    let game = host.runtime("g");
    let outside = host.root().with_file_name("outside");
    std::fs::create_dir(&outside).unwrap();
    std::os::unix::fs::symlink(&outside, game.state_path()).unwrap();

    for (image, cause) in [
        ("Not an image\0", "image_ref"),
        (&host.image(VERSION).await, "link"),
    ] {
        let message = game.start(image).await.refused(422, "start_config_invalid");
        assert!(message.contains(cause), "{message}");
    }

    let invalid = json!({"notification_type": "runtime.start_config_invalid"});
    assert_fields(game.notices().await, json!([invalid, invalid]));
    assert_eq!(game.log().await.len(), 2);
    assert_eq!(host.containers().await.len(), 0);
}

async fn a_port_passes_to_another_game_only_when_all_are_taken_and_its_own_is_removed(host: &Host) {
    host.limit_ports_to(1);
    host.boot(&[]).await;
    let (first, second) = (host.started("first").await, host.runtime("second"));
    let image = host.image(VERSION).await;
    host.sql("UPDATE engine_ports SET reserved_at = now() - interval '1 day'")
        .await;

    first.stop().await.expect(200);
    let message = second
        .start(&image)
        .await
        .refused(422, "start_config_invalid");
    assert!(message.contains("RTMANAGER_ENGINE_PORTS"), "{message}");

    first.cleanup().await.expect(200);
    second.start(&image).await.expect(200);
    assert_eq!(second.engine_addr().await, first.engine_addr().await);
}

async fn a_game_that_lost_its_engine_keeps_its_port_until_it_is_stopped(host: &Host) {
    host.limit_ports_to(1);
    host.boot(&[]).await;
    let (first, second) = (host.started("first").await, host.runtime("second"));
    let image = host.image(VERSION).await;
    host.sql("UPDATE engine_ports SET reserved_at = now() - interval '1 day'")
        .await;
    first.signal(Signal::SIGKILL).await;
    first.becomes("stopped").await;
    first.cleanup().await.expect(200);

    second
        .start(&image)
        .await
        .refused(422, "start_config_invalid");

    first.stop().await.expect(200);
    second.start(&image).await.expect(200);
}
