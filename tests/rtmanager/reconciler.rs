//! Engines that come and go behind the manager's back.

use super::support::*;

on_every_driver!(
    a_killed_engine_is_noticed_at_once_and_can_be_restarted,
    a_container_removed_while_the_manager_is_down_is_disposed_of,
    a_running_container_without_a_record_is_adopted_and_a_stopped_one_left,
    a_record_that_has_lost_a_restart_takes_the_engine_that_runs,
    two_installations_on_one_machine_leave_each_other_alone,
    an_event_that_redis_refuses_is_published_later,
);

async fn a_killed_engine_is_noticed_at_once_and_can_be_restarted(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;
    let container = game.container().await;

    game.signal(Signal::SIGKILL).await;

    assert_fields(
        game.reports("container_exited").await,
        json!({"container_id": container, "details": {"exit_code": 137}}),
    );
    assert_eq!(game.record().await["status"], "stopped");
    assert_fields(
        game.log().await,
        json!([{}, {"op_kind": "observed_exited", "op_source": "auto_reconcile"}]),
    );
    game.restart().await.expect(200);
    assert_eq!(game.turn().await, 1);
    assert_eq!(game.health().await.len(), 3);
}

async fn a_container_removed_while_the_manager_is_down_is_disposed_of(host: &Host) {
    host.boot(&[]).await;
    let (gone, kept) = (host.started("gone").await, host.started("kept").await);
    gone.play().await;
    let (before, untouched) = (gone.record().await, kept.record().await);
    host.kill_idle_manager().await;
    host.remove_container(text(&before["container_id"])).await;

    host.boot(&[]).await;

    assert_eq!(
        gone.reports("container_disappeared").await["container_id"],
        before["container_id"]
    );
    assert_fields(
        gone.record().await,
        json!({"status": "removed", "container_id": null}),
    );
    assert_fields(
        gone.log().await,
        json!([{}, {"op_kind": "reconcile_dispose"}]),
    );
    assert_eq!(
        gone.restart().await.expect(200)["engine_endpoint"],
        before["engine_endpoint"]
    );
    assert_eq!(gone.turn().await, 1);

    // An engine of the manager's earlier life is still watched, without a pass by the clock.
    assert_eq!(kept.record().await, untouched);
    kept.signal(Signal::SIGKILL).await;
    kept.reports("container_exited").await;
}

async fn a_running_container_without_a_record_is_adopted_and_a_stopped_one_left(host: &Host) {
    host.boot(&[]).await;
    let (stopped, running) = (
        host.started("a-stopped").await,
        host.started("running").await,
    );
    stopped.stop().await.expect(200);
    let before = running.record().await;
    host.kill_idle_manager().await;
    host.sql("DROP SCHEMA rtmanager CASCADE").await;

    host.boot(&[]).await;

    let adopted = running.becomes("running").await;
    for field in ["container_id", "image_ref", "engine_endpoint"] {
        assert_eq!(adopted[field], before[field]);
    }
    assert_fields(
        running.log().await,
        json!([{"op_kind": "reconcile_adopt", "op_source": "auto_reconcile"}]),
    );
    stopped.read().await.refused(404, "runtime_not_found");
    assert_eq!(host.containers().await.len(), 2);

    assert_eq!(
        running.restart().await.expect(200)["engine_endpoint"],
        before["engine_endpoint"]
    );
    stopped.start(text(&before["image_ref"])).await.expect(200);
    assert_eq!(host.containers().await.len(), 2);
}

async fn a_record_that_has_lost_a_restart_takes_the_engine_that_runs(host: &Host) {
    host.boot(&[("RECONCILE_INTERVAL", "200ms")]).await;
    let game = host.started("g").await;
    let old = game.container().await;
    let new = game.restart().await.expect(200)["container_id"].take();

    game.update(&format!("container_id = '{old}'")).await;

    game.reaches(json!({"status": "running", "container_id": new}))
        .await;
    assert_eq!(
        column(&game.health().await, "event_type"),
        ["container_started"; 3]
    );
    game.stop().await.expect(200);
}

async fn two_installations_on_one_machine_leave_each_other_alone(host: &Host) {
    let other = host.neighbour().await;
    other.boot(&[]).await;
    let theirs = other.started("a-theirs").await;
    let before = theirs.record().await;
    host.boot(&[]).await;
    let namesake = Runtime {
        host,
        id: theirs.id.clone(),
    };

    // Proves a pass of the reconciler.
    let ours = host.started("ours").await;
    ours.signal(Signal::SIGKILL).await;
    ours.reports("container_exited").await;

    namesake.read().await.refused(404, "runtime_not_found");
    namesake.stop().await.refused(404, "runtime_not_found");
    let started = namesake.start(&host.image(VERSION).await).await;
    match host.docker() {
        Some(_) => assert!(
            started
                .refused(502, "container_start_failed")
                .contains("already in use")
        ),
        None => assert_ne!(
            started.expect(200)["engine_endpoint"],
            before["engine_endpoint"]
        ),
    }
    assert_eq!(theirs.record().await, before);
    assert_eq!(theirs.running_image().await, before["image_ref"]);
}

async fn an_event_that_redis_refuses_is_published_later(host: &Host) {
    host.boot(&[]).await;
    host.redis::<()>(&["SET", HEALTH_EVENTS, "not a stream"])
        .await;
    let game = host.started("g").await;
    game.signal(Signal::SIGKILL).await;
    game.becomes("stopped").await;
    host.manager()
        .logs(json!({"duty": "relay", "level": "WARN"}))
        .await;

    host.redis::<()>(&["DEL", HEALTH_EVENTS]).await;

    assert_eq!(
        column(&game.health().await, "event_type"),
        ["container_started", "container_exited"]
    );
}
