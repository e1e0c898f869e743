//! The `console` exporter. OpenTelemetry's own prints prose over many lines,
//! which would break a stdout that is otherwise one JSON object per line.

use std::time::Duration;

use opentelemetry::KeyValue;
use opentelemetry::trace::Status;
use opentelemetry_sdk::error::OTelSdkResult;
use opentelemetry_sdk::metrics::Temporality;
use opentelemetry_sdk::metrics::data::{AggregatedMetrics, MetricData, ResourceMetrics};
use opentelemetry_sdk::metrics::exporter::PushMetricExporter;
use opentelemetry_sdk::trace::{SpanData, SpanExporter};
use serde::Serialize;
use serde_json::{Value, json};
use tracing::Level;

use super::logs::Line;

#[derive(Debug)]
pub(super) struct Console {
    pub(super) service: &'static str,
}

impl Console {
    fn line(&self, message: &str, name: &str) -> Line {
        let mut line = Line::new(self.service, Level::INFO);
        line.add("msg", message);
        line.add("name", name);
        line
    }
}

impl SpanExporter for Console {
    async fn export(&self, batch: Vec<SpanData>) -> OTelSdkResult {
        for span in batch {
            let took = span.end_time.duration_since(span.start_time);
            let mut line = self.line("span", &span.name);
            line.add("trace_id", span.span_context.trace_id().to_string());
            line.add("span_id", span.span_context.span_id().to_string());
            line.add("parent_span_id", span.parent_span_id.to_string());
            line.add("duration_ms", took.unwrap_or_default().as_secs_f64() * 1e3);
            line.add("attributes", object(span.attributes.iter()));
            if let Status::Error { description } = span.status {
                line.add("error", description);
            }
            line.print();
        }
        Ok(())
    }
}

impl PushMetricExporter for Console {
    async fn export(&self, metrics: &ResourceMetrics) -> OTelSdkResult {
        for metric in metrics.scope_metrics().flat_map(|scope| scope.metrics()) {
            let points = match metric.data() {
                AggregatedMetrics::F64(data) => points(data),
                AggregatedMetrics::U64(data) => points(data),
                AggregatedMetrics::I64(data) => points(data),
            };
            let mut line = self.line("metric", metric.name());
            line.add("points", points);
            line.print();
        }
        Ok(())
    }

    fn force_flush(&self) -> OTelSdkResult {
        Ok(())
    }

    fn shutdown_with_timeout(&self, _: Duration) -> OTelSdkResult {
        Ok(())
    }

    fn temporality(&self) -> Temporality {
        Temporality::Cumulative
    }
}

fn points<T: Copy + Serialize>(data: &MetricData<T>) -> Vec<Value> {
    let single = |labels: Value, value: T| json!({"labels": labels, "value": value});
    let spread =
        |labels: Value, count, sum: T| json!({"labels": labels, "count": count, "sum": sum});
    match data {
        MetricData::Gauge(gauge) => gauge
            .data_points()
            .map(|point| single(object(point.attributes()), point.value()))
            .collect(),
        MetricData::Sum(sum) => sum
            .data_points()
            .map(|point| single(object(point.attributes()), point.value()))
            .collect(),
        MetricData::Histogram(histogram) => histogram
            .data_points()
            .map(|point| spread(object(point.attributes()), point.count(), point.sum()))
            .collect(),
        MetricData::ExponentialHistogram(histogram) => histogram
            .data_points()
            .map(|point| {
                spread(
                    object(point.attributes()),
                    point.count() as u64,
                    point.sum(),
                )
            })
            .collect(),
    }
}

fn object<'a>(attributes: impl Iterator<Item = &'a KeyValue>) -> Value {
    attributes
        .map(|pair| (pair.key.to_string(), pair.value.to_string()))
        .collect()
}
