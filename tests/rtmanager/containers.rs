//! What only the Docker driver does: pulls, limits, the network, and Docker's own view of health.

use super::support::*;

on_docker!(
    a_container_has_its_name_network_mount_and_limits,
    on_the_network_an_engine_is_reached_by_name,
    a_missing_network_or_a_bad_label_is_invalid_configuration,
    an_image_that_is_not_to_be_had_leaves_the_old_engine_running,
    the_pull_policy_decides_when_the_registry_is_asked,
    a_pull_outlasts_the_lease_and_a_crash_during_one_loses_no_job,
    a_pause_and_a_failing_health_check_are_each_reported_once,
    a_container_that_is_not_labelled_ours_is_never_touched,
    a_missing_daemon_is_named_at_start_up,
    an_engine_without_a_handler_ends_at_sigterm,
    a_full_bridge_is_named_as_the_cause,
);

async fn image_with(host: &Host, name: &str, config: Value) -> String {
    host.docker().unwrap().publish(name, VERSION, config).await
}

async fn a_container_has_its_name_network_mount_and_limits(host: &Host) {
    host.boot(&[("DEFAULT_MEMORY", "256m")]).await;
    let (plain, labelled) = (host.started("plain").await, host.runtime("labelled"));
    let labels = json!({"com.galaxy.cpu_quota": "0.5", "com.galaxy.memory": "64m",
                        "com.galaxy.pids_limit": "99", "com.galaxy.game_id": "another"});
    labelled
        .start(&image_with(host, "small", json!({"Labels": labels})).await)
        .await
        .expect(200);

    for (game, megabytes, millicpus, pids) in [(plain, 256, 1000, 512), (labelled, 64, 500, 99)] {
        let port = game.engine_addr().await.port().to_string();
        assert_fields(
            inspect(&game.container().await).await,
            json!({
                "Name": format!("/galaxy-game-{}", game.id),
                "Config": {"Labels": {"com.galaxy.owner": "rtmanager", "com.galaxy.game_id": game.id}},
                "Mounts": [{"Type": "bind", "Source": game.state_path(), "RW": true}],
                "HostConfig": {
                    "NetworkMode": host.docker().unwrap().network,
                    "PortBindings": {"8080/tcp": [{"HostIp": "127.0.0.1", "HostPort": port}]},
                    "Memory": megabytes << 20,
                    "NanoCpus": millicpus * 1_000_000,
                    "PidsLimit": pids,
                },
            }),
        );
    }
}

async fn on_the_network_an_engine_is_reached_by_name(host: &Host) {
    // This manager is outside the network: its resolver is to ask nobody for the engines' names.
    host.configure_env("RES_OPTIONS", "attempts:0");
    host.boot(&[
        ("DOCKER_ENGINE_ACCESS", "network"),
        ("ENGINE_START_TIMEOUT", "100ms"),
    ])
    .await;
    let (plain, odd) = (
        host.started("plain").await,
        host.started(&"Odd.".repeat(20)).await,
    );
    let endpoint = format!("http://galaxy-game-{}:8080", plain.id);
    assert_eq!(plain.record().await["engine_endpoint"], endpoint);

    for (game, asker) in [(&plain, &odd), (&odd, &plain)] {
        let url = url::Url::parse(text(&game.record().await["engine_endpoint"])).unwrap();
        let name = format!("{}.", url.domain().unwrap());
        let found = docker(&["exec", &asker.container().await, "/getent", "hosts", &name]).await;
        let container = inspect(&game.container().await).await;
        let on_network = &container["NetworkSettings"]["Networks"][&host.docker().unwrap().network];
        assert_eq!(
            found.split_whitespace().next(),
            on_network["IPAddress"].as_str()
        );
        assert_eq!(
            container["NetworkSettings"]["Ports"],
            json!({"8080/tcp": null})
        );
    }
}

async fn a_missing_network_or_a_bad_label_is_invalid_configuration(host: &Host) {
    host.boot(&[]).await;
    let game = host.runtime("g");
    let image = image_with(
        host,
        "greedy",
        json!({"Labels": {"com.galaxy.memory": "lots"}}),
    )
    .await;
    let network = &host.docker().unwrap().network;

    let message = game
        .start(&image)
        .await
        .refused(422, "start_config_invalid");
    assert!(message.contains("com.galaxy.memory"), "{message}");

    docker(&["network", "rm", network]).await;
    let message = game
        .start(&host.image(VERSION).await)
        .await
        .refused(422, "start_config_invalid");
    assert!(message.contains(network), "{message}");
    assert_eq!(game.notices().await.len(), 2);
}

async fn an_image_that_is_not_to_be_had_leaves_the_old_engine_running(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let (before, missing) = (
        game.record().await,
        host.docker().unwrap().image_ref("game", "1.4.9"),
    );

    let message = game.patch(&missing).await.refused(502, "image_pull_failed");

    assert!(message.contains("manifest unknown"), "{message}");
    assert_eq!(game.record().await, before);
    assert_eq!(game.running_image().await, before["image_ref"]);
    assert_fields(
        game.notices().await,
        json!([{"notification_type": "runtime.image_pull_failed", "payload_json": {"image_ref": missing}}]),
    );
    assert_fields(
        game.log().await,
        json!([{}, {"op_kind": "patch", "error_code": "image_pull_failed"}]),
    );
}

