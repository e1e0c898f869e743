//! A second record of each turn call, in Redis.
//!
//! A failover of PostgreSQL can lose a call's record while the engine still works on it, and the
//! engine's status does not show that. The mark does, until it expires with the call.

use std::{sync::LazyLock, time::Duration};

use gamemaster_entities::{Runtime, Time};
use gamemaster_service::redis::Redis;
use redis::{RedisResult, Script};

/// A key of another type holds nothing of ours, and reads as no mark.
static READ: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local mark = redis.pcall('GET', KEYS[1]) return type(mark) == 'string' and mark or ''",
    )
});
/// Redis lets a script that has begun with a deletion go on at `maxmemory`. So turns need not wait for
/// memory, and their marks exceed the limit by one small key for each game.
static REPLACE: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local mark = redis.pcall('GET', KEYS[1])
         if (type(mark) == 'string' and mark or '') ~= ARGV[1] then return false end
         redis.call('DEL', KEYS[1])
         redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3])
         return true",
    )
});

/// A game's mark as it was read, which may be none.
pub(crate) struct CallMark(Vec<u8>);

impl CallMark {
    /// When the marked call was recorded, if it is for the game's next turn and has not ended.
    pub(crate) fn sent_at(&self, game: &Runtime) -> Option<Time> {
        let micros = str::from_utf8(&self.0).ok()?.strip_prefix(&prefix(game))?;
        Time::from_timestamp_micros(micros.parse().ok()?)
    }
}

pub(crate) struct CallMarks {
    pub(crate) redis: Redis,
    pub(crate) lifetime: Duration,
}

impl CallMarks {
    pub(crate) async fn read(&self, game: &Runtime) -> RedisResult<CallMark> {
        let mark = READ
            .key(key(game))
            .invoke_async(&mut self.redis.shared())
            .await?;
        Ok(CallMark(mark))
    }

    /// Marks a call for the game's next turn, and says whether it did. It does not if the mark has
    /// changed since it was `seen`, since after a failover two workers may both hold the turn.
    pub(crate) async fn set(
        &self,
        game: &Runtime,
        seen: &CallMark,
        sent_at: Time,
    ) -> RedisResult<bool> {
        self.replace(key(game), seen.0.clone(), mark(game, sent_at))
            .await
    }

    /// Notes that the call has ended, without waiting for Redis. If that is lost, the mark expires.
    ///
    /// The mark is changed and not deleted. Otherwise a worker that saw no mark before this call
    /// could still set its own after it.
    pub(crate) fn close(&self, game: &Runtime, sent_at: Time) {
        let open = mark(game, sent_at);
        let closed = format!("{open} over");
        tokio::spawn(self.replace(key(game), open.into_bytes(), closed));
    }

    fn replace(
        &self,
        key: String,
        old: Vec<u8>,
        new: String,
    ) -> impl Future<Output = RedisResult<bool>> + use<> {
        let millis = self.lifetime.as_millis().clamp(1, u32::MAX.into()) as u64;
        let mut connection = self.redis.shared();
        async move {
            REPLACE
                .key(key)
                .arg(old)
                .arg(new)
                .arg(millis)
                .invoke_async(&mut connection)
                .await
        }
    }
}

fn mark(game: &Runtime, sent_at: Time) -> String {
    format!("{}{}", prefix(game), sent_at.timestamp_micros())
}

fn key(game: &Runtime) -> String {
    format!("gamemaster:turn_call:{}", game.game_id)
}

/// The time of the registration tells the game from an earlier one that had its id.
fn prefix(game: &Runtime) -> String {
    format!(
        "{} {} ",
        game.created_at.timestamp_micros(),
        game.current_turn + 1
    )
}
