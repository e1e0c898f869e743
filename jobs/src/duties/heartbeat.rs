//! Keeps this replica in the list of live workers that operators see.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Queue, Store, WorkerLoad};
use gamemaster_service::duty::{Duty, DutyError, Pass};
use tokio_util::task::TaskTracker;

use crate::{settings::Settings, signals::PerQueue};

pub(crate) struct Heartbeat {
    pub(crate) replica: Arc<str>,
    pub(crate) store: Store,
    pub(crate) settings: Arc<Settings>,
    pub(crate) underway: Arc<PerQueue<TaskTracker>>,
    /// Whether the rows of replicas that are long gone have been deleted, which is done once.
    pub(crate) tidied: bool,
}

impl Duty for Heartbeat {
    const NAME: &str = "heartbeat";

    async fn pass(&mut self) -> Pass {
        if !self.tidied {
            self.store.forget_workers(&self.replica).await?;
            self.tidied = true;
        }
        let load = |&queue| WorkerLoad {
            queue,
            concurrency: self.settings.concurrency(queue) as i32,
            running: self.underway[queue].len() as i32,
        };
        let loads: Vec<WorkerLoad> = Queue::ALL.iter().map(load).collect();
        self.store.report_workers(&self.replica, &loads).await?;
        Ok(Duration::from_secs(3))
    }

    async fn finish(&mut self) -> Result<(), DutyError> {
        self.store.forget_workers(&self.replica).await?;
        Ok(())
    }
}
