//! Jobs from the Lobby's streams that find PostgreSQL or Docker down.

use super::support::*;

on_docker!(
    jobs_wait_in_order_for_docker,
    a_stop_that_finds_docker_down_is_remembered,
    a_container_that_docker_cannot_stop_is_no_outage_for_recovery,
    a_job_fails_once_an_outage_has_lasted_too_long
);

const WAITING: &str = "a job waits for an outage to end";

/// Adds a start and a stop during the outage, and expects both to be carried out after `end`.
async fn jobs_wait_in_order(host: &Host, end: impl FnOnce()) {
    let game = host.runtime("g");
    game.start_job(&host.image(VERSION).await).await;
    game.stop_job().await;
    host.manager().logs(json!({"msg": WAITING})).await;

    end();

    let success = json!({"outcome": "success", "error_code": ""});
    assert_fields(host.results(2).await, json!([success, success]));
    assert_eq!(column(&game.log().await, "op_kind"), ["start", "stop"]);
    assert_fields(
        game.health().await,
        json!([{}, {"event_type": "container_stopped", "details": {"reason": "cancelled"}}]),
    );
    assert_fields(game.notices().await, json!([]));
}

#[tokio::test]
async fn jobs_wait_in_order_for_postgres() {
    let host = Host::with_processes_on(TestApp::unstarted_with_own_postgres().await);
    host.boot(&[("POSTGRES_OPERATION_TIMEOUT", "3s")]).await;
    let postgres = host.database.server();
    postgres.crash().unwrap();

    jobs_wait_in_order(&host, || postgres.restart().unwrap()).await;
}

async fn jobs_wait_in_order_for_docker(host: &Host) {
    let relay = Relay::unchanging().install(host);
    host.boot(&[]).await;
    relay.set_down(true);

    jobs_wait_in_order(host, || relay.set_down(false)).await;
}

async fn a_job_fails_once_an_outage_has_lasted_too_long(host: &Host) {
    let relay = Relay::unchanging().install(host);
    host.boot(&[("JOB_OUTAGE_TIMEOUT", "1s")]).await;
    let game = host.runtime("g");
    relay.set_down(true);

    game.start_job(&host.image(VERSION).await).await;

    let failure = json!([{"outcome": "failure", "error_code": "service_unavailable"}]);
    assert_fields(host.results(1).await, failure.clone());
    assert_fields(game.log().await, failure);
}

async fn a_stop_that_finds_docker_down_is_remembered(host: &Host) {
    let relay = Relay::unchanging().install(host);
    host.boot(&[]).await;
    let game = host.started("g").await;
    let container = game.container().await;
    relay.set_down(true);

    game.stop().await.refused(503, "service_unavailable");

    relay.set_down(false);
    assert_eq!(game.record().await["desired_status"], "stopped");
    let restart = game.guarded_restart(&container).await;
    restart.refused(412, "precondition_failed");
}

async fn a_container_that_docker_cannot_stop_is_no_outage_for_recovery(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let container = game.container().await;
    host.kill_idle_manager().await;
    Relay::replacing(
        "204 No Content\r\nApi-Version:",
        "500 \r\nContent-Length: 0\r\nXy:",
    )
    .install(host);
    host.boot(&[]).await;

    let restart = game.guarded_restart(&container).await;

    restart.refused(502, "container_start_failed");
}
