//! Finds the server that takes writes among those that the DSN names.

use std::time::Duration;

use futures_util::future::select_ok;
use sea_orm::sqlx::{self, ConnectOptions, Connection, PgConnection};
use tokio::net::lookup_host;
use tokio::time::{Instant, sleep, timeout};

use super::dsn::Host;
use super::session::{Session, Status};
use super::{Error, Settings};

/// How long a start waits for a connection that others hold, such as the replica that it replaces.
const WAIT_FOR_ROOM: Duration = Duration::from_secs(10);
const RETRY_PAUSE: Duration = Duration::from_millis(100);

/// The least of the limits on our connections, and whose it is. Superusers have only the server's.
const LIMIT: &str = "
    SELECT size, name FROM (
        SELECT rolconnlimit, format('the connection limit of role %I', rolname)
        FROM pg_roles WHERE rolname = session_user AND NOT rolsuper
        UNION ALL
        SELECT datconnlimit, format('the connection limit of database %I', datname)
        FROM pg_database, pg_roles
        WHERE datname = current_database() AND rolname = session_user AND NOT rolsuper
        UNION ALL
        SELECT current_setting('max_connections')::int
               - current_setting('superuser_reserved_connections')::int,
               'max_connections less superuser_reserved_connections'
    ) AS limits (size, name) WHERE size >= 0 ORDER BY size LIMIT 1";

/// A server that took writes when it was last asked.
#[derive(Clone)]
pub(super) struct Primary {
    pub(super) host: Host,
    pub(super) started_at: String,
    pub(super) limit: u32,
    pub(super) limit_name: String,
}

/// Why a host is of no use.
pub(super) struct Refusal {
    pub(super) cause: String,
    /// Whether it has no room for another connection.
    pub(super) is_full: bool,
}

impl Refusal {
    pub(super) fn because(cause: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            is_full: false,
        }
    }
}

impl From<sqlx::Error> for Refusal {
    fn from(error: sqlx::Error) -> Self {
        match error.as_database_error() {
            Some(error) => Self {
                cause: error.message().into(),
                is_full: error.code().as_deref() == Some("53300"),
            },
            None => Self::because(error.to_string()),
        }
    }
}

/// Takes the first host in the DSN's order that can write, as libpq does.
pub(super) async fn find(settings: &Settings) -> Result<Primary, Error> {
    let started = Instant::now();
    loop {
        let mut refusals = Vec::new();
        for host in &settings.dsn.hosts {
            match ask(settings, host, true).await {
                Ok(primary) => return Ok(primary),
                Err(refusal) => refusals.push((host.addr(), refusal)),
            }
        }
        let is_full = refusals.iter().any(|(_, refusal)| refusal.is_full);
        if is_full && started.elapsed() < WAIT_FOR_ROOM {
            sleep(RETRY_PAUSE).await;
            continue;
        }
        let (addrs, mut causes): (Vec<_>, Vec<_>) = (refusals.into_iter())
            .map(|(addr, refusal)| (addr, refusal.cause))
            .unzip();
        causes.extend(settings.dsn.security_note.map(String::from));
        return Err(Error::Connect {
            addr: addrs.join(", "),
            cause: causes.join("; "),
        });
    }
}

/// Asks one host on a connection of its own. A pool would report only that it timed out.
pub(super) async fn ask(
    settings: &Settings,
    host: &Host,
    is_start: bool,
) -> Result<Primary, Refusal> {
    let limit = settings.connect_timeout();
    let hosts = within(limit, async { Ok(addresses(host).await) }).await?;
    let asked = hosts.into_iter().map(|host| {
        Box::pin(async move {
            let mut connection = within(limit, host.options.connect()).await?;
            let found = async {
                if is_start {
                    refuse_shared_sessions(&mut connection, &host, limit).await?;
                }
                // At the start the schema may still have to be migrated, or taken over.
                let session = match is_start {
                    true => settings.session(settings.operation_timeout),
                    false => settings.serving_session(),
                };
                let (status, size, limit_name) =
                    within(limit, inspect(&mut connection, &session)).await?;
                match within(limit, session.obstacle(&mut connection, &status)).await? {
                    Some(obstacle) => Err(Refusal::because(obstacle)),
                    None => Ok(Primary {
                        host,
                        started_at: status.started_at,
                        limit: size.unsigned_abs(),
                        limit_name,
                    }),
                }
            };
            let found = found.await;
            let _ = timeout(limit, connection.close()).await;
            found
        })
    });
    Ok(select_ok(asked).await?.0)
}

