//! What the chart renders. `alone::upgrade` installs it.

use serde::Deserialize;

use super::*;

on_kubernetes!(with_empty_namespace:
    the_chart_passes_its_lint_and_refuses_bad_values,
    the_monitoring_holds_our_alert_rules_and_only_metrics_that_we_have,
    the_policy_lets_only_our_services_in_and_no_engine_out,
);

async fn rendered(kind: &str, args: &[&str]) -> Value {
    let all = helm("template", "games", args).await;
    let mut objects =
        serde_yaml::Deserializer::from_str(&all).map(|it| Value::deserialize(it).unwrap());
    objects.find(|object| object["kind"] == kind).unwrap()
}

async fn the_chart_passes_its_lint_and_refuses_bad_values(_: &Host) {
    run("helm", &["lint", "--strict", "deploy/helm"], "").await;

    for (value, cause) in [
        ("gamemaster.replica=3", "replica"),
        ("engines.limits.memory=1GB", "memory"),
        ("snapshots.store=/snapshots", "store"),
        (
            "gamemaster.settings.GAMEMASTER_LOG_LEVEL=debug",
            "GAMEMASTER_LOG_LEVEL",
        ),
        ("engines.namespace=games", "must differ"),
    ] {
        let mut helm = std::process::Command::new("helm");
        let output = helm
            .args(["template", "deploy/helm", "-n", "games", "--set", value])
            .output()
            .unwrap();
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && complaint.contains(cause),
            "{value}: {complaint}"
        );
    }
}

async fn the_monitoring_holds_our_alert_rules_and_only_metrics_that_we_have(_: &Host) {
    let on = [
        "--set",
        "monitoring.serviceMonitor=true,monitoring.alertRules=true,monitoring.grafanaDashboard=true",
    ];
    let rules: Value =
        serde_yaml::from_str(include_str!("../../../deploy/prometheus/alerts.yml")).unwrap();
    assert_eq!(rendered("PrometheusRule", &on).await["spec"], rules);
    let job_label = rendered("ServiceMonitor", &on).await["spec"]["jobLabel"].take();
    assert_eq!(
        rendered("Service", &on).await["metadata"]["labels"][text(&job_label)],
        "gamemaster"
    );

    let dashboard = rendered("ConfigMap", &on).await["data"]["gamemaster.json"].take();
    let dashboard: Value = serde_json::from_str(text(&dashboard)).unwrap();
    let manual = [
        include_str!("../../../docs/telemetry.md"),
        include_str!("../../../docs/runtime-manager.md"),
    ];
    let manual = manual
        .concat()
        .replace('.', "_")
        .replace("`rtmanager_", "`")
        .replace("_total`", "`");
    let metric =
        regex::Regex::new(r"(?:gamemaster|rtmanager)_(\w+?)(?:_total|_seconds_bucket)?\b").unwrap();
    assert_eq!(items(&dashboard["panels"]).len(), 12);
    for panel in items(&dashboard["panels"]) {
        let name = &metric.captures(text(&panel["targets"][0]["expr"])).unwrap()[1];
        assert!(
            manual.contains(&format!("| `{name}` |")),
            "no metric {name}"
        );
    }
}

async fn the_policy_lets_only_our_services_in_and_no_engine_out(_: &Host) {
    let policy = rendered("NetworkPolicy", &[]).await;

    let from = |port: u16, component: Value| {
        let pods = json!({"app.kubernetes.io/instance": "galaxy", "app.kubernetes.io/component": component});
        let peer = json!({"namespaceSelector": {"matchLabels": {"kubernetes.io/metadata.name": "games"}},
                          "podSelector": {"matchLabels": pods}});
        json!({"ports": [{"port": port}], "from": [peer]})
    };
    assert_fields(
        policy,
        json!({"metadata": {"namespace": "games-engines"}, "spec": {
            "policyTypes": ["Ingress", "Egress"], "egress": null,
            "ingress": [from(8080, Value::Null), from(8081, "rtmanager".into())],
        }}),
    );
}
