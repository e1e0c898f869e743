//! The PostgreSQL pool and migrations. The pool is built with sqlx directly,
//! because SeaORM's own set-up ignores `search_path` in the DSN and quotes a bad
//! DSN, password included, in its error.

mod migrations;

use std::num::NonZeroU32;
use std::time::Duration;

use sea_orm::sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sea_orm::sqlx::{ConnectOptions, Connection};
use sea_orm::{DatabaseConnection, DbErr};
use url::Url;

pub use self::migrations::{SqlStep, migrate};
use crate::settings::{Reader, Setting};

const PING_AFTER_IDLE: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot connect to PostgreSQL at {addr}: {cause}")]
    Connect { addr: String, cause: String },
    #[error("cannot migrate the database: {0}")]
    Migrate(DbErr),
}

#[derive(Clone)]
pub struct Settings {
    pub operation_timeout: Duration,
    options: PgConnectOptions,
    /// Never empty. Our tables are in the first schema.
    search_path: Vec<String>,
    max_open: NonZeroU32,
    kept_warm: u32,
    max_lifetime: Duration,
}

impl Settings {
    /// `service` is also the schema's name, unless the DSN has a `search_path`.
    pub fn read(env: &mut Reader, service: &str) -> Option<Self> {
        let dsn = env.required::<Dsn>("POSTGRES_PRIMARY_DSN");
        let _unused: String = env.optional("POSTGRES_REPLICA_DSNS", "");
        let operation_timeout = env.optional("POSTGRES_OPERATION_TIMEOUT", "2s");
        let max_open = env.optional("POSTGRES_MAX_OPEN_CONNS", "10");
        let kept_warm = env.optional("POSTGRES_MAX_IDLE_CONNS", "2");
        let max_lifetime = env.optional("POSTGRES_CONN_MAX_LIFETIME", "30m");

        let Dsn {
            mut options,
            search_path,
        } = dsn?;
        if options.get_application_name().is_none() {
            options = options.application_name(service);
        }
        Some(Self {
            operation_timeout,
            options,
            search_path: search_path.unwrap_or_else(|| vec![service.to_owned()]),
            max_open,
            kept_warm,
            max_lifetime,
        })
    }

    async fn open(
        &self,
        pool: PgPoolOptions,
        timeout: Duration,
    ) -> Result<DatabaseConnection, Error> {
        let timeout = timeout.as_millis().min(i32::MAX as u128).to_string();
        let search_path = format!("\"{}\"", self.search_path.join("\",\""));
        let options = self.options.clone().disable_statement_logging().options([
            ("search_path", search_path.as_str()),
            ("statement_timeout", &timeout),
            ("idle_in_transaction_session_timeout", &timeout),
            // Compiling takes longer than any of our statements runs.
            ("jit", "off"),
            // A plan is kept, and a queue's table can grow a thousandfold after it was made.
            ("enable_seqscan", "off"),
        ]);

        // A pool reports only that it timed out; a single connection tells why.
        let cause = match tokio::time::timeout(self.operation_timeout, options.connect()).await {
            Ok(Ok(trial)) => {
                let _ = trial.close().await;
                return Ok(pool.connect_lazy_with(options).into());
            }
            Ok(Err(error)) => error.to_string(),
            Err(_) => format!("no answer within {:?}", self.operation_timeout),
        };
        let addr = format!("{}:{}", options.get_host(), options.get_port());
        Err(Error::Connect { addr, cause })
    }
}

pub async fn connect(settings: &Settings) -> Result<DatabaseConnection, Error> {
    let pool = PgPoolOptions::new()
        .max_connections(settings.max_open.get())
        .min_connections(settings.kept_warm.min(settings.max_open.get()))
        .max_lifetime(settings.max_lifetime)
        .acquire_timeout(settings.operation_timeout)
        .test_before_acquire(false)
        .before_acquire(|connection, usage| {
            Box::pin(async move {
                if usage.idle_for > PING_AFTER_IDLE {
                    connection.ping().await?;
                }
                Ok(true)
            })
        });
    settings.open(pool, settings.operation_timeout).await
}

struct Dsn {
    options: PgConnectOptions,
    search_path: Option<Vec<String>>,
}

impl Setting for Dsn {
    fn parse(text: &str) -> Result<Self, String> {
        let url = Url::parse(text)
            .ok()
            .filter(|url| matches!(url.scheme(), "postgres" | "postgresql"))
            .ok_or(
                "expected postgres://user:password@host:port/database, \
                 with special characters percent-encoded",
            )?;
        let search_path = url
            .query_pairs()
            .find(|(name, _)| name == "search_path")
            .map(|(_, path)| path.split(',').map(schema_name).collect())
            .transpose()?;
        let options = PgConnectOptions::from_url(&url)
            .map_err(|_| "a parameter of the DSN, such as sslmode or port, has a bad value")?;
        Ok(Self {
            options,
            search_path,
        })
    }
}

/// Folds case as PostgreSQL does, and admits only what is safe between double quotes.
fn schema_name(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    let quoted = text.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    let name = quoted.map_or_else(|| text.to_ascii_lowercase(), str::to_owned);
    let allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-');
    if (1..64).contains(&name.len()) && name.chars().all(allowed) {
        Ok(name)
    } else {
        Err("a schema in search_path must be 1 to 63 letters, digits, _ or -")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_path_comes_from_the_dsn() {
        let dsn = Dsn::parse("postgres://u:p@h/db?search_path=Games,%22Mixed%22&sslmode=disable");
        assert_eq!(dsn.unwrap().search_path.unwrap(), ["games", "Mixed"]);
        assert!(Dsn::parse("postgres://h/db?search_path=a%22b").is_err());
    }
}
