//! Telemetry on its way to a collector as those are really run: behind TLS, shared by replicas, or down.

use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig, crypto::CryptoProvider};

use crate::support::*;

const PROTOCOLS: [&str; 2] = ["grpc", "http/protobuf"];
const FAILED: &str = "cannot export telemetry to the collector";

impl Certificates {
    async fn collector(&self, asks_for_a_certificate: bool) -> Collector {
        let certificate = |name| CertificateDer::from_pem_file(self.path(name)).unwrap();
        let provider = CryptoProvider::get_default().unwrap().clone();
        let mut roots = RootCertStore::empty();
        roots.add(certificate("root.pem")).unwrap();
        let clients = if asks_for_a_certificate {
            let verifier =
                WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone());
            verifier.build().unwrap()
        } else {
            WebPkiClientVerifier::no_client_auth()
        };
        let key = PrivateKeyDer::from_pem_file(self.path("leaf.key")).unwrap();
        let mut config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_client_cert_verifier(clients)
            .with_single_cert(vec![certificate("leaf.pem")], key)
            .unwrap();
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Collector::with(Some(TlsAcceptor::from(Arc::new(config)))).await
    }
}

/// A replica that exports often, and has served a request.
async fn exporting(app: &TestApp, url: &str, variables: &[(&str, &str)]) -> Arc<Replica> {
    let often = [
        ("OTEL_EXPORTER_OTLP_ENDPOINT", url),
        ("OTEL_BSP_SCHEDULE_DELAY", "50"),
        ("OTEL_METRIC_EXPORT_INTERVAL", "50"),
    ];
    let replica = app.launch_with(&["serve"], &[&often[..], variables].concat());
    replica.listening().await;
    app.get("/queues").via(&replica).await.expect(200);
    replica
}

async fn both_signals_arrive(collector: &Collector) {
    until("traces and metrics", async || {
        let received = collector.received();
        !received.spans.is_empty() && !received.metric_names.is_empty()
    })
    .await;
}

#[tokio::test]
async fn both_protocols_speak_tls_with_given_roots_the_systems_and_a_client_certificate() {
    let (app, files) = (TestApp::unstarted().await, Certificates::new());
    let [root, leaf, key] = ["root.pem", "leaf.pem", "leaf.key"].map(|name| files.path(name));
    let given = [("OTEL_EXPORTER_OTLP_CERTIFICATE", root.as_str())];
    let systems = [("SSL_CERT_FILE", root.as_str())];
    let mutual = [
        given[0],
        ("OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE", leaf.as_str()),
        ("OTEL_EXPORTER_OTLP_CLIENT_KEY", key.as_str()),
    ];
    for protocol in PROTOCOLS {
        for (tls, asks) in [(&given[..], false), (&systems, false), (&mutual, true)] {
            let collector = files.collector(asks).await;
            let variables = [tls, &[("OTEL_EXPORTER_OTLP_PROTOCOL", protocol)]].concat();
            let replica = exporting(&app, &collector.url(), &variables).await;
            both_signals_arrive(&collector).await;
            replica.kill();
        }
    }
}

#[tokio::test]
async fn a_collector_that_is_not_trusted_gets_nothing_and_is_reported_once_without_secrets() {
    let (app, files) = (TestApp::unstarted().await, Certificates::new());
    let (collector, others) = (files.collector(false).await, Certificates::new());
    let (url, root) = (
        format!("{}/hunter2", collector.url()),
        others.path("root.pem"),
    );
    for protocol in PROTOCOLS {
        let variables = [
            ("OTEL_EXPORTER_OTLP_PROTOCOL", protocol),
            ("OTEL_EXPORTER_OTLP_CERTIFICATE", &root),
            ("OTEL_EXPORTER_OTLP_HEADERS", "api-key=hunter2"),
            ("OTEL_EXPORTER_OTLP_TIMEOUT", "1000"),
        ];
        let replica = exporting(&app, &url, &variables).await;

        let line = replica.logs(json!({"msg": FAILED})).await;
        // Both signals are sent once more at the end, and fail again.
        replica.signal(Signal::SIGTERM);
        replica.exited().await;

        assert!(text(&line["error"]).contains("certificate"), "{line}");
        assert_eq!(replica.output().matches(FAILED).count(), 1);
        assert!(!replica.output().contains("hunter2"));
    }
    assert!(collector.received().content_types.is_empty());
}

#[tokio::test]
async fn a_certificate_file_that_is_missing_or_holds_none_stops_the_start() {
    let (app, files) = (TestApp::unstarted().await, Certificates::new());
    for (file, cause) in [("missing", "No such file"), ("leaf.key", "PEM format")] {
        let variables = [
            ("OTEL_EXPORTER_OTLP_ENDPOINT", "https://127.0.0.1:1"),
            ("OTEL_EXPORTER_OTLP_CERTIFICATE", &files.path(file)),
        ];
        let replica = app.launch_with(&["serve"], &variables);
        assert!(!replica.starts().await);
        let output = replica.output();
        assert!(
            output.contains(variables[1].0) && output.contains(cause),
            "{output}"
        );
    }
}

#[tokio::test]
async fn a_list_of_exporters_feeds_each_and_every_replica_has_its_own_identity() {
    let (app, collector) = (TestApp::unstarted().await, Collector::start().await);
    let lists = [
        ("OTEL_TRACES_EXPORTER", "otlp,console"),
        ("OTEL_METRICS_EXPORTER", "prometheus, OTLP"),
    ];
    let named = [("OTEL_RESOURCE_ATTRIBUTES", "service.instance.id=pod-7")];

    let replica = exporting(&app, &collector.url(), &lists).await;
    both_signals_arrive(&collector).await;
    replica
        .logs(json!({"msg": "span", "name": "request"}))
        .await;

    exporting(&app, &collector.url(), &[]).await;
    exporting(&app, &collector.url(), &named).await;
    until("three identities", async || {
        let instances = collector.received().instances;
        instances.len() == 3 && instances.contains("pod-7")
    })
    .await;
}

#[tokio::test]
async fn a_malformed_endpoint_stops_the_start_and_is_not_quoted() {
    let app = TestApp::unstarted().await;
    let endpoint = (
        "OTEL_EXPORTER_OTLP_ENDPOINT",
        "https://id:hunter 2@127.0.0.1:1",
    );

    let replica = app.launch_with(&["serve"], &[endpoint]);

    assert!(!replica.starts().await);
    let output = replica.output();
    assert!(
        output.contains(endpoint.0) && !output.contains("hunter"),
        "{output}"
    );
}
