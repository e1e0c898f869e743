//! Nodes and an API server that go away.

use nix::unistd::Pid;

use super::*;

on_kubernetes!(
    a_game_moves_off_a_node_that_is_drained_in_mid_turn,
    no_second_engine_starts_while_a_node_is_cut_off,
    a_death_is_noticed_after_the_api_server_has_restarted,
);

/// Runs a script when the test ends, however it ends.
struct Undo(String);

impl Drop for Undo {
    fn drop(&mut self) {
        let _ = std::process::Command::new("sh")
            .args(["-c", &self.0])
            .output();
    }
}

async fn a_game_moves_off_a_node_that_is_drained_in_mid_turn(host: &Host) {
    host.configure(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "2")]);
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    hold_first_turn(&game, &runtime, "hold_reply", 1).await;
    let (node, began) = (node_of(&runtime).await, Utc::now());
    let _undo = Undo(format!("kubectl uncordon {node}"));

    // Earlier tests have left pods whose finalizers no manager removes.
    let name = runtime.container().await;
    let ours = format!(
        "--pod-selector=com.galaxy.game={}",
        name.split_once('/').unwrap().0
    );
    kubectl(&["drain", &node, &ours]).await;

    assert_plays_on(&game, &runtime, 0).await;
    println!(
        "measured: played on {} ms after the drain began",
        (Utc::now() - began).num_milliseconds()
    );
    assert_ne!(node_of(&runtime).await, node);
    let exit = runtime.reports("container_exited").await;
    assert!(exit.to_string().contains("EvictionByEvictionAPI"), "{exit}");
}

async fn no_second_engine_starts_while_a_node_is_cut_off(host: &Host) {
    host.configure(&[("PROBE_INTERVAL", "200ms"), ("PROBE_TIMEOUT", "500ms")]);
    host.set("RECOVERY_DELAY", "1s");
    host.set("ENGINE_PROBE_TIMEOUT", "1s");
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    let (container, node, namespace) = (
        runtime.container().await,
        node_of(&runtime).await,
        host.namespace(),
    );
    let old = namespace.pod(&container).await;
    let taint = "node.kubernetes.io/out-of-service";
    let _undo = Undo(format!(
        "ip link set {node} up; kubectl taint node {node} {taint}-; kubectl wait --for condition=Ready node/{node}"
    ));

    run("ip", &["link", "set", &node, "down"], "").await;

    let remedy = format!("kubectl taint node {node} {taint}");
    runtime.writes(&remedy).await;
    game.make_due().await;
    until("a restart to be refused with the remedy", async || {
        json!(game.jobs("restart").await)
            .to_string()
            .contains(&remedy)
    })
    .await;
    let doubt = runtime.reports("inspect_unhealthy").await;
    assert!(doubt.to_string().contains(&node), "{doubt}");
    until("the engine to be counted as unhealthy", async || {
        let scrape = host.call(reqwest::Method::GET, "").at_root("/metrics");
        let scrape = scrape.await.text();
        let mut lines = scrape.lines();
        lines.any(|line| line.starts_with("rtmanager_engines_unhealthy") && line.ends_with(" 1"))
    })
    .await;
    assert_fields(
        runtime.record().await,
        json!({"status": "running", "container_id": container}),
    );
    assert_fields(
        namespace.all("pods").await,
        json!([{"metadata": {"uid": old["metadata"]["uid"]}}]),
    );

    // The operator makes sure that the engine is off, and says so.
    namespace.signal_in(&old, Signal::SIGSTOP).await;
    kubectl(&[
        "taint",
        "node",
        &node,
        &format!("{taint}=nodeshutdown:NoExecute"),
    ])
    .await;

    // Kubernetes looks for such pods every 20 s.
    tokio::time::sleep(Duration::from_secs(20)).await;
    is_replaced(&runtime, &container).await;
    assert_ne!(node_of(&runtime).await, node);
    assert_plays_on(&game, &runtime, 1).await;
}

async fn a_death_is_noticed_after_the_api_server_has_restarted(host: &Host) {
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    let container = runtime.container().await;
    // The new server has no history from before this change, so the watch has expired.
    host.namespace()
        .kubectl(&["create", "configmap", "later"])
        .await;
    let lists = || {
        let is_ours = |call: &&Value| text(&call["requestURI"]).contains("com.galaxy.owner");
        api_requests(host)
            .iter()
            .filter(is_ours)
            .filter(|call| call["verb"] == "list")
            .count()
    };
    assert_eq!(lists(), 1);
    let pid = std::fs::read_to_string(cluster_folder().join("apiserver.pid")).unwrap();

    nix::sys::signal::kill(Pid::from_raw(pid.trim().parse().unwrap()), Signal::SIGKILL).unwrap();

    game.play_turn().await;
    until("a new list", async || lists() == 2).await;
    runtime.signal(Signal::SIGKILL).await;
    is_replaced(&runtime, &container).await;
    takes_an_order(&game).await;
    assert_eq!(game.play_turn().await["current_turn"], 2);
}
