//! Restart and patch.

use super::support::*;

on_every_driver!(
    the_endpoint_and_the_game_survive_a_restart_and_a_patch,
    a_patch_needs_two_versions_that_differ_in_the_last_number_at_most,
    a_patch_that_fails_midway_is_reported_and_can_be_repeated,
    a_patch_that_a_crash_cuts_off_is_reported_and_can_be_repeated;
    one_host:
    a_restart_fails_while_another_program_has_the_games_port,
);

async fn the_endpoint_and_the_game_survive_a_restart_and_a_patch(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("v1.4.10").await);
    game.play().await;
    let first = game.record().await;

    let second = game
        .restart()
        .header("x-request-id", "r1")
        .await
        .expect(200);
    assert_eq!(game.running_image().await, first["image_ref"]);
    let third = game.patch(&next).await.expect(200);

    assert_eq!(game.running_image().await, next);
    assert_eq!(game.turn().await, 1);
    assert_fields(
        third.clone(),
        json!({"status": "running", "image_ref": next, "engine_endpoint": first["engine_endpoint"]}),
    );
    assert_ne!(first["container_id"], second["container_id"]);
    assert_eq!(host.containers().await, [text(&third["container_id"])]);
    let started = |record: Value| json!({"event_type": "container_started", "container_id": record["container_id"]});
    assert_fields(
        game.health().await,
        json!([first, second, third].map(started)),
    );
    let log = game.log().await;
    assert_eq!(
        column(&log, "op_kind"),
        [
            "start", "stop", "start", "restart", "stop", "start", "patch"
        ]
    );
    assert_eq!(column(&log[1..4], "source_ref"), ["r1"; 3]);
}

async fn a_patch_needs_two_versions_that_differ_in_the_last_number_at_most(host: &Host) {
    host.boot(&[]).await;
    let (game, untagged) = (host.started("g").await, host.runtime("untagged"));
    untagged
        .start(&host.image("latest").await)
        .await
        .expect(200);
    let before = game.record().await;

    for tag in ["1.5.2", "2.4.2", "1.40.2"] {
        game.patch(&host.image(tag).await)
            .await
            .refused(422, "semver_patch_only");
    }
    for (game, tag) in [(&game, "latest"), (&game, "1.4"), (&untagged, VERSION)] {
        game.patch(&host.image(tag).await)
            .await
            .refused(422, "image_ref_not_semver");
    }

    assert_eq!(game.record().await, before);
    assert!(game.engine_listens().await);
    game.patch(text(&before["image_ref"])).await.expect(200);
}

async fn a_patch_that_fails_midway_is_reported_and_can_be_repeated(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    game.play().await;
    let before = game.record().await;

    host.break_writes("UPDATE ON runtime_records", "NEW.status = 'running'")
        .await;
    game.patch(&next)
        .await
        .refused(502, "container_start_failed");

    assert_fields(
        game.record().await,
        json!({"status": "stopped", "image_ref": before["image_ref"]}),
    );
    assert_fields(
        game.health().await,
        json!([{}, {"event_type": "container_exited", "container_id": before["container_id"]}]),
    );
    assert_fields(
        game.notices().await,
        json!([{"payload_json": {"image_ref": next}}]),
    );

    host.mend_writes().await;
    let after = game.patch(&next).await.expect(200);
    assert_eq!(after["engine_endpoint"], before["engine_endpoint"]);
    assert_eq!(
        (game.running_image().await, game.turn().await),
        (next.into(), 1.into())
    );
}

async fn a_patch_that_a_crash_cuts_off_is_reported_and_can_be_repeated(host: &Host) {
    host.boot(&[]).await;
    let (game, next) = (host.started("g").await, host.image("1.4.3").await);
    game.play().await;
    game.stop().await.expect(200);
    host.kill_idle_manager().await;
    // As a patch leaves the record between its stop and its start.
    game.update("replacing = true").await;

    host.boot(&[]).await;

    game.reports("container_exited").await;
    game.patch(&next).await.expect(200);
    assert_eq!(game.turn().await, 1);
    assert_eq!(game.health().await.len(), 4);
}

async fn a_restart_fails_while_another_program_has_the_games_port(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.stop().await.expect(200);
    let squatter = std::net::TcpListener::bind(game.engine_addr().await).unwrap();

    let message = game.restart().await.refused(502, "container_start_failed");

    assert!(
        message.contains(&squatter.local_addr().unwrap().port().to_string()),
        "{message}"
    );
    assert_eq!(host.containers().await.len(), 0);
    drop(squatter);
    game.restart().await.expect(200);
}
