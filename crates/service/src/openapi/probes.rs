//! The routes that an orchestrator and a scraper call. Readiness asks only our
//! own stores, so that a neighbour's outage does not take us out of rotation.

use poem::Request;
use poem_openapi::payload::PlainText;
use poem_openapi::{Object, OpenApi, Tags};

use super::Json;
use crate::http::{ApiError, Probes};
use crate::postgres::Pool;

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

    /// Check that this replica can write to PostgreSQL and Redis
    ///
    /// Errors: `service_unavailable`.
    #[oai(path = "/readyz", method = "get", operation_id = "getReadiness")]
    async fn readiness(&self, request: &Request) -> Result<Json<Probe>, ApiError> {
        if crate::process::is_leaving() {
            return Err(ApiError::unavailable("this replica is shutting down"));
        }
        let pool = request.data::<Pool>().cloned();
        let pool = pool.unwrap_or_else(|| self.db.clone().into());
        let (db, redis) = tokio::join!(pool.check_writable(self.db_timeout), self.redis.ping());
        let problem = match (db, redis) {
            (Ok(()), Ok(())) => return Ok(passed("ready")),
            (Err(db), Ok(())) => format!("cannot write to PostgreSQL: {db}"),
            (Ok(()), Err(redis)) => format!("cannot write to Redis: {redis}"),
            (Err(db), Err(redis)) => format!("cannot write to PostgreSQL and Redis: {db}; {redis}"),
        };
        Err(ApiError::unavailable(problem))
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
