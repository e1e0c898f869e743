//! What is checked of the primary at start.

use sea_orm::sqlx::{self, PgConnection, PgPool};

use super::primary::{Primary, within};
use super::{Error, Settings};

/// Makes sure that tables will be found and created in the schema that was asked for, and nowhere else.
pub(super) async fn schema(
    settings: &Settings,
    primary: &Primary,
    pool: &PgPool,
) -> Result<(), Error> {
    let look = async { misplacement(settings, &mut *pool.acquire().await?).await };
    let found = within(settings.connect_timeout() * 2, look).await;
    let cause = found.unwrap_or_else(|refusal| Some(refusal.cause));
    let addr = primary.host.addr();
    cause.map_or(Ok(()), |cause| Err(Error::Connect { addr, cause }))
}

async fn misplacement(
    settings: &Settings,
    connection: &mut PgConnection,
) -> sqlx::Result<Option<String>> {
    let (asked, default) = (&settings.search_path[0], &settings.default_schema);
    let query =
        "SELECT EXISTS (SELECT FROM pg_namespace WHERE nspname = $1), current_schema()::text,
                 ARRAY(SELECT schemaname::text FROM pg_tables WHERE tablename = 'runtime_records')";
    let query = sqlx::query_as(query).bind(asked);
    let (exists, current, filled): (bool, Option<String>, Vec<String>) =
        query.fetch_one(connection).await?;
    let is_new = !filled.contains(asked);

    // PostgreSQL passes over a schema that the role may not use, and takes the next of the path.
    if exists && current.as_ref() != Some(asked) {
        return Ok(Some(format!("the role lacks USAGE on the schema {asked}")));
    }
    if is_new && settings.dsn.path_was_ignored && filled.contains(default) {
        return Ok(Some(format!(
            "the DSN asks for the schema {asked} in a way that release 0.1.0 ignored, and the \
             tables are in {default}. Add the parameter search_path={default} to keep them, or \
             search_path={asked} to begin anew"
        )));
    }
    if is_new && filled.iter().any(|schema| schema == "public") {
        tracing::warn!(
            schema = asked,
            "the schema is new, but public has our tables. If a pooler made release 0.1.0 put them there, set search_path=public"
        );
    }
    Ok(None)
}

/// Logs what the DSN asks for in vain, and what endangers the guarantees.
pub(super) async fn warn(settings: &Settings, pool: &PgPool) {
    if let Some(note) = settings.dsn.security_note {
        tracing::warn!("{note}");
    }
    if !settings.dsn.without_effect.is_empty() {
        let parameters = settings.dsn.without_effect.join(", ");
        tracing::info!(parameters, "these parameters of the DSN have no effect");
    }
    let query = "SELECT name FROM unnest(ARRAY['fsync', 'synchronous_commit']) AS name
                 WHERE current_setting(name) = 'off'";
    let off = sqlx::query_scalar::<_, String>(query).fetch_all(pool);
    let off = within(settings.operation_timeout, off).await;
    for setting in off.unwrap_or_default() {
        tracing::warn!(
            setting,
            "PostgreSQL has {setting} off, so a crash can lose work that was accepted"
        );
    }
}
