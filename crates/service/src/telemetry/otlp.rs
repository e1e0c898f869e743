//! The OTLP exporters. The library reads none of the standard variables for TLS, and over gRPC it
//! trusts no root at all unless it is given some, so both transports are set up here.

use std::time::Duration;

use opentelemetry_otlp::tonic_types::transport::{Certificate, ClientTlsConfig, Identity};
use opentelemetry_otlp::{
    MetricExporter, Protocol, SpanExporter, WithExportConfig, WithHttpConfig, WithTonicConfig,
};

use super::failures::{CauseKeepingClient, HttpCause, Reported};
use super::variables::{Error, Variable};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

/// The builders of the two signals have the same methods, but share no trait.
macro_rules! exporter {
    ($builder:expr, $signal:literal) => {{
        let (protocol, cause) = (protocol($signal)?, HttpCause::default());
        check_endpoint($signal)?;
        let tls = Tls::read($signal, protocol)?;
        let exporter = match (protocol, tls) {
            (Protocol::Grpc, None) => $builder.with_tonic().build(),
            (Protocol::Grpc, Some(tls)) => {
                let grpc = $builder.with_tonic();
                grpc.with_tls_config(tls.for_grpc()).build()
            }
            (_, tls) => {
                let client = CauseKeepingClient(http_client($signal, tls)?, cause.clone());
                let http = $builder.with_http().with_protocol(protocol);
                http.with_http_client(client).build()
            }
        };
        Ok(Reported(exporter?, cause))
    }};
}

pub(super) fn spans() -> Result<Reported<SpanExporter>, Error> {
    exporter!(SpanExporter::builder(), "TRACES")
}

pub(super) fn metrics() -> Result<Reported<MetricExporter>, Error> {
    exporter!(MetricExporter::builder(), "METRICS")
}

/// The library's own refusal quotes the value, which may hold a password.
fn check_endpoint(signal: &str) -> Result<(), Error> {
    match Variable::otlp(signal, "ENDPOINT") {
        Some(url) if url.value.parse::<hyper::Uri>().is_err() => Err(url.refused("a URL")),
        _ => Ok(()),
    }
}

fn protocol(signal: &str) -> Result<Protocol, Error> {
    let Some(protocol) = Variable::otlp(signal, "PROTOCOL") else {
        return Ok(Protocol::HttpBinary);
    };
    match protocol.value.to_ascii_lowercase().as_str() {
        "grpc" => Ok(Protocol::Grpc),
        "http/protobuf" => Ok(Protocol::HttpBinary),
        "http/json" => Ok(Protocol::HttpJson),
        _ => Err(protocol.refused("grpc, http/protobuf or http/json")),
    }
}

/// What the PEM files hold.
struct Tls {
    /// They take the place of the system's.
    roots: Option<Vec<u8>>,
    /// Our own certificate and its key.
    identity: Option<(Vec<u8>, Vec<u8>)>,
}

impl Tls {
    /// Gives `None` for an endpoint in plain text.
    fn read(signal: &str, protocol: Protocol) -> Result<Option<Self>, Error> {
        let option = |name| Variable::otlp(signal, name);
        let is_encrypted =
            option("ENDPOINT").is_some_and(|endpoint| match endpoint.value.split_once("://") {
                Some((scheme, _)) => scheme.eq_ignore_ascii_case("https"),
                None => {
                    protocol == Protocol::Grpc
                        && !option("INSECURE").is_some_and(Variable::says_true)
                }
            });
        if !is_encrypted {
            return Ok(None);
        }
        let identity = match (option("CLIENT_CERTIFICATE"), option("CLIENT_KEY")) {
            (Some(certificate), Some(key)) => Some((certificates(certificate)?, read_file(&key)?)),
            (Some(alone), None) | (None, Some(alone)) => {
                return Err(alone.refused("both a client certificate and a client key"));
            }
            (None, None) => None,
        };
        let roots = option("CERTIFICATE").map(certificates).transpose()?;
        Ok(Some(Self { roots, identity }))
    }

    fn for_grpc(self) -> ClientTlsConfig {
        let config = match self.roots {
            Some(roots) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(roots)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        match self.identity {
            Some((certificate, key)) => config.identity(Identity::from_pem(certificate, key)),
            None => config,
        }
    }
}

fn read_file(path: &Variable) -> Result<Vec<u8>, Error> {
    std::fs::read(&path.value).map_err(|cause| Error::File {
        name: path.name.clone(),
        cause,
    })
}

/// A file without a certificate would otherwise be taken for an empty list, and fail every export.
fn certificates(path: Variable) -> Result<Vec<u8>, Error> {
    let pem = read_file(&path)?;
    match reqwest::Certificate::from_pem_bundle(&pem) {
        Ok(found) if !found.is_empty() => Ok(pem),
        _ => Err(path.refused("a file of certificates in PEM format")),
    }
}

fn http_client(signal: &str, tls: Option<Tls>) -> Result<reqwest::blocking::Client, Error> {
    let millis = Variable::otlp(signal, "TIMEOUT").and_then(|millis| millis.value.parse().ok());
    let build = move || {
        let timeout = millis.map_or(DEFAULT_TIMEOUT, Duration::from_millis);
        let mut client = reqwest::blocking::Client::builder().timeout(timeout);
        let Some(Tls { roots, identity }) = tls else {
            return client.build();
        };
        if let Some(roots) = roots {
            client = client.tls_certs_only(reqwest::Certificate::from_pem_bundle(&roots)?);
        }
        if let Some((certificate, key)) = identity {
            let both = [certificate, key].join(&b'\n');
            client = client.identity(reqwest::Identity::from_pem(&both)?);
        }
        client.build()
    };
    // A blocking client must not be built on a thread of the async runtime.
    let built = std::thread::spawn(build).join();
    let built = built.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    built.map_err(|cause| Error::HttpClient(cause.into()))
}
