//! Keeps this replica in the list of live workers that operators see.

use std::{sync::Arc, time::Duration};

use gamemaster_entities::{Queue, WorkerLoad};

use crate::{
    Context,
    duty::{Duty, Pass},
};

#[derive(Default)]
pub(crate) struct Presence {
    tidied: bool,
}

impl Duty for Presence {
    const NAME: &str = "presence";

    async fn pass(&mut self, cx: &Arc<Context>) -> Pass {
        if !self.tidied {
            cx.store.forget_workers(&cx.name).await?;
            self.tidied = true;
        }
        let load = |&queue| WorkerLoad {
            queue,
            concurrency: cx.settings.concurrency(queue) as i32,
            running: cx.underway[queue].len() as i32,
        };
        let loads: Vec<WorkerLoad> = Queue::ALL.iter().map(load).collect();
        cx.store.report_workers(&cx.name, &loads).await?;
        Ok(Duration::from_secs(3))
    }

    async fn finish(&mut self, cx: &Arc<Context>) -> Pass {
        cx.store.forget_workers(&cx.name).await?;
        Ok(Duration::ZERO)
    }
}
