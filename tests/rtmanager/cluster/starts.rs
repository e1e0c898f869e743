//! Pods that do not start, and the words in which Kubernetes says why.

use super::*;

on_kubernetes!(
    a_failed_pull_leaves_the_old_engine_running,
    a_pull_secret_opens_a_private_registry,
    a_pod_that_fits_no_node_is_a_failed_start,
    a_claim_that_does_not_bind_is_a_failed_start,
);

async fn a_failed_pull_leaves_the_old_engine_running(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    let (before, missing) = (
        game.record().await,
        host.namespace().images.image_ref("game", "1.4.9"),
    );

    for request in [game.patch(&missing), host.runtime("new").start(&missing)] {
        let message = request.await.refused(502, "image_pull_failed");
        assert!(
            message.contains("ErrImagePull") && message.contains(&missing),
            "{message}"
        );
    }

    assert_eq!(game.record().await, before);
    assert_eq!(host.containers().await, [game.container().await]);
    assert!(game.engine_listens().await);
    host.runtime("new")
        .delete_save()
        .await
        .refused(404, "runtime_not_found");
    assert_eq!(host.namespace().all("services").await.len(), 1);
}

async fn a_pull_secret_opens_a_private_registry(host: &Host) {
    let (registry, (user, password)) = (PrivateRegistry::start().await, PrivateRegistry::LOGIN);
    lead_nodes_to(registry.addr);
    host.boot(&[("KUBERNETES_IMAGE_PULL_SECRETS", "other, login")])
        .await;
    let (game, image) = (
        host.runtime("g"),
        registry.serving(&host.image(VERSION).await),
    );
    let message = game.start(&image).await.refused(502, "image_pull_failed");
    assert!(message.contains("auth"), "{message}");

    let server = registry.addr.to_string();
    let login = [
        "--docker-server",
        &server,
        "--docker-username",
        user,
        "--docker-password",
        password,
    ];
    let create = [
        &["create", "secret", "docker-registry", "login"],
        &login[..],
    ]
    .concat();
    host.namespace().kubectl(&create).await;

    game.start(&image).await.expect(200);
}

async fn a_pod_that_fits_no_node_is_a_failed_start(host: &Host) {
    let setting = ("KUBERNETES_NODE_SELECTOR", "disk=golden");
    assert_start_fails(host, setting, "didn't match Pod's node affinity/selector").await;
}

async fn a_claim_that_does_not_bind_is_a_failed_start(host: &Host) {
    let setting = ("KUBERNETES_STORAGE_CLASS", "golden");
    assert_start_fails(
        host,
        setting,
        r#"storageclass.storage.k8s.io "golden" not found"#,
    )
    .await;
}

async fn assert_start_fails(host: &Host, setting: (&str, &str), cause: &str) {
    host.boot(&[setting, ("KUBERNETES_SCHEDULE_TIMEOUT", "10s")])
        .await;
    let game = host.runtime("g");

    let reply = game.start(&host.image(VERSION).await).await;

    let message = reply.refused(502, "container_start_failed");
    assert!(message.contains(cause), "{message}");
    assert_eq!(host.namespace().all("pods,statefulsets").await.len(), 0);
    assert_eq!(game.notices().await.len(), 1);

    host.kill_idle_manager().await;
    host.boot(&[(setting.0, "")]).await;
    game.start(&host.image(VERSION).await).await.expect(200);

    host.kill_idle_manager().await;
    host.boot(&[("KUBERNETES_NODE_SELECTOR", "disk=golden")])
        .await;
    game.restart().await.refused(502, "container_start_failed");
    game.writes("Unschedulable").await;
    assert_eq!(host.namespace().all("pvc").await.len(), 1);
}
