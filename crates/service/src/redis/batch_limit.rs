//! How many bytes go to Redis in one batch.
//!
//! A batch that outlasts its timeout may still arrive, and would be sent again for ever. It also
//! keeps every other command on its connection waiting. So the limit falls after a timeout, and
//! rises again only while batches are far quicker than that one was.

use std::time::Duration;

use redis::RedisResult;
use tokio::time::Instant;

const MOST: usize = 512 << 10;
const LEAST: usize = 4 << 10;

#[derive(Debug)]
#[non_exhaustive]
pub struct BatchLimit {
    bytes: usize,
    /// How long the latest batch that timed out was waited for.
    timeout: Duration,
}

impl Default for BatchLimit {
    fn default() -> Self {
        Self {
            bytes: MOST,
            timeout: Duration::MAX,
        }
    }
}

impl BatchLimit {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// How many of the entries with these sizes make the next batch, and their bytes. The first
    /// always fits, since it could never be sent otherwise.
    pub fn fit(&self, sizes: impl IntoIterator<Item = usize>) -> (usize, usize) {
        let (mut count, mut bytes) = (0, 0);
        for size in sizes {
            if count > 0 && bytes + size > self.bytes {
                break;
            }
            (count, bytes) = (count + 1, bytes + size);
        }
        (count, bytes)
    }

    /// Learns from the `outcome` of a batch of `bytes`, whose sending has just ended.
    pub fn adjust<T>(&mut self, bytes: usize, began: Instant, outcome: &RedisResult<T>) {
        let took = began.elapsed();
        match outcome {
            Err(error) if error.is_timeout() => {
                self.bytes = (bytes.min(self.bytes) / 4).max(LEAST);
                self.timeout = took;
            }
            Ok(_) if bytes >= self.bytes / 2 && took < self.timeout / 8 => {
                self.bytes = (self.bytes * 2).min(MOST);
            }
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Error, ErrorKind};

    use super::*;

    #[test]
    fn the_limit_falls_after_a_timeout_and_rises_with_quick_full_batches() {
        let ago = |seconds| Instant::now() - Duration::from_secs(seconds);
        let failure = |kind| RedisResult::<()>::Err(Error::from(kind).into());
        let mut limit = BatchLimit::default();
        assert_eq!(limit.fit([MOST / 2; 3]), (2, MOST));
        assert_eq!(limit.fit([MOST + 1, 1]), (1, MOST + 1));

        limit.adjust(MOST, ago(0), &failure(ErrorKind::BrokenPipe));
        assert_eq!(limit.bytes(), MOST);
        limit.adjust(MOST, ago(8), &failure(ErrorKind::TimedOut));
        limit.adjust(MOST / 4, ago(2), &Ok(()));
        limit.adjust(100, ago(0), &Ok(()));
        assert_eq!(limit.bytes(), MOST / 4);

        for _ in 0..3 {
            limit.adjust(limit.bytes(), ago(0), &Ok(()));
        }
        assert_eq!(limit.bytes(), MOST);
    }
}
