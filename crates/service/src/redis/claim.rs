//! Keeps two installations of a service off one Redis database, where each would take the other's
//! deliveries and offsets.
//!
//! An installation is named by its schema, its database, and the moment at which its PostgreSQL
//! server started. Replicas agree on that name. A copy of the database has another, which no id
//! stored in a table could give it. A failover or a restart of PostgreSQL changes the name as well:
//! running replicas then carry the claim over, and one that nobody renews expires.

use std::sync::LazyLock;
use std::time::Duration;

use redis::Script;
use sea_orm::{ConnectionTrait, DbBackend, Statement};
use tokio::time::{Instant, sleep, timeout};

use super::handle::Redis;
use crate::duty::DutyError;
use crate::postgres::Pool;

const RENEW_EVERY: Duration = Duration::from_secs(1);
const LIFETIME: Duration = Duration::from_secs(4);
/// Another's claim that stands for this long has been renewed meanwhile, so its holder is live.
const REFUSE_AFTER: Duration = Duration::from_secs(5);
const RETRY_AFTER: Duration = Duration::from_millis(200);

/// A standby gives no row, so a replica that a failover has left behind on one renews nothing.
const NAME: &str = "
    SELECT format('%s.%s@%s', current_database(), current_schema(),
                  extract(epoch FROM pg_postmaster_start_time())) AS name,
           (extract(epoch FROM now()) * 1000)::bigint AS now
    WHERE NOT pg_is_in_recovery()";

static CLAIM: LazyLock<Script> = LazyLock::new(|| Script::new(include_str!("claim.lua")));

/// Another installation is live on the same Redis database.
#[derive(Debug, thiserror::Error)]
#[error(
    "Redis database {db} is in use by another installation, whose PostgreSQL database and schema \
     are {holder}, where ours are {ours} (after the @ is the start time of the server). Give each \
     installation its own number in {prefix}_REDIS_DB or {prefix}_REDIS_URL, or its own Redis"
)]
pub struct InUse {
    db: i64,
    holder: String,
    ours: String,
    prefix: String,
}

/// This installation's hold on its Redis database.
pub struct Claim {
    redis: Redis,
    db: Pool,
    db_timeout: Duration,
    /// Since when the installation has held it, in milliseconds by PostgreSQL's clock.
    since: Option<i64>,
}

impl Claim {
    /// Waits a few seconds for another installation's claim to expire. If a store cannot say who
    /// holds it, the service may start, and [`keep`](Self::keep) finds out later.
    pub async fn take(redis: &Redis, db: &Pool, db_timeout: Duration) -> Result<Self, InUse> {
        let mut claim = Self {
            redis: redis.clone(),
            db: db.clone(),
            db_timeout,
            since: None,
        };
        claim.insist().await?;
        Ok(claim)
    }

    /// Renews the claim, and returns only if the service has to stop. A second installation can get
    /// in while Redis is empty or the first has no PostgreSQL. The one that came later then yields.
    pub async fn keep(mut self) -> InUse {
        loop {
            sleep(RENEW_EVERY).await;
            if let Err(in_use) = self.insist().await {
                return in_use;
            }
        }
    }

    async fn insist(&mut self) -> Result<(), InUse> {
        let mut first_refused = None;
        loop {
            let asked = Instant::now();
            match self.renew().await {
                Ok(None) => return Ok(()),
                Ok(Some(in_use)) => {
                    let first = *first_refused.get_or_insert_with(Instant::now);
                    if asked.saturating_duration_since(first) >= REFUSE_AFTER {
                        return Err(in_use);
                    }
                }
                Err(error) => {
                    tracing::debug!(%error, "cannot renew the claim on the Redis database");
                    return Ok(());
                }
            }
            sleep(RETRY_AFTER).await;
        }
    }

    async fn renew(&mut self) -> Result<Option<InUse>, DutyError> {
        let query = Statement::from_string(DbBackend::Postgres, NAME);
        let row = timeout(self.db_timeout, self.db.query_one_raw(query)).await??;
        let row = row.ok_or("PostgreSQL is a standby")?;
        let (ours, now): (String, i64) = (row.try_get("", "name")?, row.try_get("", "now")?);

        let service = &self.redis.settings().service;
        let since = self.since.map(|since| since.to_string());
        let mut call = CLAIM.key(format!("{service}:installation"));
        call.arg(&ours).arg(since.unwrap_or_default());
        call.arg(now).arg(LIFETIME.as_millis() as u64);
        let (since, holder): (i64, String) = call.invoke_async(&mut self.redis.shared()).await?;
        if holder == ours {
            self.since = Some(since);
            return Ok(None);
        }
        Ok(Some(InUse {
            db: self.redis.db(),
            holder,
            ours,
            prefix: service.to_ascii_uppercase(),
        }))
    }
}
