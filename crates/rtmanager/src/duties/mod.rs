//! The background loops, one file each. Each is a [`Duty`], which no error or panic ends.

mod consumer;
mod container_cleaner;
mod driver_watcher;
mod log_pruner;
mod prober;
mod reconciler;
mod record_checker;
mod relay;
mod snapshot_pruner;
mod snapshot_sweeper;
mod unreadable_rows;

use std::sync::Arc;

use gamemaster_service::duty::{Duty, perform};
use tokio_util::sync::CancellationToken;

use self::container_cleaner::ContainerCleaner;
use self::driver_watcher::DriverWatcher;
use self::log_pruner::LogPruner;
use self::prober::Prober;
use self::reconciler::Reconciler;
use self::record_checker::RecordChecker;
pub(crate) use self::relay::Relay;
use self::snapshot_pruner::SnapshotPruner;
use self::snapshot_sweeper::SnapshotSweeper;
use crate::operations::Runtimes;

/// Starts every duty. They end at `stop`, and a shutdown waits for them with the operations.
pub(crate) fn spawn_all(runtimes: &Arc<Runtimes>, stop: &CancellationToken) {
    let (job_reader, offset_writer) = consumer::duties(runtimes, stop);
    spawn(runtimes, stop, job_reader);
    spawn(runtimes, stop, offset_writer);
    spawn(runtimes, stop, DriverWatcher(runtimes.driver.clone()));
    spawn(runtimes, stop, Reconciler::new(runtimes, stop));
    spawn(runtimes, stop, ContainerCleaner::new(runtimes, stop));
    spawn(runtimes, stop, LogPruner::new(runtimes));
    spawn(runtimes, stop, SnapshotPruner(runtimes.clone()));
    spawn(runtimes, stop, SnapshotSweeper::new(runtimes, stop));
    spawn(runtimes, stop, Relay::new(runtimes));
    spawn(runtimes, stop, Prober::new(runtimes));
    spawn(runtimes, stop, RecordChecker::new(runtimes));
}

fn spawn(runtimes: &Runtimes, stop: &CancellationToken, duty: impl Duty) {
    runtimes.tasks.spawn(perform(duty, stop.clone()));
}
