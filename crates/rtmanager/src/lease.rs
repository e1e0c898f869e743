//! One operation at a time per game, across processes. The lease is short so that a crash does not
//! block a game for long, and renewed so that a pull may take as long as it needs.

use std::sync::LazyLock;
use std::time::Duration;

use gamemaster_entities::values::GameId;
use gamemaster_service::redis::Redis;
use redis::{RedisResult, Script};
use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use crate::error::{Because, Code, Result};

static TAKE: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "if redis.call('SET', KEYS[1], ARGV[1], 'NX', 'PX', ARGV[2]) then return false end
         return redis.call('GET', KEYS[1])",
    )
});

/// An expiry of 0 deletes the key.
static EXPIRE_IF_OURS: LazyLock<Script> = LazyLock::new(|| {
    Script::new(
        "if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
         return redis.call('PEXPIRE', KEYS[1], ARGV[2])",
    )
});

pub(crate) struct Lease {
    claim: Claim,
    renewal: AbortOnDropHandle<()>,
}

#[allow(clippy::large_enum_variant, reason = "it is taken apart at once")]
pub(crate) enum Acquisition {
    Taken(Lease),
    /// Another operation has the lease, for the purpose that is given.
    Busy(String),
}

#[derive(Clone)]
struct Claim {
    redis: Redis,
    key: String,
    token: String,
    ttl: Duration,
}

impl Lease {
    pub(crate) async fn take(
        redis: &Redis,
        game: &GameId,
        purpose: &str,
        ttl: Duration,
    ) -> Result<Acquisition> {
        let claim = Claim {
            redis: redis.clone(),
            key: format!("rtmanager:game_lease:{game}"),
            token: format!("{purpose}:{}", Uuid::new_v4()),
            ttl,
        };
        if let Some(holder) = claim.run::<Option<String>>(&TAKE, ttl).await? {
            let purpose = holder.split(':').next().unwrap_or_default();
            return Ok(Acquisition::Busy(purpose.to_owned()));
        }
        let renewal = AbortOnDropHandle::new(tokio::spawn(claim.clone().keep()));
        Ok(Acquisition::Taken(Self { claim, renewal }))
    }

    /// Call this after a long wait and before touching an engine, since another operation may have
    /// taken the game meanwhile.
    pub(crate) async fn confirm(&self) -> Result<()> {
        if self.claim.renew().await? {
            return Ok(());
        }
        Err(Code::Conflict.because("the game's lease was lost during the operation; try again"))
    }

    pub(crate) async fn release(self) {
        drop(self.renewal);
        let released = self.claim.run::<bool>(&EXPIRE_IF_OURS, Duration::ZERO);
        if let Err(error) = released.await {
            tracing::warn!(%error, "cannot release the lease; it will expire");
        }
    }
}

impl Claim {
    async fn run<T: redis::FromRedisValue>(
        &self,
        script: &Script,
        ttl: Duration,
    ) -> RedisResult<T> {
        let mut call = script.key(&self.key);
        call.arg(&self.token).arg(ttl.as_millis() as u64);
        call.invoke_async(&mut self.redis.shared()).await
    }

    async fn renew(&self) -> RedisResult<bool> {
        self.run(&EXPIRE_IF_OURS, self.ttl).await
    }

    async fn keep(self) {
        loop {
            tokio::time::sleep(self.ttl / 4).await;
            if let Ok(false) = self.renew().await {
                return;
            }
        }
    }
}