async fn the_pull_policy_decides_when_the_registry_is_asked(host: &Host) {
    let (game, gate) = (host.runtime("g"), &host.docker().unwrap().gate);
    let (other_tag, latest) = (host.image(VERSION).await, host.image("latest").await);
    let image = latest.trim_end_matches(":latest");

    host.boot(&[("IMAGE_PULL_POLICY", "never")]).await;
    game.start(image).await.refused(502, "image_pull_failed");
    assert_eq!(gate.manifest_requests(), 0);

    for (policy, pulls) in [
        ("if_missing", true),
        ("if_missing", false),
        ("never", false),
        ("always", true),
    ] {
        host.manager().signal(Signal::SIGTERM);
        host.manager().exited().await;
        host.boot(&[("IMAGE_PULL_POLICY", policy)]).await;
        let before = gate.manifest_requests();
        game.start(image).await.expect(200);
        assert_eq!(gate.manifest_requests() > before, pulls, "{policy}");
        game.stop().await.expect(200);
    }
    assert_eq!(docker(&["images", "-q", &other_tag]).await, "");
}

async fn a_pull_outlasts_the_lease_and_a_crash_during_one_loses_no_job(host: &Host) {
    host.boot(&[("GAME_LEASE_TTL", "3s")]).await;
    let (game, gate) = (host.runtime("g"), &host.docker().unwrap().gate);
    gate.shut();
    game.start_job(&host.image(VERSION).await).await;
    gate.holds_a_pull().await;

    let holder = game.lease().await.unwrap();
    let expiry = async || host.redis::<i64>(&["PEXPIRETIME", &game.lease_key()]).await;
    let first = expiry().await;
    until("renewals for a whole lease", async || {
        expiry().await > first + 3000
    })
    .await;
    assert_eq!(game.lease().await, Some(holder));

    host.manager().kill();
    gate.open();
    host.boot(&[]).await;
    assert_fields(
        host.results(1).await,
        json!([{"outcome": "success", "error_code": ""}]),
    );
}

async fn a_pause_and_a_failing_health_check_are_each_reported_once(host: &Host) {
    host.boot(&[]).await;
    let (paused, sick) = (host.started("paused").await, host.runtime("sick"));
    let check = json!({"Test": ["CMD", "/getent"], "Interval": 1_000_000_000, "Retries": 1});

    docker(&["pause", &paused.container().await]).await;
    paused.reports("inspect_unhealthy").await;
    sick.start(&image_with(host, "sick", json!({"Healthcheck": check})).await)
        .await
        .expect(200);
    sick.reports("inspect_unhealthy").await;

    for (game, state) in [(paused, "paused"), (sick, "unhealthy")] {
        assert_eq!(game.stop().await.expect(200)["status"], "stopped");
        assert_fields(
            game.health().await,
            json!([{}, {"details": {"state": state}}, {"event_type": "container_stopped"}]),
        );
    }
}

async fn a_container_that_is_not_labelled_ours_is_never_touched(host: &Host) {
    let (foreign, manual) = (host.runtime("foreign"), host.runtime("manual"));
    let (image, root) = (host.image(VERSION).await, host.root());
    let run = async |game: &Runtime<'_>, owner: &str| {
        let options = [
            format!("--name=galaxy-game-{}", game.id),
            format!("--network={}", host.docker().unwrap().network),
            format!("--label=com.galaxy.owner={owner}"),
            format!("--label=com.galaxy.state_root={}", root.display()),
            format!("--label=com.galaxy.game_id={}", game.id),
        ];
        let options = options.each_ref().map(String::as_str);
        docker(&[&["run", "--detach"], &options[..], &[&image, "--in-memory"]].concat()).await
    };
    let (theirs, by_hand) = (
        run(&foreign, "someone").await,
        run(&manual, "rtmanager").await,
    );

    host.boot(&[]).await;

    assert_eq!(manual.becomes("running").await["container_id"], by_hand);
    foreign.stop().await.refused(404, "runtime_not_found");
    foreign
        .start(&image)
        .await
        .refused(502, "container_start_failed");
    for container in [theirs, by_hand] {
        assert_eq!(inspect(&container).await["State"]["Status"], "running");
    }
}

async fn a_missing_daemon_is_named_at_start_up(host: &Host) {
    let socket = host.root().join("no.sock");
    host.configure(&[("DOCKER_HOST", &format!("unix://{}", socket.display()))]);

    let manager = host.spawn_manager();

    assert_eq!(manager.exited().await.code(), Some(1));
    assert!(
        manager.output().contains("cannot connect to Docker"),
        "{}",
        manager.output()
    );
}

async fn an_engine_without_a_handler_ends_at_sigterm(host: &Host) {
    // The stop timeout is longer than a test waits for a reply.
    host.boot(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "600")])
        .await;
    let game = host.runtime("g");
    let script = "/galaxy-sandbox engine & exec /sleep 600";
    let config = json!({"Entrypoint": ["/sh", "-c", script]});
    let image = image_with(host, "careless", config).await;
    game.start(&image).await.expect(200);

    game.stop().await.expect(200);

    let container = inspect(&game.container().await).await;
    assert_eq!(container["State"]["ExitCode"], 143);
}

async fn a_full_bridge_is_named_as_the_cause(host: &Host) {
    // Filling a bridge takes over a thousand containers, so another refusal is made to read alike.
    Relay::replacing("already in use", "exchange full ").install(host);
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.stop().await.expect(200);
    let _squatter = std::net::TcpListener::bind(game.engine_addr().await).unwrap();

    let message = game.restart().await.refused(502, "container_start_failed");

    assert!(message.contains("at most 1,023 containers"), "{message}");
}
