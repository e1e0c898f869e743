//! Engines that Kubernetes ends, and would start again by itself.

use super::*;
use crate::rtmanager::out_of_memory::fill_memory;

on_kubernetes!(
    a_turn_whose_pod_is_deleted_is_played_once,
    a_forced_deletion_starts_no_second_engine,
    an_engine_that_runs_out_of_memory_is_restarted,
    a_death_that_the_kubelet_has_covered_up_is_reported_with_the_previous_output,
    two_managers_give_one_result_and_one_event,
);

async fn a_turn_whose_pod_is_deleted_is_played_once(host: &Host) {
    host.configure(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "2")]);
    let image = boot_with_version(host, Flavour::Sound).await;
    for (fault, saved_turn) in [("hold", 0), ("hold_reply", 1)] {
        let (game, runtime) = registered(host, fault, &image).await;
        hold_first_turn(&game, &runtime, fault, saved_turn).await;
        let pod = Namespace::pod_name(&runtime.container().await);

        host.namespace()
            .kubectl(&["delete", "--wait=false", &pod])
            .await;

        assert_plays_on(&game, &runtime, 1 - saved_turn).await;
        let exit = runtime.reports("container_exited").await;
        assert!(exit.to_string().contains("the pod was deleted"), "{exit}");
    }
}

async fn a_forced_deletion_starts_no_second_engine(host: &Host) {
    let image = boot_with_version(host, Flavour::Stubborn).await;
    let (game, runtime) = registered(host, "g", &image).await;
    hold_first_turn(&game, &runtime, "hold", 0).await;
    let (container, namespace) = (runtime.container().await, host.namespace());
    let old = namespace.pod(&container).await;
    let old_addr = format!("{}:8080", text(&old["status"]["podIP"]));

    let pod = Namespace::pod_name(&container);
    namespace
        .kubectl(&["delete", "--force", "--wait=false", &pod])
        .await;

    until("the pod to be replaced", async || {
        namespace
            .all("pods")
            .await
            .iter()
            .all(|pod| pod["metadata"]["uid"] != old["metadata"]["uid"])
    })
    .await;
    let call = tokio::net::TcpStream::connect(old_addr);
    let call = tokio::time::timeout(Duration::from_secs(1), call).await;
    assert!(!matches!(call, Ok(Ok(_))), "the old engine still listens");
    assert_plays_on(&game, &runtime, 1).await;
}

async fn an_engine_that_runs_out_of_memory_is_restarted(host: &Host) {
    host.configure(&[("DEFAULT_MEMORY", "64m")]);
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    hold_first_turn(&game, &runtime, "hold", 0).await;

    fill_memory(&runtime).await;

    assert_plays_on(&game, &runtime, 1).await;
    let death = runtime.reports("container_oom").await;
    assert!(death.to_string().contains("OOMKilled"), "{death}");
}

async fn a_death_that_the_kubelet_has_covered_up_is_reported_with_the_previous_output(host: &Host) {
    host.boot(&[]).await;
    let (game, namespace) = (host.runtime("g"), host.namespace());
    let image = host.image_of(Flavour::Switchable, VERSION).await;
    game.start(&image).await.expect(200);
    let (container, output) = (game.container().await, game.writes("listening on").await);
    host.kill_idle_manager().await;
    // The engine that the kubelet starts in its place waits, and writes nothing.
    std::fs::write(game.state_path().join("hold"), "").unwrap();
    host.signal_container(&container, Signal::SIGKILL).await;
    until("the kubelet's restart", async || {
        let status = &namespace.pod(&container).await["status"]["containerStatuses"][0];
        status["restartCount"] == 1 && status["started"] == true
    })
    .await;

    host.boot(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "1")]).await;

    assert_fields(
        game.reports("container_exited").await,
        json!({"container_id": container, "details": {"exit_code": 137, "output": output}}),
    );
    assert_eq!(namespace.all("pods").await.len(), 0);
    assert_eq!(game.logs().await.expect(200)["output"], output);
}

async fn two_managers_give_one_result_and_one_event(host: &Host) {
    host.boot(&[]).await;
    let first = host.manager();
    host.boot(&[]).await;
    let game = host.runtime("g");
    game.start_job(&host.image(VERSION).await).await;
    host.results(1).await;

    game.kill().await;
    game.restart().via(&first).await.expect(200);
    game.stop_job().await;

    game.reports("container_stopped").await;
    assert_eq!(column(&host.results(2).await, "error_code"), ["", ""]);
    let health = game.health().await;
    let mut events = column(&health, "event_type");
    // A busy node can be slow to confirm the death, which is then reported as a doubt first.
    if events[1] == "inspect_unhealthy" {
        events.remove(1);
    }
    assert_eq!(
        events,
        [
            "container_started",
            "container_exited",
            "container_started",
            "container_stopped"
        ]
    );
}
