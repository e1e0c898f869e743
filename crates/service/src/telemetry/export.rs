//! Where traces and metrics go, by the standard `OTEL_*` variables. Exporters
//! run on threads of their own and drop what they cannot send, so a collector
//! that is down never slows the service. Unlike the standard, nothing is pushed
//! until an endpoint or an exporter is named.

use std::time::Duration;

use opentelemetry::trace::TracerProvider;
use opentelemetry::{Key, KeyValue};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::error::OTelSdkResult;
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::resource::EnvResourceDetector;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tokio::sync::oneshot;

use super::console::Console;
use super::otlp;
use super::spans::TRACER;
use super::variables::{Error, Exporters, Variable};

pub struct Telemetry {
    traces: Option<SdkTracerProvider>,
    meters: SdkMeterProvider,
    metrics: Metrics,
}

/// Every instrument's current value, for `/metrics`.
#[derive(Clone)]
pub struct Metrics(prometheus::Registry);

impl Metrics {
    pub(crate) fn render(&self) -> prometheus::Result<String> {
        prometheus::TextEncoder::new().encode_to_string(&self.0.gather())
    }
}

/// Installs the global meter provider. Instruments made before this record nothing.
pub fn init(service: &'static str) -> Result<Telemetry, Error> {
    let resource = resource(service);

    let exporters = Exporters::of("TRACES")?;
    let mut builder = SdkTracerProvider::builder().with_resource(resource.clone());
    if exporters.otlp {
        builder = builder.with_batch_exporter(otlp::spans()?);
    }
    if exporters.console {
        builder = builder.with_batch_exporter(Console { service });
    }
    let traces = (exporters.otlp || exporters.console).then(|| builder.build());
    if let Some(provider) = &traces {
        TRACER.get_or_init(|| provider.tracer(service));
    }

    let registry = prometheus::Registry::new();
    let scraped = opentelemetry_prometheus::exporter()
        .with_registry(registry.clone())
        .scope_info_enabled(false)
        .build()?;
    let exporters = Exporters::of("METRICS")?;
    let mut builder = SdkMeterProvider::builder()
        .with_resource(resource)
        .with_reader(scraped);
    if exporters.otlp {
        builder = builder.with_periodic_exporter(otlp::metrics()?);
    }
    if exporters.console {
        builder = builder.with_periodic_exporter(Console { service });
    }
    let meters = builder.build();
    opentelemetry::global::set_meter_provider(meters.clone());
    crate::limits::export_metrics(service);
    super::access_metrics::export_metrics(service);

    Ok(Telemetry {
        traces,
        meters,
        metrics: Metrics(registry),
    })
}

/// Who we are to a collector. Without an id for each process, it would take the counters of all
/// replicas for one that jumps back and forth. What the operator has set comes first.
fn resource(service: &'static str) -> Resource {
    let given = Resource::builder_empty().with_detector(Box::new(EnvResourceDetector::new()));
    let given = given.build();
    let is_given = |key| given.get(&Key::from_static_str(key)).is_some();
    let mut resource = Resource::builder();
    if !is_given("service.name") && Variable::get("OTEL_SERVICE_NAME").is_none() {
        resource = resource.with_service_name(service);
    }
    if !is_given("service.instance.id") {
        let id = uuid::Uuid::new_v4().to_string();
        resource = resource.with_attribute(KeyValue::new("service.instance.id", id));
    }
    resource.build()
}

impl Telemetry {
    pub fn metrics(&self) -> Metrics {
        self.metrics.clone()
    }

    /// Sends what is still buffered, for at most `limit`, and then flushes the log.
    pub async fn shutdown(self, limit: Duration) {
        let Self { traces, meters, .. } = self;
        let traces = detached(move || traces.map_or(Ok(()), |traces| traces.shutdown()));
        let meters = detached(move || meters.shutdown());
        let both = tokio::time::timeout(limit, async { tokio::join!(traces, meters) });
        if !matches!(both.await, Ok((Ok(Ok(())), Ok(Ok(()))))) {
            tracing::warn!("the last traces or metrics did not reach the collector");
        }
        let _ = tokio::task::spawn_blocking(super::flush_logs).await;
    }
}

/// Not `spawn_blocking`: the runtime would wait for that at exit.
fn detached(
    flush: impl FnOnce() -> OTelSdkResult + Send + 'static,
) -> oneshot::Receiver<OTelSdkResult> {
    let (done, result) = oneshot::channel();
    std::thread::spawn(move || done.send(flush()));
    result
}
