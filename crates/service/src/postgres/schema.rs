//! What a start, `migrate` and `take-over` do to a service's schema. Each is one transaction under
//! one lock, so replicas may do it at the same time, and a refusal leaves nothing behind.

use std::time::Duration;

use sea_orm::sqlx::postgres::PgPoolOptions;
use sea_orm::{ConnectionTrait, DatabaseConnection, DbErr, TransactionTrait};
use sea_orm_migration::MigratorTrait;

use super::catalog::{about, server_error};
use super::suitability::SchemaState;
use super::{Error, Settings, installation, migrations, suitability};

/// While a migration waits for a table, every other statement on it waits behind the migration. So it
/// gives up soon, and lets the running replicas work before it tries again.
const WAIT_BRIEFLY: &str = "SET LOCAL lock_timeout = '500ms'";
const PAUSE_FOR_OTHERS: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq)]
enum Purpose<'a> {
    Serve,
    Migrate,
    /// With the statements that make a copy safe to start on.
    TakeOver(&'a str),
}

/// Applies what is pending, all or nothing. Replicas may call this at the same time.
///
/// It refuses another installation's database only if the settings name one, because a deployment
/// step that migrates often has nothing but the DSN, and calls no engine.
pub async fn migrate<M: MigratorTrait>(settings: &Settings) -> Result<(), Error> {
    update::<M>(settings, Purpose::Migrate).await.map(drop)
}

/// Like [`migrate`], for a replica that is about to serve. If the database has the name of an
/// installation, the settings must have the same.
pub async fn prepare<M: MigratorTrait>(settings: &Settings) -> Result<(), Error> {
    update::<M>(settings, Purpose::Serve).await.map(drop)
}

/// Migrates, gives the database the name in the settings, and runs `statements` with that change.
/// Gives `false` if it had that name already, and then does not run them.
pub async fn take_over<M: MigratorTrait>(
    settings: &Settings,
    statements: &str,
) -> Result<bool, Error> {
    if settings.installation.0.is_none() {
        let variable = installation::variable(&settings.service);
        let message = format!("set {variable} to the name that the database is to have");
        return Err(Error::Refused(message));
    }
    update::<M>(settings, Purpose::TakeOver(statements)).await
}

/// Says whether the database got a new name.
async fn update<M: MigratorTrait>(
    settings: &Settings,
    purpose: Purpose<'_>,
) -> Result<bool, Error> {
    let pool = PgPoolOptions::new().max_connections(1);
    let db = settings.open(pool, Duration::ZERO).await?;
    let updated = loop {
        match transact::<M>(&db, settings, purpose).await {
            Err(error) if waited_for_a_lock(&error) => {
                tracing::warn!("a migration waits for tables that are in use, as during a dump");
                tokio::time::sleep(PAUSE_FOR_OTHERS).await;
            }
            updated => break updated,
        }
    };
    let _ = db.close().await;
    updated.map_err(Error::Migrate)?.map_err(Error::Refused)
}

fn waited_for_a_lock(error: &DbErr) -> bool {
    server_error(error).is_some_and(|(code, _)| matches!(code.as_str(), "55P03" | "40P01"))
}

/// The inner error is a refusal.
async fn transact<M: MigratorTrait>(
    db: &DatabaseConnection,
    settings: &Settings,
    purpose: Purpose<'_>,
) -> Result<Result<bool, String>, DbErr> {
    let (service, schema) = (&settings.service, &settings.search_path[0]);
    let transaction = db.begin().await?;
    let lock = "SELECT pg_advisory_xact_lock(hashtextextended('migrate ' || $1, 0))";
    transaction.execute_raw(about(schema, lock)).await?;
    transaction.execute_unprepared(WAIT_BRIEFLY).await?;

    // IF NOT EXISTS needs CREATE on the database, which a schema's owner may lack.
    let find = about(schema, "SELECT 1 FROM pg_namespace WHERE nspname = $1");
    let state = if transaction.query_one_raw(find).await?.is_none() {
        let create = format!("CREATE SCHEMA \"{schema}\"");
        transaction.execute_unprepared(&create).await?;
        SchemaState::Missing
    } else if migrations::is_new::<M>(&transaction).await? {
        SchemaState::Empty
    } else {
        SchemaState::Migrated
    };
    if let Some(objection) = suitability::objection(&transaction, settings, state).await? {
        return Ok(Err(objection));
    }
    let ours = settings.installation.0.as_deref();
    let stored = installation::stored(&transaction).await?;
    let must_agree = purpose == Purpose::Serve || purpose == Purpose::Migrate && ours.is_some();
    if let Some(stored) = stored.as_deref()
        && must_agree
        && Some(stored) != ours
    {
        return Ok(Err(installation::refusal(service, stored, ours)));
    }

    migrations::apply::<M>(&transaction, service).await?;
    let new_name = ours.filter(|_| ours != stored.as_deref());
    if let Some(name) = new_name {
        installation::store(&transaction, name).await?;
        if let Purpose::TakeOver(statements) = purpose {
            transaction.execute_unprepared(statements).await?;
        }
    }
    transaction.commit().await?;
    Ok(Ok(new_name.is_some()))
}
