//! Refuses, before anything is written, a database or schema in which the service would start and
//! then fail.

use sea_orm::{ConnectionTrait, DbErr};

use super::catalog::{has_table, text};

/// Each service, and a table that only its schema has had since its first release. The names of
/// the applied steps cannot tell the two apart, because both call their first one `m0001_init`.
const MARKS: [(&str, &str); 2] = [
    ("gamemaster", "engine_versions"),
    ("rtmanager", "engine_ports"),
];

/// Says why `service` cannot keep its tables in `schema`, if there is a reason.
pub(super) async fn objection(
    db: &impl ConnectionTrait,
    service: &str,
    schema: &str,
    is_new: bool,
) -> Result<Option<String>, DbErr> {
    // PostgreSQL passes over a schema that the role may not use, and would take the next one.
    if text(db, "SELECT current_schema()::text").await?.as_deref() != Some(schema) {
        return Ok(Some(format!(
            "the schema {schema} is not in use on this connection. Grant the role USAGE on it"
        )));
    }
    if let Some(other) = other_service(db, service).await? {
        return Ok(Some(format!(
            "the schema {schema} holds the tables of {other}, and the two services cannot share \
             one. Give {service} another search_path in its DSN, or none"
        )));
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
