//! A second record of each turn call, in Redis.
//!
//! A failover of PostgreSQL can lose a call's record while the engine still works on it, and the
//! engine's status does not show that. The mark does, until it expires with the call.

use std::{sync::LazyLock, time::Duration};

use gamemaster_entities::{Runtime, Time};
use gamemaster_service::redis::Redis;
use redis::{ErrorKind, RedisResult, Script};
use tokio::sync::oneshot;

use crate::backlog::Backlog;

/// Gives each key's mark, and replaces it if it is the expected one and a new one is given. A key of
/// another type holds nothing of ours, and reads as no mark.
///
/// Redis lets a script whose first write is a deletion go on at `maxmemory`. So turns need not wait for
/// memory, and their marks exceed the limit by one small key for each game.
static EXCHANGE: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "local marks, has_deleted = {}, false
         for place, key in ipairs(KEYS) do
             local mark, expected, new = redis.pcall('GET', key), ARGV[2 * place], ARGV[2 * place + 1]
             marks[place] = type(mark) == 'string' and mark or ''
             if new ~= '' and marks[place] == expected then
                 has_deleted = has_deleted or redis.call('DEL', key)
                 redis.call('SET', key, new, 'PX', ARGV[1])
             end
         end
         return marks",
    )
});

/// One game's part in a run of the script. Without a `new` mark it only reads.
struct Exchange {
    key: String,
    expected: Vec<u8>,
    new: String,
    found: oneshot::Sender<RedisResult<Vec<u8>>>,
}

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
    /// With how long a mark lasts.
    redis: (Redis, Duration),
    backlog: Backlog<Exchange>,
}

impl CallMarks {
    pub(crate) fn new(redis: Redis, lifetime: Duration) -> Self {
        Self {
            redis: (redis, lifetime),
            backlog: Backlog::default(),
        }
    }

    pub(crate) async fn read(&self, game: &Runtime) -> RedisResult<CallMark> {
        self.exchange(game, Vec::new(), String::new())
            .await
            .map(CallMark)
    }

    /// Marks a call for the game's next turn, and says whether it did. It does not if the mark has
    /// changed since it was `seen`, since after a failover two workers may both hold the turn.
    pub(crate) async fn set(
        &self,
        game: &Runtime,
        seen: &CallMark,
        sent_at: Time,
    ) -> RedisResult<bool> {
        let found = self.exchange(game, seen.0.clone(), mark(game, sent_at));
        Ok(found.await? == seen.0)
    }

    /// Notes that the call has ended, without waiting for Redis. If that is lost, the mark expires.
    ///
    /// The mark is changed and not deleted. Otherwise a worker that saw no mark before this call
    /// could still set its own after it.
    pub(crate) fn close(&self, game: &Runtime, sent_at: Time) {
        let open = mark(game, sent_at);
        let closed = format!("{open} over");
        drop(self.exchange(game, open.into_bytes(), closed));
    }

    /// Gives the mark that was found. The exchange takes place even if nobody waits for that.
    fn exchange(
        &self,
        game: &Runtime,
        expected: Vec<u8>,
        new: String,
    ) -> impl Future<Output = RedisResult<Vec<u8>>> + use<> {
        let (key, (found, heard)) = (key(game), oneshot::channel());
        let exchange = Exchange {
            key,
            expected,
            new,
            found,
        };
        self.backlog.submit(exchange, &self.redis, exchange_all);
        async {
            let unanswered = |_| Err((ErrorKind::Client, "Redis gave no mark").into());
            heard.await.unwrap_or_else(unanswered)
        }
    }
}

async fn exchange_all((redis, lifetime): (Redis, Duration), batch: Vec<Exchange>) {
    let mut call = EXCHANGE.arg(lifetime.as_millis().clamp(1, u32::MAX.into()) as u64);
    for exchange in &batch {
        call.key(&exchange.key)
            .arg(&exchange.expected)
            .arg(&exchange.new);
    }
    let marks: RedisResult<Vec<Vec<u8>>> = call.invoke_async(&mut redis.shared()).await;
    let found: Vec<_> = match marks {
        Ok(marks) => marks.into_iter().map(Ok).collect(),
        Err(error) => vec![Err(error); batch.len()],
    };
    for (exchange, found) in batch.into_iter().zip(found) {
        let _ = exchange.found.send(found);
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
