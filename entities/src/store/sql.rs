//! Pieces that statements are made of.

use std::time::Duration;

use sea_orm::{DbBackend, EntityTrait, IdenStatic, Iterable, Statement, Value, sea_query::Expr};

/// A condition that is always true, and lets its statement commit without waiting for the disk.
/// Use it only for writes that are simply made again if a crash loses them.
pub(super) const ASYNC_COMMIT: &str =
    "(SELECT set_config('synchronous_commit', 'off', true)) IS NOT NULL";

/// A statement written by hand.
pub(super) fn sql(text: impl Into<String>, values: impl IntoIterator<Item = Value>) -> Statement {
    Statement::from_sql_and_values(DbBackend::Postgres, text, values)
}

/// An entity's columns, for a select list. With `*`, a newer release's added column would break
/// the prepared statements of a replica that still runs this one.
pub(super) fn columns_of<E: EntityTrait>() -> String {
    let names: Vec<&str> = E::Column::iter().map(|column| column.as_str()).collect();
    names.join(", ")
}

/// A parameter of the type `text[]`.
pub(super) fn texts<'a>(items: impl IntoIterator<Item = &'a str>) -> Value {
    let items: Vec<String> = items.into_iter().map(str::to_owned).collect();
    items.into()
}

/// A parameter for `make_interval(secs => $n)`.
pub(super) fn seconds(duration: Duration) -> Value {
    duration.as_secs_f64().into()
}

/// The time at which the transaction began, by the database's clock.
pub(super) fn now() -> Expr {
    Expr::cust("now()")
}

pub(super) fn ago(duration: Duration) -> Expr {
    Expr::cust_with_values("now() - make_interval(secs => $1)", [seconds(duration)])
}

pub(super) fn from_now(duration: Duration) -> Expr {
    Expr::cust_with_values("now() + make_interval(secs => $1)", [seconds(duration)])
}

/// A condition that holds if the time in `column` can be decoded. PostgreSQL also has infinite times,
/// and some 30,000 years more than we do.
pub(super) fn is_decodable(column: &str) -> String {
    format!("({column} > '-infinity' AND {column} < '262143-01-01 00:00:00+00')")
}

/// The time until something falls due, from the seconds that a statement gave. It is zero for what
/// is due already.
pub(super) fn time_left(seconds: Option<f64>) -> Option<Duration> {
    seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or_default())
}
