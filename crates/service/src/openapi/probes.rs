//! The routes that an orchestrator and a scraper call. Readiness asks only our
//! own stores, so that a neighbour's outage does not take us out of rotation.

use poem_openapi::payload::PlainText;
use poem_openapi::{Object, OpenApi, Tags};

use super::Json;
use crate::http::{ApiError, Probes};

#[derive(Tags)]
enum Tag {
    /// For orchestrators and monitoring.
    Probes,
}

/// A passed probe.
#[derive(Object, serde::Serialize)]
struct Probe {
    /// `ok` for liveness, `ready` for readiness.
    status: String,
}

fn passed(status: &str) -> Json<Probe> {
    let status = status.to_owned();
    Json(Probe { status })
}

#[OpenApi(tag = "Tag::Probes")]
impl Probes {
    /// Check that the process is alive
    #[oai(path = "/healthz", method = "get", operation_id = "getHealth")]
    async fn health(&self) -> Json<Probe> {
        passed("ok")
    }

    /// Check that PostgreSQL and Redis answer
    ///
    /// Errors: `service_unavailable`.
    #[oai(path = "/readyz", method = "get", operation_id = "getReadiness")]
    async fn readiness(&self) -> Result<Json<Probe>, ApiError> {
        let db = tokio::time::timeout(self.db_timeout, self.db.ping());
        let (db, redis) = tokio::join!(db, self.redis.ping());
        let silent = match (matches!(db, Ok(Ok(()))), redis.is_ok()) {
            (true, true) => return Ok(passed("ready")),
            (false, true) => "PostgreSQL",
            (true, false) => "Redis",
            (false, false) => "PostgreSQL and Redis",
        };
        Err(ApiError::unavailable(format!("no answer from {silent}")))
    }

    /// Read the metrics in Prometheus' text format
    #[oai(path = "/metrics", method = "get", operation_id = "getMetrics")]
    async fn metrics(&self) -> Result<PlainText<String>, ApiError> {
        self.metrics.render().map(PlainText).map_err(|error| {
            tracing::error!(%error, "cannot render the metrics");
            ApiError::internal()
        })
    }
}
