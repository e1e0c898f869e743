//! The one call that is made to an engine.

use std::error::Error;
use std::time::Duration;

#[derive(Clone)]
pub(crate) struct HealthCheck(reqwest::Client);

pub(crate) struct ProbeFailure {
    /// This is 0 when there was no answer.
    pub(crate) status: u16,
    pub(crate) error: String,
}

impl HealthCheck {
    pub(crate) fn new(timeout: Duration) -> reqwest::Result<Self> {
        // A kept connection would hide an engine that accepts no new ones.
        let client = reqwest::Client::builder()
            .pool_max_idle_per_host(0)
            .redirect(reqwest::redirect::Policy::none())
            .tls_certs_only([])
            .no_proxy()
            .timeout(timeout);
        client.build().map(Self)
    }

    pub(crate) async fn ask(&self, endpoint: &str) -> Result<(), ProbeFailure> {
        match self.0.get(format!("{endpoint}/healthz")).send().await {
            Ok(reply) if reply.status().is_success() => Ok(()),
            Ok(reply) => Err(ProbeFailure {
                status: reply.status().as_u16(),
                error: format!("answered {}", reply.status()),
            }),
            Err(error) => {
                let causes = std::iter::successors(Some(&error as &dyn Error), |&e| e.source());
                Err(ProbeFailure {
                    status: 0,
                    error: causes.last().map(ToString::to_string).unwrap_or_default(),
                })
            }
        }
    }
}
