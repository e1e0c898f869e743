//! The background duties, one file each.

mod consumer;
mod prober;
mod reconciler;
pub(crate) mod relay;
mod sweeper;

use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use crate::error::Result;
use crate::operations::Runtimes;

/// After trouble with a store or with Docker.
const RETRY_PAUSE: Duration = Duration::from_secs(1);

pub(crate) fn spawn(runtimes: &Arc<Runtimes>, stop: &CancellationToken) {
    let tasks = &runtimes.tasks;
    tasks.spawn(consumer::run(runtimes.clone(), stop.clone()));
    tasks.spawn(reconciler::run(runtimes.clone(), stop.clone()));
    tasks.spawn(sweeper::run(runtimes.clone(), stop.clone()));
    tasks.spawn(relay::run(runtimes.clone(), stop.clone()));
    // It holds no lease, so it may be cut off anywhere.
    tasks.spawn(
        stop.clone()
            .run_until_cancelled_owned(prober::run(runtimes.clone())),
    );
}

/// Whether the pause ended before the shutdown began.
async fn pause(stop: &CancellationToken, time: Duration) -> bool {
    stop.run_until_cancelled(tokio::time::sleep(time))
        .await
        .is_some()
}

/// A failed pass is logged, and the next one makes up for it.
fn logged<T>(worker: &str, pass: Result<T>) -> Option<T> {
    pass.inspect_err(|error| tracing::warn!(worker, %error, "a background pass failed"))
        .ok()
}
