//! Fills in the engines' addresses that are missing, as for the games that release 0.1.0 has
//! registered. Each registration reads every game that has none, so many of them would slow it down.

use std::time::Duration;

use gamemaster_entities::Store;
use gamemaster_service::duty::{Duty, Pass};
use tokio::time::Instant;

const REST: Duration = Duration::from_secs(30);

pub(crate) struct AddressFiller {
    pub(crate) store: Store,
}

impl Duty for AddressFiller {
    const NAME: &str = "address filler";
    const REST_AFTER_ERROR: Duration = REST;

    async fn pass(&mut self) -> Pass {
        let began = Instant::now();
        let filled = self.store.fill_engine_addresses().await?;
        // It takes a third of one connection's time at most, since turns come first.
        Ok(if filled > 0 {
            began.elapsed() * 2
        } else {
            REST
        })
    }
}
