//! The standard `OTEL_*` variables that the SDK leaves to us.

use opentelemetry_otlp::ExporterBuildError;
use opentelemetry_sdk::error::OTelSdkError;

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
    #[error("bad settings: {name}: cannot read the file: {cause}")]
    File { name: String, cause: std::io::Error },
    #[error("cannot set up the OTLP exporter's HTTP client")]
    HttpClient(#[source] Box<dyn std::error::Error + Send + Sync>),
}

pub(super) struct Variable {
    pub(super) name: String,
    pub(super) value: String,
}

impl Variable {
    /// An empty variable counts as unset.
    pub(super) fn get(name: &str) -> Option<Self> {
        let value = std::env::var(name).ok()?.trim().to_owned();
        let name = name.to_owned();
        (!value.is_empty()).then_some(Self { name, value })
    }

    /// An option of the OTLP exporter: that of `signal`, or else the one for all signals.
    pub(super) fn otlp(signal: &str, option: &str) -> Option<Self> {
        Self::get(&format!("OTEL_EXPORTER_OTLP_{signal}_{option}"))
            .or_else(|| Self::get(&format!("OTEL_EXPORTER_OTLP_{option}")))
    }

    pub(super) fn says_true(self) -> bool {
        self.value.eq_ignore_ascii_case("true")
    }

    pub(super) fn refused(&self, expected: &'static str) -> Error {
        let name = self.name.clone();
        Error::Setting { name, expected }
    }
}

/// Where a signal is pushed.
#[derive(Default)]
pub(super) struct Exporters {
    pub(super) otlp: bool,
    pub(super) console: bool,
}

impl Exporters {
    /// `signal` is `TRACES` or `METRICS`.
    pub(super) fn of(signal: &str) -> Result<Self, Error> {
        let mut exporters = Self::default();
        if Variable::get("OTEL_SDK_DISABLED").is_some_and(Variable::says_true) {
            return Ok(exporters);
        }
        let Some(list) = Variable::get(&format!("OTEL_{signal}_EXPORTER")) else {
            exporters.otlp = Variable::otlp(signal, "ENDPOINT").is_some();
            return Ok(exporters);
        };
        for name in list.value.to_ascii_lowercase().split(',') {
            match name.trim() {
                "otlp" => exporters.otlp = true,
                "console" | "stdout" | "logging" => exporters.console = true,
                "none" | "" => {}
                "prometheus" if signal == "METRICS" => {}
                _ => return Err(list.refused("otlp, console or none, or a list of them")),
            }
        }
        Ok(exporters)
    }
}
