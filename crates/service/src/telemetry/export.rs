//! Where traces and metrics go, by the standard `OTEL_*` variables. Exporters
//! run on threads of their own and drop what they cannot send, so a collector
//! that is down never slows the service. Unlike the standard, nothing is pushed
//! until an endpoint or an exporter is named.

use std::time::Duration;

use opentelemetry::trace::TracerProvider;
use opentelemetry_otlp::{
    ExporterBuildError, MetricExporter, Protocol, SpanExporter, WithExportConfig,
};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::error::{OTelSdkError, OTelSdkResult};
use opentelemetry_sdk::metrics::SdkMeterProvider;
use opentelemetry_sdk::trace::SdkTracerProvider;
use tokio::sync::oneshot;

use super::console::Console;
use super::spans::TRACER;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("bad settings: {name}: expected {expected}")]
    Setting {
        name: String,
        expected: &'static str,
    },
    #[error("cannot set up the OTLP exporter")]
    Otlp(#[from] ExporterBuildError),
    #[error("cannot set up the Prometheus exporter")]
    Prometheus(#[from] OTelSdkError),
}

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
    let named = variable("OTEL_SERVICE_NAME").is_some()
        || variable("OTEL_RESOURCE_ATTRIBUTES").is_some_and(|all| all.contains("service.name="));
    let resource = if named {
        Resource::builder().build()
    } else {
        Resource::builder().with_service_name(service).build()
    };

    let builder = SdkTracerProvider::builder().with_resource(resource.clone());
    let otlp = SpanExporter::builder();
    let traces = match destination("TRACES")? {
        Destination::Nowhere => None,
        Destination::Console => Some(builder.with_batch_exporter(Console { service })),
        Destination::Grpc => Some(builder.with_batch_exporter(otlp.with_tonic().build()?)),
        Destination::Http(protocol) => {
            Some(builder.with_batch_exporter(otlp.with_http().with_protocol(protocol).build()?))
        }
    }
    .map(|builder| builder.build());
    if let Some(provider) = &traces {
        TRACER.get_or_init(|| provider.tracer(service));
    }

    let registry = prometheus::Registry::new();
    let scraped = opentelemetry_prometheus::exporter()
        .with_registry(registry.clone())
        .scope_info_enabled(false)
        .build()?;
    let builder = SdkMeterProvider::builder()
        .with_resource(resource)
        .with_reader(scraped);
    let otlp = MetricExporter::builder();
    let meters = match destination("METRICS")? {
        Destination::Nowhere => builder,
        Destination::Console => builder.with_periodic_exporter(Console { service }),
        Destination::Grpc => builder.with_periodic_exporter(otlp.with_tonic().build()?),
        Destination::Http(protocol) => {
            builder.with_periodic_exporter(otlp.with_http().with_protocol(protocol).build()?)
        }
    }
    .build();
    opentelemetry::global::set_meter_provider(meters.clone());

    Ok(Telemetry {
        traces,
        meters,
        metrics: Metrics(registry),
    })
}

impl Telemetry {
    pub fn metrics(&self) -> Metrics {
        self.metrics.clone()
    }

    /// Sends what is still buffered, for at most `limit`.
    pub async fn shutdown(self, limit: Duration) {
        let Self { traces, meters, .. } = self;
        let traces = detached(move || traces.map_or(Ok(()), |traces| traces.shutdown()));
        let meters = detached(move || meters.shutdown());
        let both = tokio::time::timeout(limit, async { tokio::join!(traces, meters) });
        if !matches!(both.await, Ok((Ok(Ok(())), Ok(Ok(()))))) {
            tracing::warn!("the last traces or metrics did not reach the collector");
        }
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

enum Destination {
    Nowhere,
    Console,
    Grpc,
    Http(Protocol),
}

fn destination(signal: &str) -> Result<Destination, Error> {
    if variable("OTEL_SDK_DISABLED").as_deref() == Some("true") {
        return Ok(Destination::Nowhere);
    }
    let otlp = |option: &str| {
        let own = format!("OTEL_EXPORTER_OTLP_{signal}_{option}");
        [own, format!("OTEL_EXPORTER_OTLP_{option}")]
            .into_iter()
            .find_map(|name| Some((variable(&name)?, name)))
    };
    let name = format!("OTEL_{signal}_EXPORTER");
    match variable(&name).as_deref() {
        Some("otlp") => {}
        None if otlp("ENDPOINT").is_some() => {}
        None | Some("none") => return Ok(Destination::Nowhere),
        Some("prometheus") if signal == "METRICS" => return Ok(Destination::Nowhere),
        Some("console" | "stdout") => return Ok(Destination::Console),
        Some(_) => {
            let expected = "otlp, console or none";
            return Err(Error::Setting { name, expected });
        }
    }
    let (protocol, name) = otlp("PROTOCOL").unwrap_or_default();
    match protocol.as_str() {
        "grpc" => Ok(Destination::Grpc),
        "" | "http/protobuf" => Ok(Destination::Http(Protocol::HttpBinary)),
        "http/json" => Ok(Destination::Http(Protocol::HttpJson)),
        _ => {
            let expected = "grpc, http/protobuf or http/json";
            Err(Error::Setting { name, expected })
        }
    }
}

fn variable(name: &str) -> Option<String> {
    let value = std::env::var(name).ok()?.trim().to_ascii_lowercase();
    (!value.is_empty()).then_some(value)
}
