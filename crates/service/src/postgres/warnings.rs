//! What a start says about a DSN or a server that it accepts all the same.

use sea_orm::sqlx::{self, PgPool};

use super::Settings;
use super::primary::within;

/// Logs what the DSN asks for in vain, and what endangers the guarantees.
pub(super) async fn log(settings: &Settings, pool: &PgPool) {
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
