//! Whether a job that has failed is tried again, and when.

use std::time::Duration;

use gamemaster_entities::Job;

const QUICK_BACKOFF: Duration = Duration::from_millis(250);
const MAX_BACKOFF: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub(crate) struct RetryPolicy {
    /// The attempts of one round. An operator's retry grants another round.
    pub(crate) max_attempts: i32,
    pub(crate) first_backoff: Duration,
}

impl RetryPolicy {
    /// The pause that follows the attempt which has just failed, or `None` if it was the last.
    /// `jitter` is a factor near 1 that keeps jobs which failed together from retrying together.
    pub(crate) fn backoff(self, job: &Job, jitter: f64) -> Option<Duration> {
        if job.failed_attempts + 1 >= job.max_attempts {
            return None;
        }
        // An operator's retry raises `max_attempts`, and starts again from the shortest pause.
        let earlier_rounds = (job.max_attempts - self.max_attempts).max(0);
        let doublings = (job.failed_attempts - earlier_rounds).clamp(0, 30);
        if job.quick_retries {
            return Some(QUICK_BACKOFF.saturating_mul(1 << doublings));
        }
        let pause = self.first_backoff.saturating_mul(1 << doublings);
        Some(pause.min(MAX_BACKOFF).mul_f64(jitter).min(MAX_BACKOFF))
    }
}

#[cfg(test)]
mod tests {
    use gamemaster_entities::{JobKind, JobState, testing::GameBuilder};

    use super::*;

    #[test]
    fn the_pause_doubles_up_to_a_minute_until_the_attempts_are_spent() {
        let policy = RetryPolicy {
            max_attempts: 10,
            first_backoff: Duration::from_secs(1),
        };
        // Attempts that failed before, attempts allowed, whether a caller waits, jitter, pause.
        for (failed, allowed, quick, jitter, millis) in [
            (0, 10, false, 1.0, Some(1000)),
            (3, 10, false, 1.0, Some(8000)),
            (3, 10, false, 0.75, Some(6000)),
            (8, 10, false, 1.25, Some(60_000)),
            (9, 10, false, 1.0, None),
            (10, 20, false, 1.0, Some(1000)),
            (1, 3, true, 1.25, Some(500)),
            (2, 3, true, 1.0, None),
        ] {
            let game = GameBuilder::new().job(JobKind::Patch, JobState::Running);
            let mut job = game.build().jobs.remove(0);
            (job.failed_attempts, job.max_attempts, job.quick_retries) = (failed, allowed, quick);
            let pause = policy.backoff(&job, jitter);
            assert_eq!(
                pause,
                millis.map(Duration::from_millis),
                "{failed} of {allowed}"
            );
        }
    }
}