pub(super) async fn within<T>(
    limit: Duration,
    work: impl Future<Output = sqlx::Result<T>>,
) -> Result<T, Refusal> {
    let silent = |_| Refusal::because(format!("no answer within {limit:?}"));
    Ok(timeout(limit, work).await.map_err(silent)??)
}

/// A name with several addresses is one host for each, since sqlx would stay with the first that
/// accepts a connection, even a standby's. Any other name is looked up anew for each connection.
async fn addresses(host: &Host) -> Vec<Host> {
    let mut found = Vec::new();
    if host.is_name {
        let addresses = lookup_host((host.options.get_host(), 0)).await;
        found.extend(addresses.into_iter().flatten().map(|addr| addr.ip()));
        found.dedup();
    }
    if found.len() < 2 {
        return vec![host.clone()];
    }
    let pinned = found.into_iter().map(|address| Host {
        options: host.options.clone().hostaddr(address),
        is_name: false,
    });
    pinned.collect()
}

async fn inspect(
    connection: &mut PgConnection,
    session: &Session,
) -> sqlx::Result<(Status, i32, String)> {
    session.apply(connection).await?;
    let status = Status::read(connection).await?;
    let (limit, name) = sqlx::query_as(LIMIT).fetch_one(connection).await?;
    Ok((status, limit, name))
}

/// A pooler does not tell its mode, but in any other than session mode two clients either share a
/// server process or lose theirs. Nothing is set or prepared before, since others would inherit it.
async fn refuse_shared_sessions(
    first: &mut PgConnection,
    host: &Host,
    limit: Duration,
) -> Result<(), Refusal> {
    async fn process(connection: &mut PgConnection, sql: &'static str) -> sqlx::Result<i32> {
        let row = sqlx::Executor::fetch_all(connection, sqlx::raw_sql(sql)).await?;
        sqlx::Row::try_get(row.first().ok_or(sqlx::Error::RowNotFound)?, 0)
    }
    const ASK: &str = "SELECT pg_backend_pid()";
    /// While the pooler has other clients, one round can give each its own process by chance.
    const ROUNDS: usize = 8;

    let compare = async {
        let ours = process(first, ASK).await?;
        let mut second = host.options.connect().await?;
        let theirs = process(&mut second, ASK).await?;
        let mut is_shared = ours == theirs;
        for _ in 0..ROUNDS {
            is_shared = is_shared
                || process(&mut second, "BEGIN; SELECT pg_backend_pid()").await? != theirs
                || process(first, ASK).await? != ours
                || process(&mut second, "COMMIT; SELECT pg_backend_pid()").await? != theirs
                || process(&mut second, ASK).await? != theirs
                || process(first, ASK).await? != ours;
        }
        second.close().await?;
        Ok(is_shared)
    };
    // A limit may leave no room for the second connection, which is no reason to refuse.
    let is_shared = within(limit, compare).await;
    if is_shared.unwrap_or_else(|refusal| refusal.cause.contains("pooling mode")) {
        return Err(Refusal::because(
            "it is a pooler in transaction or statement mode, where the search path, prepared \
             statements and LISTEN do not last. Use session mode (pool_mode = session), or \
             connect directly",
        ));
    }
    Ok(())
}
