//! Says in our own log that an export has failed. The SDK's log lines are filtered out with those
//! of all libraries, and they would quote the collector's URL and headers, which may hold a key.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use opentelemetry_http::{Bytes, HttpClient, HttpError, Request, Response};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::error::{OTelSdkError, OTelSdkResult};
use opentelemetry_sdk::metrics::Temporality;
use opentelemetry_sdk::metrics::data::ResourceMetrics;
use opentelemetry_sdk::metrics::exporter::PushMetricExporter;
use opentelemetry_sdk::trace::{SpanData, SpanExporter};

/// Just under the metrics' default interval, so that each of their failures is reported.
const QUIET_FOR: Duration = Duration::from_secs(59);

static LAST_REPORT: Mutex<Option<Instant>> = Mutex::new(None);

/// Why the latest HTTP request got no answer. The exporter calls every such cause a network error.
#[derive(Clone, Debug, Default)]
pub(super) struct HttpCause(Arc<Mutex<Option<String>>>);

impl HttpCause {
    fn replace(&self, cause: Option<String>) -> Option<String> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut *kept, cause)
    }
}

#[derive(Debug)]
pub(super) struct CauseKeepingClient(pub(super) reqwest::blocking::Client, pub(super) HttpCause);

#[async_trait::async_trait]
impl HttpClient for CauseKeepingClient {
    async fn send_bytes(&self, request: Request<Bytes>) -> Result<Response<Bytes>, HttpError> {
        let answer = self.0.send_bytes(request).await;
        // The outermost error is left out, because it quotes the URL.
        let outer_cause = answer.as_ref().err().and_then(|error| error.source());
        let causes = std::iter::successors(outer_cause, |cause| cause.source());
        self.1.replace(causes.last().map(ToString::to_string));
        answer
    }
}

/// An exporter whose failures are logged, once a minute for all signals together.
#[derive(Debug)]
pub(super) struct Reported<E>(pub(super) E, pub(super) HttpCause);

impl<E> Reported<E> {
    fn report(&self, signal: &str, error: &OTelSdkError) {
        let error = match self.1.replace(None) {
            Some(cause) => format!("{error}: {cause}"),
            None => error.to_string(),
        };
        let mut last = LAST_REPORT.lock().unwrap_or_else(PoisonError::into_inner);
        if last.is_none_or(|last| last.elapsed() >= QUIET_FOR) {
            *last = Some(Instant::now());
            tracing::warn!(signal, error, "cannot export telemetry to the collector");
        }
    }
}

impl<E: SpanExporter> SpanExporter for Reported<E> {
    async fn export(&self, batch: Vec<SpanData>) -> OTelSdkResult {
        let exported = self.0.export(batch).await;
        exported.inspect_err(|error| self.report("traces", error))
    }

    fn shutdown_with_timeout(&self, timeout: Duration) -> OTelSdkResult {
        self.0.shutdown_with_timeout(timeout)
    }

    fn force_flush(&self) -> OTelSdkResult {
        self.0.force_flush()
    }

    fn set_resource(&mut self, resource: &Resource) {
        self.0.set_resource(resource);
    }
}

impl<E: PushMetricExporter> PushMetricExporter for Reported<E> {
    async fn export(&self, metrics: &ResourceMetrics) -> OTelSdkResult {
        let exported = self.0.export(metrics).await;
        exported.inspect_err(|error| self.report("metrics", error))
    }

    fn shutdown_with_timeout(&self, timeout: Duration) -> OTelSdkResult {
        self.0.shutdown_with_timeout(timeout)
    }

    fn force_flush(&self) -> OTelSdkResult {
        self.0.force_flush()
    }

    fn temporality(&self) -> Temporality {
        self.0.temporality()
    }
}
