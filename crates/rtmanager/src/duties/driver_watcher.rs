//! Keeps the driver watching its containers, so that the reconciler hears of a change at once.

use std::sync::Arc;
use std::time::Duration;

use gamemaster_service::duty::{Duty, Pass};

use crate::driver::Driver;

pub(super) struct DriverWatcher(pub(super) Arc<dyn Driver>);

impl Duty for DriverWatcher {
    const NAME: &str = "driver watcher";
    const REST_AFTER_ERROR: Duration = Duration::from_secs(1);

    async fn pass(&mut self) -> Pass {
        Ok(self.0.watch().await?)
    }
}
