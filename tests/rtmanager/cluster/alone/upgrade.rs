//! The chart, installed and then upgraded while a game is played.

use std::cell::Cell;
use std::fs;
use std::net::SocketAddr;
use std::os::unix::fs::PermissionsExt;

use reqwest::Method;

use super::*;
use crate::support::tokens::{line, token_of};

on_kubernetes!(with_empty_namespace: an_upgrade_fails_no_request_and_loses_no_turn);

/// Makes the Secrets that the chart's defaults name, and gives the path of a values file.
async fn prepare(host: &Host) -> String {
    let namespace = host.namespace();
    let tokens = ["operator", "gateway"]
        .map(|role| line(role, role))
        .concat();
    let stores = json!({"postgres-dsn": as_pods_see(&host.database.dsn()), "redis-url": as_pods_see(&host.redis.url())});
    let tokens =
        json!({"gamemaster": tokens, "rtmanager": tokens, "rtm-token": token_of("operator")});
    for (name, data) in [("gamemaster-stores", stores), ("gamemaster-tokens", tokens)] {
        let secret = json!({"apiVersion": "v1", "kind": "Secret", "metadata": {"name": name}, "stringData": data});
        run(
            "kubectl",
            &["create", "-f-", "-n", &namespace.release],
            &secret.to_string(),
        )
        .await;
    }
    let store = cluster_folder().join(&namespace.release);
    fs::create_dir(&store).unwrap();
    fs::set_permissions(&store, fs::Permissions::from_mode(0o777)).unwrap();
    let image = namespace.services_image("1").await;
    namespace.services_image("2").await;
    let values = json!({
        "image": {"repository": image.strip_suffix(":1"), "tag": "1"},
        "lobby": {"url": as_pods_see(&host.lobby.url())},
        "snapshots": {"store": "file:///snapshots"},
        "rtmanager": {
            "volumes": [{"name": "snapshots", "hostPath": {"path": store}}],
            "volumeMounts": [{"name": "snapshots", "mountPath": "/snapshots"}],
        },
    });
    let path = store.with_extension("json");
    fs::write(&path, values.to_string()).unwrap();
    path.display().to_string()
}

/// Waits until each service has two pods that are ready, on this tag, and no others.
async fn runs_on(release: &str, tag: &str) {
    for service in ["deploy/galaxy-gamemaster", "deploy/galaxy-rtmanager"] {
        kubectl(&["rollout", "status", service, "-n", release]).await;
    }
    until("the old pods to go", async || {
        let images = kubectl(&[
            "get",
            "pods",
            "-n",
            release,
            "-ojsonpath={..spec.containers[*].image}",
        ])
        .await;
        images
            .split(' ')
            .map(|image| image.ends_with(tag))
            .eq([true; 4])
    })
    .await;
}

async fn an_upgrade_fails_no_request_and_loses_no_turn(host: &Host) {
    let (values, release) = (prepare(host).await, &host.namespace().release);
    helm("install", release, &["-f", &values]).await;
    runs_on(release, ":1").await;
    let address = async |service: &str| -> SocketAddr {
        let fields = "-ojsonpath={.spec.clusterIP}:{.spec.ports[0].port}";
        kubectl(&["get", "service", service, "-n", release, fields])
            .await
            .parse()
            .unwrap()
    };
    let api = address("galaxy-gamemaster").await;
    for addr in [api, address("galaxy-rtmanager").await] {
        host.request_to(addr, Method::GET, "/runtimes")
            .await
            .refused(401, "unauthorized");
    }
    let operate = |method, path: &str| host.request_to(api, method, path).by("operator");
    let image = host.image(VERSION).await;
    let version = json!({"version": VERSION, "image_ref": image});
    operate(Method::POST, "/engine-versions")
        .json(version)
        .await
        .expect(201);
    // The orders go to a game that has no turn meanwhile, so that none is rightly refused.
    let mut engine = String::new();
    for (count, id, schedule) in [(1, "orders", "@every 24h"), (2, "turns", "@every 5s")] {
        Runtime {
            host,
            id: id.into(),
        }
        .start_job(&image)
        .await;
        engine = text(&host.results(count).await[count - 1]["engine_endpoint"]).into();
        let mut body = host.game(id).registration();
        (body["engine_endpoint"], body["turn_schedule"]) = (json!(engine), json!(schedule));
        operate(Method::POST, &format!("/games/{id}/register-runtime"))
            .json(body)
            .await
            .expect(200);
    }

    let is_done = Cell::new(false);
    let upgrade = async {
        for tag in ["2", "1", "2"] {
            helm(
                "upgrade",
                release,
                &["-f", &values, "--set-string", &format!("image.tag={tag}")],
            )
            .await;
            runs_on(release, &format!(":{tag}")).await;
        }
        is_done.set(true);
    };
    let ((), kept, fresh) = tokio::join!(
        upgrade,
        send_orders(api, 1, &is_done),
        send_orders(api, 0, &is_done)
    );

    let hold = operate(Method::POST, "/runtimes/turns/hold").json(json!({"reason": "To count"}));
    hold.await.expect(200);
    until("the last turn to end", async || {
        host.count("jobs WHERE finished_at IS NULL").await == 0
    })
    .await;
    let turns = host
        .rows("SELECT state, due_at FROM jobs WHERE kind = 'turn_generation' ORDER BY id")
        .await;
    println!(
        "measured: {} orders and {} turns during three upgrades",
        kept + fresh,
        turns.len()
    );
    assert!(
        turns.len() >= 2
            && column(&turns, "state")
                .iter()
                .all(|state| *state == "succeeded"),
        "{turns:?}"
    );
    let calls = host.request_to(engine["http://".len()..].parse().unwrap(), Method::GET, "");
    assert_eq!(
        calls.at_root("/sandbox/calls").await.expect(200)["turn"]["count"],
        turns.len()
    );
    assert_eq!(
        operate(Method::GET, "/runtimes/turns").await.expect(200)["current_turn"],
        turns.len()
    );
    let snapshots = operate(Method::GET, "/runtimes/turns/snapshots")
        .await
        .expect(200);
    assert_eq!(items(&snapshots["snapshots"]).len(), turns.len().min(10));

    run("helm", &["uninstall", "galaxy", "-n", release], "").await;
    let claims = host.namespace().all("pvc").await;
    let kept = json!({"metadata": {"deletionTimestamp": null}});
    assert_fields(claims, json!([kept, kept]));
}

/// Sends orders as a Gateway that keeps this many connections open, and counts them.
async fn send_orders(api: SocketAddr, kept_connections: usize, is_done: &Cell<bool>) -> usize {
    let client = reqwest::Client::builder().tls_certs_only([]).no_proxy();
    let client = client
        .pool_max_idle_per_host(kept_connections)
        .build()
        .unwrap();
    let order = json!({"commands": [{"cmd_id": "c1", "@type": "set_motto", "text": "Onward"}]});
    let mut sent = 0;
    while !is_done.get() {
        let request = client.post(format!("http://{api}{API}/games/orders/orders"));
        let request = request
            .bearer_auth(token_of("gateway"))
            .header("x-user-id", "alice");
        let reply = in_time("an order", request.json(&order).send())
            .await
            .unwrap();
        let (status, body) = (reply.status(), reply.text().await.unwrap());
        assert_eq!(status, 200, "{body}");
        sent += 1;
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    sent
}
