//! An OTLP receiver that takes protobuf over HTTP and over gRPC on one port, with or without TLS.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use galaxy_sandbox::ANY_PORT;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::header::{CONTENT_TYPE, HeaderMap, HeaderValue};
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use opentelemetry_proto::tonic::collector::metrics::v1::ExportMetricsServiceRequest;
use opentelemetry_proto::tonic::collector::trace::v1::ExportTraceServiceRequest;
use opentelemetry_proto::tonic::common::v1::any_value::Value::StringValue;
use opentelemetry_proto::tonic::trace::v1::Span;
use prost::Message;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

/// What gRPC puts before a message: not compressed, and here of length 0.
const EMPTY_GRPC_FRAME: &[u8] = &[0; 5];

#[derive(Clone, Default)]
pub(crate) struct Received {
    pub(crate) spans: Vec<Span>,
    /// The `service.instance.id` of each export of metrics.
    pub(crate) instances: BTreeSet<String>,
    pub(crate) metric_names: Vec<String>,
    pub(crate) content_types: Vec<HeaderValue>,
}

/// It stops with the test's runtime.
pub(crate) struct Collector {
    scheme: &'static str,
    addr: SocketAddr,
    received: Arc<Mutex<Received>>,
}

impl Collector {
    pub(crate) async fn start() -> Self {
        Self::with(None).await
    }

    pub(crate) async fn with(tls: Option<TlsAcceptor>) -> Self {
        let listener = TcpListener::bind(ANY_PORT).await.unwrap();
        let collector = Self {
            scheme: if tls.is_some() { "https" } else { "http" },
            addr: listener.local_addr().unwrap(),
            received: Arc::default(),
        };
        let received = collector.received.clone();
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                let (received, tls) = (received.clone(), tls.clone());
                tokio::spawn(async move {
                    let Some(tls) = tls else {
                        return serve(stream, received).await;
                    };
                    if let Ok(stream) = tls.accept(stream).await {
                        serve(stream, received).await;
                    }
                });
            }
        });
        collector
    }

    pub(crate) fn url(&self) -> String {
        format!("{}://{}", self.scheme, self.addr)
    }

    pub(crate) fn received(&self) -> Received {
        self.received.lock().unwrap().clone()
    }
}

async fn serve(
    stream: impl AsyncRead + AsyncWrite + Send + Unpin + 'static,
    received: Arc<Mutex<Received>>,
) {
    let service = service_fn(move |request| receive(request, received.clone()));
    let server = auto::Builder::new(TokioExecutor::new());
    let _ = server.serve_connection(TokioIo::new(stream), service).await;
}

async fn receive(
    request: Request<Incoming>,
    received: Arc<Mutex<Received>>,
) -> hyper::Result<Response<impl hyper::body::Body<Data = Bytes, Error = std::convert::Infallible>>>
{
    let (head, body) = request.into_parts();
    let content_type = &head.headers[CONTENT_TYPE];
    let frame = if content_type == "application/grpc" {
        EMPTY_GRPC_FRAME
    } else {
        &[]
    };
    let message = body.collect().await?.to_bytes().slice(frame.len()..);

    let mut received = received.lock().unwrap();
    received.content_types.push(content_type.clone());
    if head.uri.path().contains("trace") {
        let export = ExportTraceServiceRequest::decode(message).unwrap();
        let scopes = export
            .resource_spans
            .into_iter()
            .flat_map(|resource| resource.scope_spans);
        received.spans.extend(scopes.flat_map(|scope| scope.spans));
    } else {
        let export = ExportMetricsServiceRequest::decode(message).unwrap();
        let resources = export.resource_metrics.iter().flat_map(|of| &of.resource);
        for attribute in resources.flat_map(|resource| &resource.attributes) {
            if attribute.key == "service.instance.id"
                && let Some(StringValue(id)) = attribute.value.clone().and_then(|any| any.value)
            {
                received.instances.insert(id);
            }
        }
        let scopes = export
            .resource_metrics
            .into_iter()
            .flat_map(|resource| resource.scope_metrics);
        let metrics = scopes.flat_map(|scope| scope.metrics);
        received
            .metric_names
            .extend(metrics.map(|metric| metric.name));
    }

    let mut trailers = HeaderMap::new();
    trailers.insert("grpc-status", HeaderValue::from(0));
    let body = Full::new(Bytes::from_static(frame)).with_trailers(async { Some(Ok(trailers)) });
    Ok(Response::builder()
        .header(CONTENT_TYPE, content_type)
        .body(body)
        .unwrap())
}
