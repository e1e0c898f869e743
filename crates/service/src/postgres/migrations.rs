//! Brings a schema up to date, and decides whether this release may run on a newer one.

use sea_orm::{ConnectionTrait, DatabaseTransaction, DbBackend, DbErr, Statement};
use sea_orm_migration::{MigrationName, MigrationTrait, MigratorTrait, SchemaManager, async_trait};

use super::catalog::{about, has_table, server_error};

/// The end of the name of a step that only adds. It is part of the name because the name is all
/// that the database keeps of a step, and so all that an older release can see of it.
const ADDITIVE: &str = "_additive";

/// Where steps that only add are recorded. Release 0.1.0 refuses to start if SeaORM's own table
/// names any step that it does not know, so these are kept out of that table.
const ADDITIVE_TABLE: &str = "additive_migrations";

/// A migration step. It is SQL because our schemas lean on partial indexes and storage settings.
pub struct SqlStep {
    /// A name that ends in `_additive` promises that earlier releases still work after this step.
    /// Such a step may add tables, indexes, and columns that are nullable or have a default.
    /// A release refuses to start on a schema that has any other step which it does not know.
    pub name: &'static str,
    pub sql: &'static str,
}

impl MigrationName for SqlStep {
    fn name(&self) -> &str {
        self.name
    }
}

#[async_trait::async_trait]
impl MigrationTrait for SqlStep {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        let connection = manager.get_connection();
        // A caller of SeaORM's own `up` would otherwise repeat the steps that it cannot see.
        let applied = recorded_steps(connection, ADDITIVE_TABLE).await?;
        if applied.iter().any(|name| name == self.name) {
            return Ok(());
        }
        connection.execute_unprepared(self.sql).await.map(drop)
    }
}

/// Whether no release has migrated the schema yet.
pub(super) async fn is_new<M: MigratorTrait>(db: &impl ConnectionTrait) -> Result<bool, DbErr> {
    Ok(!has_table(db, &M::migration_table_name().to_string()).await?)
}

/// Applies the steps that are pending. With none pending it only reads, so a role that may not
/// change the schema can start.
pub(super) async fn apply<M: MigratorTrait>(
    transaction: &DatabaseTransaction,
    service: &str,
) -> Result<(), DbErr> {
    // SeaORM's own `up` refuses every step that it does not know, so the steps are applied here.
    let main_table = M::migration_table_name().to_string();
    let mut applied = recorded_steps(transaction, &main_table).await?;
    applied.extend(recorded_steps(transaction, ADDITIVE_TABLE).await?);
    let steps = M::migrations();
    accept_newer_steps(&applied, &steps)?;

    for step in &steps {
        let name = step.name();
        if applied.iter().any(|applied| applied == name) {
            continue;
        }
        let done = step.up(&SchemaManager::new(transaction)).await;
        done.map_err(|error| with_advice(error, name, service))?;
        let is_additive = name.ends_with(ADDITIVE);
        let table = if is_additive {
            ADDITIVE_TABLE
        } else {
            &main_table
        };
        record_step(transaction, table, name).await?;
    }
    Ok(())
}

fn with_advice(error: DbErr, step: &str, service: &str) -> DbErr {
    const INSUFFICIENT_PRIVILEGE: &str = "42501";
    if let Some((code, message)) = server_error(&error)
        && code == INSUFFICIENT_PRIVILEGE
    {
        return DbErr::Migration(format!(
            "{step} is pending, and this role may not apply it: {message}. \
             Run `{service} migrate` as the schema's owner first"
        ));
    }
    error
}

/// The steps that `table` names. There are none if our schema does not have that table.
async fn recorded_steps(db: &impl ConnectionTrait, table: &str) -> Result<Vec<String>, DbErr> {
    if !has_table(db, table).await? {
        return Ok(Vec::new());
    }
    let sql = format!("SELECT version FROM \"{table}\" ORDER BY version");
    let query = Statement::from_string(DbBackend::Postgres, sql);
    let rows = db.query_all_raw(query).await?;
    rows.iter().map(|row| row.try_get("", "version")).collect()
}

/// Both tables have the layout that SeaORM gives its own.
async fn record_step(db: &impl ConnectionTrait, table: &str, name: &str) -> Result<(), DbErr> {
    db.execute_unprepared(&format!(
        "CREATE TABLE IF NOT EXISTS \"{table}\" (version varchar PRIMARY KEY, applied_at bigint NOT NULL)"
    ))
    .await?;
    let insert = format!("INSERT INTO \"{table}\" VALUES ($1, extract(epoch FROM now()))");
    db.execute_raw(about(name, &insert)).await.map(drop)
}

fn accept_newer_steps(applied: &[String], known: &[Box<dyn MigrationTrait>]) -> Result<(), DbErr> {
    let (additive, others): (Vec<_>, Vec<_>) = applied
        .iter()
        .map(String::as_str)
        .filter(|name| known.iter().all(|step| step.name() != *name))
        .partition(|name| name.ends_with(ADDITIVE));
    if !others.is_empty() {
        return Err(DbErr::Migration(format!(
            "a newer release has applied {}, which is not marked as only adding. \
             Run that release, or restore a backup from before it",
            others.join(", ")
        )));
    }
    if !additive.is_empty() {
        let migrations = additive.join(", ");
        tracing::info!(migrations, "the schema has additions from a newer release");
    }
    Ok(())
}
