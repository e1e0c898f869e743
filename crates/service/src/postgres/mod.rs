//! PostgreSQL, for both services: the DSN, a pool that follows the primary, and migrations.
//!
//! Pools are built with sqlx directly, because SeaORM's
//! own set-up ignores `search_path` in the DSN and quotes a bad DSN, password included, in its error.

mod catalog;
mod connections;
mod dsn;
mod health;
mod installation;
mod migrations;
mod monitor;
mod pool;
mod primary;
mod schema;
mod session;
mod suitability;
mod warnings;

use std::num::NonZeroU32;
use std::time::Duration;

use sea_orm::sqlx::postgres::PgPoolOptions;
use sea_orm::{DatabaseConnection, DbErr};

use self::connections::Connections;
use self::dsn::Dsn;
pub use self::migrations::SqlStep;
pub use self::pool::Pool;
pub use self::schema::{migrate, prepare, take_over};
use self::session::Session;
use crate::settings::Reader;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot connect to PostgreSQL at {addr}: {cause}")]
    Connect { addr: String, cause: String },
    #[error("cannot migrate the database: {0}")]
    Migrate(DbErr),
    /// The database answers, but the service must not run on it.
    #[error("{0}")]
    Refused(String),
}

#[derive(Clone)]
pub struct Settings {
    pub operation_timeout: Duration,
    dsn: Dsn,
    /// Never empty. Our tables are in the first schema.
    search_path: Vec<String>,
    max_open: NonZeroU32,
    kept_warm: u32,
    max_lifetime: Duration,
    service: String,
    installation: installation::Name,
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
        let installation = env.optional("INSTALLATION", "");

        let mut dsn = dsn?;
        let name = dsn.fallback_application_name.as_deref().unwrap_or(service);
        for host in &mut dsn.hosts {
            if host.options.get_application_name().is_none() {
                host.options = host.options.clone().application_name(name);
            }
        }
        let search_path = dsn.search_path.take();
        Some(Self {
            operation_timeout,
            dsn,
            search_path: search_path.unwrap_or_else(|| vec![service.to_owned()]),
            max_open,
            kept_warm,
            max_lifetime,
            service: service.to_owned(),
            installation,
        })
    }

    fn connect_timeout(&self) -> Duration {
        self.dsn.connect_timeout.unwrap_or(self.operation_timeout)
    }

    fn session(&self, timeout: Duration) -> Session {
        Session::new(&self.dsn.settings, &self.search_path, timeout)
    }

    /// The session of a connection that serves. It is refused on another installation's database,
    /// which a restore can put in the place of ours while the service runs.
    fn serving_session(&self) -> Session {
        let session = self.session(self.operation_timeout);
        session.of_installation(&self.service, &self.installation)
    }

    /// A pool on the primary for a task that ends soon, whose statements may each take `timeout`.
    async fn open(
        &self,
        pool: PgPoolOptions,
        timeout: Duration,
    ) -> Result<DatabaseConnection, Error> {
        let primary = primary::find(self).await?;
        let pool = self.session(timeout).install(pool, || ());
        Ok(pool.connect_lazy_with(primary.host.options.clone()).into())
    }

    async fn connections(&self) -> Result<Connections, Error> {
        let connections = Connections::open(self, primary::find(self).await?);
        warnings::log(self, &connections.pool).await;
        Ok(connections)
    }
}

/// Connections to the host that is the primary now. Unlike a [`Pool`], they do not move to another.
pub async fn connect(settings: &Settings) -> Result<DatabaseConnection, Error> {
    Ok(settings.connections().await?.db)
}
