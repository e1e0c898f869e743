//! The name that ties a database to one installation. A copy of production's database holds the
//! addresses of production's engines, so a staging service that started on it would play their turns.

use sea_orm::sqlx::{self, PgConnection};
use sea_orm::{ConnectionTrait, DbErr};

use super::catalog::{about, has_table, text};
use crate::settings::Setting;

/// The setting `INSTALLATION`, whose default is to have no name.
#[derive(Clone)]
pub(super) struct Name(pub(super) Option<String>);

impl Setting for Name {
    fn parse(text: &str) -> Result<Self, String> {
        if text.chars().count() > 100 || text.contains(char::is_control) {
            return Err("expected a name of at most 100 characters on one line".to_owned());
        }
        Ok(Self((!text.is_empty()).then(|| text.to_owned())))
    }
}

pub(super) async fn stored(db: &impl ConnectionTrait) -> Result<Option<String>, DbErr> {
    if !has_table(db, "installation").await? {
        return Ok(None);
    }
    text(db, "SELECT name FROM installation").await
}

/// The same for a bare connection. It fails while a restore has not brought the table back.
pub(super) async fn stored_on(connection: &mut PgConnection) -> sqlx::Result<Option<String>> {
    let query = sqlx::query_scalar("SELECT name FROM installation");
    query.fetch_optional(connection).await
}

pub(super) async fn store(db: &impl ConnectionTrait, name: &str) -> Result<(), DbErr> {
    let upsert = "INSERT INTO installation (name) VALUES ($1)
                  ON CONFLICT (is_only_row) DO UPDATE SET name = excluded.name, named_at = now()";
    db.execute_raw(about(name, upsert)).await.map(drop)
}

/// The name of the variable, as an operator of `service` sets it.
pub(super) fn variable(service: &str) -> String {
    format!("{}_INSTALLATION", service.to_uppercase())
}

/// Says why `service` may not use a database that has the name `stored`, and what to do.
pub(super) fn refusal(service: &str, stored: &str, ours: Option<&str>) -> String {
    let variable = variable(service);
    let ours = ours.map_or("not set".to_owned(), |name| format!("{name:?}"));
    format!(
        "this database belongs to the installation {stored:?}, but {variable} is {ours}. \
         If the database is a copy, give {variable} a name of its own and run \
         `{service} take-over`. Otherwise correct that setting or the DSN"
    )
}
