//! What a game is given in the cluster.

use super::*;

on_kubernetes!(
    any_game_id_gets_an_engine_and_a_save_of_its_own,
    a_pod_has_the_operators_settings_and_no_privileges,
    a_lost_service_gets_its_address_again,
);

async fn any_game_id_gets_an_engine_and_a_save_of_its_own(host: &Host) {
    host.boot(&[]).await;
    let image = host.image(VERSION).await;
    let ids = [
        "Orion_7.b".to_owned(),
        "orion_7.b".into(),
        "9".repeat(127) + "-",
    ];
    let games = ids.map(|id| Runtime { host, id });
    for game in &games {
        game.start(&image).await.expect(200);
        // A second init would be refused by an engine that another id shares.
        game.play().await;
    }

    games[0].play_turn().await;
    games[0].restart().await.expect(200);

    for (game, turn) in games.iter().zip([2, 1, 1]) {
        assert_eq!(game.turn().await, turn);
    }
}

async fn a_pod_has_the_operators_settings_and_no_privileges(host: &Host) {
    let toleration = json!({"key": "games", "operator": "Exists"});
    host.boot(&[
        ("KUBERNETES_NODE_SELECTOR", "kubernetes.io/hostname=node-2"),
        ("KUBERNETES_TOLERATIONS", &json!([toleration]).to_string()),
        ("KUBERNETES_LABELS", "team=games, com.galaxy.role=other"),
        ("KUBERNETES_VOLUME_SIZE", "3Gi"),
        ("DEFAULT_CPU_QUOTA", "0.5"),
    ])
    .await;

    let game = host.started("g").await;

    let pod = host.namespace().pod(&game.container().await).await;
    assert_eq!(pod["spec"]["tolerations"][0], toleration);
    assert_fields(
        pod,
        json!({
            "metadata": {"labels": {"team": "games", "com.galaxy.role": "engine"}},
            "spec": {
                "nodeName": "node-2",
                "volumes": [{"name": "save"}],
                "securityContext": {"runAsNonRoot": true},
                "containers": [{
                    "env": [{"name": "GAME_STATE_PATH"}, {"name": "GAME_HTTP_ADDR"}, {"name": "GAME_IMAGE_REF"}],
                    "resources": {"limits": {"cpu": "500m", "memory": "536870912"}},
                    "securityContext": {"allowPrivilegeEscalation": false, "capabilities": {"drop": ["ALL"]}},
                }],
            },
        }),
    );
    let claims = host.namespace().all("pvc").await;
    assert_fields(
        claims,
        json!([{"spec": {"resources": {"requests": {"storage": "3Gi"}}}}]),
    );
}

async fn a_lost_service_gets_its_address_again(host: &Host) {
    host.boot(&[]).await;
    let game = host.started("g").await;
    game.play().await;
    let addr = game.engine_addr().await;
    host.namespace()
        .kubectl(&["delete", "services", "--all"])
        .await;

    game.restart().await.expect(200);

    assert_eq!(
        (game.engine_addr().await, game.turn().await),
        (addr, 1.into())
    );
}
