//! Removes the containers that have been stopped for longer than the retention.

use std::sync::Arc;

use tokio_util::sync::CancellationToken;

use super::{logged, pause};
use crate::operations::{Request, Runtimes};
use crate::store::{OpSource, Origin};

pub(super) async fn run(runtimes: Arc<Runtimes>, stop: CancellationToken) {
    let origin = Origin {
        source: OpSource::AutoTtl,
        reference: None,
    };
    loop {
        let expired = runtimes
            .store
            .stopped_before(runtimes.retention_cutoff())
            .await;
        for record in logged("sweeper", expired).unwrap_or_default() {
            if stop.is_cancelled() {
                return;
            }
            // A game that is busy or fails is left for the next pass.
            runtimes
                .try_perform(&record.game_id, &Request::Cleanup, &origin)
                .await;
        }
        if !pause(&stop, runtimes.settings.cleanup_interval).await {
            return;
        }
    }
}
