//! The loop that every background duty runs in. No error or panic ends it.

use std::{error::Error, panic::AssertUnwindSafe, sync::Arc, time::Duration};

use futures_util::FutureExt;
use tokio::{sync::Notify, time::sleep};
use tokio_util::sync::CancellationToken;

use crate::Context;

/// How long a lost signal can go unnoticed.
pub(crate) const POLL: Duration = Duration::from_secs(1);
const PAUSE_AFTER_TROUBLE: Duration = Duration::from_millis(200);

pub(crate) type Trouble = Box<dyn Error + Send + Sync>;
/// The time to rest before the next pass.
pub(crate) type Pass = Result<Duration, Trouble>;

pub(crate) trait Duty: Send + 'static {
    const NAME: &str;

    /// What cuts its rest short.
    fn alarm<'a>(&self, _cx: &'a Context) -> Option<&'a Notify> {
        None
    }

    /// Does the work that there is. It may be dropped at any point.
    fn pass(&mut self, cx: &Arc<Context>) -> impl Future<Output = Pass> + Send;

    /// Tidies up when the replica shuts down.
    fn finish(&mut self, _cx: &Arc<Context>) -> impl Future<Output = Pass> + Send {
        async { Ok(Duration::ZERO) }
    }
}

pub(crate) async fn perform<D: Duty>(mut duty: D, cx: Arc<Context>, stop: CancellationToken) {
    stop.run_until_cancelled(repeat(&mut duty, &cx)).await;
    if let Err(error) = duty.finish(&cx).await {
        tracing::warn!(duty = D::NAME, %error, "a background duty could not tidy up");
    }
}

async fn repeat<D: Duty>(duty: &mut D, cx: &Arc<Context>) {
    // An outage is logged when it begins and when it ends, not at each try.
    let mut last_trouble = None;
    loop {
        let pass = AssertUnwindSafe(duty.pass(cx)).catch_unwind().await;
        match pass.unwrap_or_else(|_| Err("it panicked".into())) {
            Ok(rest) => {
                if last_trouble.take().is_some() {
                    tracing::info!(duty = D::NAME, "a background duty works again");
                }
                match duty.alarm(cx) {
                    _ if rest.is_zero() => tokio::task::yield_now().await,
                    Some(alarm) => drop(tokio::time::timeout(rest, alarm.notified()).await),
                    None => sleep(rest).await,
                }
            }
            Err(error) => {
                let error = error.to_string();
                if last_trouble.as_ref() != Some(&error) {
                    tracing::warn!(duty = D::NAME, error, "a background duty failed");
                }
                last_trouble = Some(error);
                sleep(PAUSE_AFTER_TROUBLE).await;
            }
        }
    }
}
