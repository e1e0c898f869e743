//! Refuses, before anything is written, a database or schema in which the service would start and
//! then fail.

use sea_orm::{ConnectionTrait, DbErr};

use super::Settings;
use super::catalog::{has_table, has_table_in, text};

/// Each service, and a table that only its schema has had since its first release. The names of
/// the applied steps cannot tell the two apart, because both call their first one `m0001_init`.
const MARKS: [(&str, &str); 2] = [
    ("gamemaster", "engine_versions"),
    ("rtmanager", "engine_ports"),
];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SchemaState {
    Missing,
    Empty,
    Migrated,
}

/// Says why the service cannot keep its tables in its schema, if there is a reason.
pub(super) async fn objection(
    db: &impl ConnectionTrait,
    settings: &Settings,
    state: SchemaState,
) -> Result<Option<String>, DbErr> {
    let (service, schema) = (settings.service.as_str(), settings.search_path[0].as_str());
    let is_new = state != SchemaState::Migrated;
    // PostgreSQL passes over a schema that the role may not use, and would take the next one.
    if text(db, "SELECT current_schema()::text").await?.as_deref() != Some(schema) {
        return Ok(Some(format!("the role lacks USAGE on the schema {schema}")));
    }
    if let Some(other) = other_service(db, service).await? {
        return Ok(Some(format!(
            "the schema {schema} holds the tables of {other}, and the two services cannot share \
             one. Give {service} another search_path in its DSN, or none"
        )));
    }
    if is_new && let Some(objection) = tables_elsewhere(db, settings, state).await? {
        return Ok(Some(objection));
    }

    let encoding = text(db, "SELECT current_setting('server_encoding')").await?;
    let encoding = encoding.unwrap_or_default();
    // SQL_ASCII converts nothing, so it does keep any text. It is what initdb picks without a locale.
    if is_new && !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
        return Ok(Some(format!(
            "the database's encoding is {encoding}, which cannot hold every player's or engine's \
             text. Create the database with ENCODING 'UTF8' TEMPLATE template0"
        )));
    }
    if encoding != "UTF8" {
        tracing::warn!(
            encoding,
            "the database's encoding is not UTF8, so some text cannot be stored. \
             Dump it, and restore it into a UTF8 database"
        );
    }
    Ok(None)
}

/// Release 0.1.0 could keep its tables in another schema than the DSN named. A new set of tables
/// would then hide all games.
async fn tables_elsewhere(
    db: &impl ConnectionTrait,
    settings: &Settings,
    state: SchemaState,
) -> Result<Option<String>, DbErr> {
    let (service, asked) = (&settings.service, &settings.search_path[0]);
    let Some((_, mark)) = MARKS.iter().find(|(owner, _)| owner == service) else {
        return Ok(None);
    };
    if settings.dsn.path_was_ignored && has_table_in(db, service, mark).await? {
        return Ok(Some(format!(
            "the DSN asks for the schema {asked} in a way that release 0.1.0 ignored, and the \
             tables are in {service}. Add the parameter search_path={service} to keep them, or \
             search_path={asked} to begin anew"
        )));
    }
    if state == SchemaState::Empty && has_table_in(db, "public", mark).await? {
        return Ok(Some(format!(
            "the schema {asked} is empty and public has our tables, as release 0.1.0 left them \
             behind a pooler. Add the parameter search_path=public to keep them, or drop the \
             schema {asked} to begin anew"
        )));
    }
    Ok(None)
}

async fn other_service(
    db: &impl ConnectionTrait,
    service: &str,
) -> Result<Option<&'static str>, DbErr> {
    // A program that embeds a migrator under a name of its own may be either service.
    if MARKS.iter().all(|(owner, _)| *owner != service) {
        return Ok(None);
    }
    for (owner, table) in MARKS {
        if owner != service && has_table(db, table).await? {
            return Ok(Some(owner));
        }
    }
    Ok(None)
}
