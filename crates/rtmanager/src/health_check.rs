//! The one call that is made to an engine.

use std::error::Error;
use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::limits::{Files, Limit, Places, Resolver, Shortage};
use tokio::time::sleep;

const WHILE_WE_ARE_SHORT: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub(crate) struct HealthCheck {
    client: reqwest::Client,
    places: Arc<Places>,
}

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
            .dns_resolver(Arc::new(Resolver::new(timeout / 2)))
            // Without it, a name's second address is never tried after a silent one.
            .connect_timeout(timeout)
            .timeout(timeout);
        let places = Places::new(Files::shares().engine_calls, Limit::EngineCalls);
        Ok(Self {
            client: client.build()?,
            places: Arc::new(places),
        })
    }

    /// It outlasts a shortage of ours, so a failure is always the engine's.
    pub(crate) async fn ask(&self, endpoint: &str) -> Result<(), ProbeFailure> {
        let _place = self.places.take(endpoint).await;
        loop {
            let (status, error) = match self.client.get(format!("{endpoint}/healthz")).send().await
            {
                Ok(reply) if reply.status().is_success() => return Ok(()),
                Ok(reply) => (
                    reply.status().as_u16(),
                    format!("answered {}", reply.status()),
                ),
                Err(error) if Shortage::behind(&error).is_some() => {
                    sleep(WHILE_WE_ARE_SHORT).await;
                    continue;
                }
                Err(error) => {
                    let causes = std::iter::successors(Some(&error as &dyn Error), |&e| e.source());
                    (
                        0,
                        causes.last().map(ToString::to_string).unwrap_or_default(),
                    )
                }
            };
            return Err(ProbeFailure { status, error });
        }
    }
}
