//! The pool that a service uses, which follows the primary through a failover.

use std::sync::Arc;
use std::time::Duration;

use sea_orm::sqlx::PgPool;
use sea_orm::sqlx::postgres::PgPoolOptions;
use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, ExecResult,
    QueryResult, Statement, TransactionTrait,
};
use sea_orm_migration::async_trait;
use tokio::sync::watch;
use tokio::time::Instant;

use super::connections::{Connections, unavailable};
use super::{Error, Settings, monitor};

/// Connections to whichever server is the primary now. One that is made from a
/// [`DatabaseConnection`] stays with that.
#[derive(Clone)]
pub struct Pool(Source);

#[derive(Clone)]
enum Source {
    Fixed(DatabaseConnection),
    Monitored {
        current: watch::Receiver<Arc<Connections>>,
        timeout: Duration,
    },
}

impl From<DatabaseConnection> for Pool {
    fn from(db: DatabaseConnection) -> Self {
        Self(Source::Fixed(db))
    }
}

impl Pool {
    pub async fn connect(settings: &Settings) -> Result<Self, Error> {
        let (sender, current) = watch::channel(Arc::new(settings.connections().await?));
        tokio::spawn(monitor::run(settings.clone(), sender));
        let timeout = settings.operation_timeout;
        Ok(Self(Source::Monitored { current, timeout }))
    }

    /// The connections of the moment. A failover closes them, so they are not for keeping.
    pub fn current(&self) -> DatabaseConnection {
        match &self.0 {
            Source::Fixed(db) => db.clone(),
            Source::Monitored { current, .. } => current.borrow().db.clone(),
        }
    }

    pub async fn begin(&self) -> Result<DatabaseTransaction, DbErr> {
        self.run(|db| async move { db.begin().await }).await
    }

    pub async fn ping(&self) -> Result<(), DbErr> {
        self.run(|db| async move { db.ping().await }).await
    }

    /// Fails, with the reason, unless a write would be taken now.
    pub(crate) async fn check_writable(&self, limit: Duration) -> Result<(), String> {
        let query = "SELECT 1 WHERE current_setting('transaction_read_only') = 'off'";
        let query = self.query_one_raw(Statement::from_string(DbBackend::Postgres, query));
        match tokio::time::timeout(limit, query).await {
            Ok(Ok(Some(_))) => Ok(()),
            Ok(Ok(None)) => Err("it is read-only".into()),
            Ok(Err(error)) => Err(self.refusal().unwrap_or_else(|| error.to_string())),
            Err(_) => Err(self.refusal().unwrap_or_else(|| "no answer".into())),
        }
    }

    /// A pool of one further connection to the primary, for `LISTEN`, and a future that completes
    /// when that connection should be given up with the others.
    pub fn dedicated(
        &self,
    ) -> Result<(PgPool, impl Future<Output = ()> + Send + Sync + use<>), DbErr> {
        let mut options = PgPoolOptions::new().max_connections(1);
        if let Source::Monitored { current, .. } = &self.0 {
            let connections = current.borrow();
            let primary = &connections.primary;
            if primary.limit < 2 {
                let cause = format!("{} is {}", primary.limit_name, primary.limit);
                return Err(unavailable(cause));
            }
            options = connections.session.install(options, || ());
        }
        let db = self.current();
        let shared = db.get_postgres_connection_pool();
        let options = options.max_lifetime(None).idle_timeout(None);
        let pool = options.connect_lazy_with((*shared.connect_options()).clone());
        Ok((pool, shared.close_event()))
    }

    fn refusal(&self) -> Option<String> {
        match &self.0 {
            Source::Fixed(_) => None,
            Source::Monitored { current, .. } => current.borrow().health.observed().refusal.clone(),
        }
    }

    /// Begins `work` again for as long as it has had no connection, so it is never sent twice.
    async fn run<T, F>(&self, work: impl Fn(DatabaseConnection) -> F) -> Result<T, DbErr>
    where
        F: Future<Output = Result<T, DbErr>>,
    {
        let (current, timeout) = match &self.0 {
            Source::Fixed(db) => return Box::pin(work(db.clone())).await,
            Source::Monitored { current, timeout } => (current, *timeout),
        };
        let deadline = Instant::now() + timeout;
        while Instant::now() < deadline {
            let connections = current.borrow().clone();
            // SeaORM's futures are large, and each layer around one would hold a copy of it.
            let attempt = connections.attempt(Box::pin(work(connections.db.clone())), deadline);
            if let Some(outcome) = attempt.await {
                return outcome;
            }
            tokio::task::yield_now().await;
        }
        let busy = || format!("no connection was free within {timeout:?}");
        Err(unavailable(self.refusal().unwrap_or_else(busy)))
    }
}

#[async_trait::async_trait]
impl ConnectionTrait for Pool {
    fn get_database_backend(&self) -> DbBackend {
        DbBackend::Postgres
    }

    async fn execute_raw(&self, statement: Statement) -> Result<ExecResult, DbErr> {
        let statement = &statement;
        self.run(|db| async move { db.execute_raw(statement.clone()).await })
            .await
    }

    async fn execute_unprepared(&self, sql: &str) -> Result<ExecResult, DbErr> {
        self.run(|db| async move { db.execute_unprepared(sql).await })
            .await
    }

    async fn query_one_raw(&self, statement: Statement) -> Result<Option<QueryResult>, DbErr> {
        let statement = &statement;
        self.run(|db| async move { db.query_one_raw(statement.clone()).await })
            .await
    }

    async fn query_all_raw(&self, statement: Statement) -> Result<Vec<QueryResult>, DbErr> {
        let statement = &statement;
        self.run(|db| async move { db.query_all_raw(statement.clone()).await })
            .await
    }
}
