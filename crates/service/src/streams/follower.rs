//! Follows streams through failovers and losses of Redis's data.

use std::time::Duration;

use redis::RedisResult;
use redis::aio::ConnectionManager;
use tokio_util::sync::CancellationToken;

use super::entries::{Batch, read};
use super::position;
use crate::redis::Redis;

/// A blocking reader of `N` streams, on a connection of its own.
pub struct Follower<const N: usize> {
    redis: Redis,
    streams: [String; N],
    offset_keys: [String; N],
    block: Duration,
    /// It is given up at any error, and when the token says that its server has been replaced.
    connection: Option<(ConnectionManager, CancellationToken)>,
}

impl<const N: usize> Follower<N> {
    /// In `offset_keys` the caller stores the id of the last entry that it has dealt with.
    pub fn new(
        redis: Redis,
        streams: [String; N],
        offset_keys: [String; N],
        block: Duration,
    ) -> Self {
        Self {
            redis,
            streams,
            offset_keys,
            block,
            connection: None,
        }
    }

    /// Up to `count` entries of each stream that has any after its id in `after`. An id from a
    /// history that Redis has lost is moved back instead, and then no entry is given.
    pub async fn next(&mut self, after: &mut [String; N], count: usize) -> RedisResult<Vec<Batch>> {
        let redis = self.redis.clone();
        redis.until_replaced(self.read(after, count)).await
    }

    async fn read(&mut self, after: &mut [String; N], count: usize) -> RedisResult<Vec<Batch>> {
        let kept = self.connection.take();
        let (mut connection, replaced, block) = match kept {
            Some((kept, replaced)) if !replaced.is_cancelled() => (kept, replaced, self.block),
            _ => {
                let replaced = self.redis.replacement();
                let connection = self.redis.dedicated(self.block).await?;
                // The first read does not wait, since it may be for ids that are far off.
                (connection, replaced, Duration::ZERO)
            }
        };
        let mut batches = read(&mut connection, &self.streams, after, count, block).await?;
        // This comes second, because Redis may have been emptied while the read waited.
        for (index, from) in after.iter_mut().enumerate() {
            let (stream, offset_key) = (&self.streams[index], &self.offset_keys[index]);
            if let Some(to) = position::rewound(&mut connection, stream, offset_key, from).await? {
                tracing::warn!(
                    stream,
                    from = from.as_str(),
                    to,
                    "Redis has lost the entry that was read last: reading from an earlier one"
                );
                *from = to;
                batches.clear();
            }
        }
        self.connection = Some((connection, replaced));
        Ok(batches)
    }
}
