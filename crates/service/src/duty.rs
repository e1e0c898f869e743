//! The loop in which each background duty of either service runs. No error or panic ends it,
//! because a loop that died in silence would leave its work undone until the next restart.

use std::{error::Error, future::pending, panic::AssertUnwindSafe, time::Duration};

use futures_util::FutureExt;
use tokio::time::{sleep, timeout};
use tokio_util::{sync::CancellationToken, task::TaskTracker};

/// Why a pass failed. It is only logged, so any error will do.
pub type DutyError = Box<dyn Error + Send + Sync>;
/// The time to rest before the next pass.
pub type Pass = Result<Duration, DutyError>;

/// Work that is repeated for as long as the process lives.
pub trait Duty: Send + 'static {
    /// The value of `duty` in the log.
    const NAME: &str;
    const REST_AFTER_ERROR: Duration = Duration::from_millis(200);
    /// Whether a shutdown may drop a pass at any point. Otherwise it waits for the pass to end.
    const INTERRUPTIBLE: bool = true;

    /// Does the work that there is.
    fn pass(&mut self) -> impl Future<Output = Pass> + Send;

    /// Completes when there is new work, which cuts the rest short.
    fn woken(&mut self) -> impl Future<Output = ()> + Send {
        pending()
    }

    /// Tidies up when the process shuts down.
    fn finish(&mut self) -> impl Future<Output = Result<(), DutyError>> + Send {
        async { Ok(()) }
    }
}

/// Duties that end together.
#[derive(Default)]
pub struct DutyGroup {
    stop: CancellationToken,
    tasks: TaskTracker,
}

impl DutyGroup {
    pub fn spawn(&self, duty: impl Duty) {
        self.tasks.spawn(perform(duty, self.stop.clone()));
    }

    /// Tells the duties to end, without waiting for them.
    pub fn cancel(&self) {
        self.stop.cancel();
    }

    /// Ends the duties, and waits until each has tidied up.
    pub async fn shut_down(&self) {
        self.cancel();
        self.tasks.close();
        self.tasks.wait().await;
    }
}

/// Repeats `duty` until `stop` is cancelled, and then lets it tidy up.
pub async fn perform<D: Duty>(mut duty: D, stop: CancellationToken) {
    if D::INTERRUPTIBLE {
        stop.run_until_cancelled(repeat(&mut duty, &stop)).await;
    } else {
        repeat(&mut duty, &stop).await;
    }
    if let Err(error) = duty.finish().await {
        tracing::warn!(duty = D::NAME, %error, "a background duty could not tidy up");
    }
}

async fn repeat<D: Duty>(duty: &mut D, stop: &CancellationToken) {
    // An outage is logged when it begins and when it ends. A line for each try would flood the log.
    let mut last_error = None;
    while !stop.is_cancelled() {
        let pass = AssertUnwindSafe(duty.pass()).catch_unwind().await;
        match pass.unwrap_or_else(|_| Err("it panicked".into())) {
            Ok(rest) => {
                if last_error.take().is_some() {
                    tracing::info!(duty = D::NAME, "a background duty works again");
                }
                if rest.is_zero() {
                    tokio::task::yield_now().await;
                } else {
                    stop.run_until_cancelled(timeout(rest, duty.woken())).await;
                }
            }
            Err(error) => {
                let error = error.to_string();
                if last_error.as_ref() != Some(&error) {
                    tracing::warn!(duty = D::NAME, error, "a background duty failed");
                }
                last_error = Some(error);
                stop.run_until_cancelled(sleep(D::REST_AFTER_ERROR)).await;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

    use super::*;

    struct Faulty {
        passes: u32,
        report: UnboundedSender<&'static str>,
    }

    impl Duty for Faulty {
        const NAME: &str = "faulty";
        const REST_AFTER_ERROR: Duration = Duration::from_millis(1);

        async fn pass(&mut self) -> Pass {
            self.passes += 1;
            match self.passes {
                1 => panic!("the first pass panics"),
                2 => Err("the second pass fails".into()),
                _ => {
                    self.report.send("worked")?;
                    Ok(Duration::from_secs(3600))
                }
            }
        }

        async fn finish(&mut self) -> Result<(), DutyError> {
            Ok(self.report.send("finished")?)
        }
    }

    #[tokio::test]
    async fn a_duty_outlives_a_panic_and_an_error_and_tidies_up_at_the_end() {
        let (report, mut reports) = unbounded_channel();
        let group = DutyGroup::default();
        group.spawn(Faulty { passes: 0, report });
        assert_eq!(reports.recv().await, Some("worked"));
        group.shut_down().await;
        assert_eq!(reports.recv().await, Some("finished"));
    }
}
