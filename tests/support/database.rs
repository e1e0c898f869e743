//! A PostgreSQL database that only one test uses, on the shared server or on one of its own.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, LazyLock};

use galaxy_sandbox::stores::{Durability, Postgres, PostgresOptions};
use sea_orm::sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sea_orm::sqlx::{self, AssertSqlSafe, Connection, PgConnection, PgPool};

static SHARED: LazyLock<Arc<Postgres>> = LazyLock::new(|| start_postgres(&[]));

fn start_postgres(settings: &[&str]) -> Arc<Postgres> {
    let options = PostgresOptions {
        durability: Durability::Fast,
        max_connections: 400,
        settings: settings.iter().map(ToString::to_string).collect(),
        ..PostgresOptions::default()
    };
    Arc::new(Postgres::start(options).unwrap())
}

pub(crate) struct Database {
    server: Arc<Postgres>,
    name: String,
    pub(super) pool: PgPool,
}

impl Database {
    pub(super) async fn shared() -> Self {
        static CREATED: AtomicU32 = AtomicU32::new(0);
        let name = format!("test_{}", CREATED.fetch_add(1, Ordering::Relaxed));
        run_as_admin(format!("CREATE DATABASE {name}"))
            .await
            .unwrap();
        Self::open(SHARED.clone(), name)
    }

    pub(super) async fn private(settings: &[&str]) -> Self {
        Self::open(start_postgres(settings), "postgres".into())
    }

    fn open(server: Arc<Postgres>, name: String) -> Self {
        let options: PgConnectOptions = server.dsn(&name).parse().unwrap();
        let options = options.options([("search_path", "gamemaster,rtmanager")]);
        let pool = PgPoolOptions::new().connect_lazy_with(options);
        Self { server, name, pool }
    }

    pub(crate) fn dsn(&self) -> String {
        self.server.dsn(&self.name)
    }

    /// Runs a dump, on a connection of its own: a dump changes its session's settings.
    pub(crate) async fn restore(&self, dump: String) {
        run(&self.dsn(), dump).await.unwrap();
    }

    /// The server, to crash and restart.
    pub(crate) fn server(&self) -> &Postgres {
        assert!(!self.is_shared(), "use TestApp::with_own_postgres");
        &self.server
    }

    fn is_shared(&self) -> bool {
        self.name != "postgres"
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        if self.is_shared() {
            // It only saves disk space, so nobody waits for it.
            let statement = format!("DROP DATABASE {} WITH (FORCE)", self.name);
            std::thread::spawn(|| {
                let mut runtime = tokio::runtime::Builder::new_current_thread();
                let runtime = runtime.enable_all().build()?;
                runtime.block_on(run_as_admin(statement))
            });
        }
    }
}

async fn run_as_admin(statement: String) -> sqlx::Result<()> {
    run(&SHARED.dsn("postgres"), statement).await
}

async fn run(dsn: &str, statement: String) -> sqlx::Result<()> {
    let mut connection = PgConnection::connect(dsn).await?;
    let statement = sqlx::raw_sql(AssertSqlSafe(statement));
    statement.execute(&mut connection).await?;
    connection.close().await
}
