//! Writes any number of rows of several tables in one statement.
//!
//! Rows travel as one array per column, so the statement's text does not depend on their number
//! and stays prepared. SeaORM cannot bind a NULL inside an array, so a value that the column never
//! holds stands in for it.

use std::{borrow::Cow, fmt::Write};

use sea_orm::{
    EntityTrait, IdenStatic, Iterable, PrimaryKeyToColumn, Statement, Value, prelude::Json,
};

use super::sql::sql;
use crate::Time;

/// A value that can travel in a column's array.
pub(super) trait Cell: Sized {
    /// Turns the array's element, `{}`, into the column's value. In an update, `{stored}` stands
    /// for the value that the column has.
    const READ: &'static str = "{}";

    fn array(cells: impl Iterator<Item = Self>) -> Value;
}

macro_rules! cells {
    ($($cell:ty => $element:ty, $read:literal, $convert:expr;)+) => {$(
        impl Cell for $cell {
            const READ: &'static str = $read;

            fn array(cells: impl Iterator<Item = Self>) -> Value {
                cells.map($convert).collect::<Vec<$element>>().into()
            }
        }
    )+};
}

/// Text that is already JSON, for a `jsonb` column.
pub(super) struct JsonText(pub(super) String);

/// A time for an update that may leave the column as it is.
pub(super) enum TimeChange {
    Keep,
    Set(Option<Time>),
}

impl Cell for TimeChange {
    const READ: &'static str = "CASE WHEN {} < 'epoch' THEN {stored} ELSE NULLIF({}, 'epoch') END";

    fn array(cells: impl Iterator<Item = Self>) -> Value {
        let before_epoch = Time::UNIX_EPOCH - chrono::TimeDelta::seconds(1);
        Option::<Time>::array(cells.map(|change| match change {
            Self::Keep => Some(before_epoch),
            Self::Set(time) => time,
        }))
    }
}

cells! {
    bool => bool, "{}", std::convert::identity;
    i32 => i32, "{}", std::convert::identity;
    i64 => i64, "{}", std::convert::identity;
    Time => Time, "{}", std::convert::identity;
    uuid::Uuid => uuid::Uuid, "{}", std::convert::identity;
    String => String, "{}", std::convert::identity;
    &str => String, "{}", str::to_owned;
    JsonText => String, "{}::jsonb", |json| json.0;
    Option<JsonText> => String, "NULLIF({}, '')::jsonb", |json| json.map(|json| json.0).unwrap_or_default();
    Option<&str> => String, "NULLIF({}, '')", |text| text.unwrap_or_default().to_owned();
    Option<Time> => Time, "NULLIF({}, 'epoch')", Option::unwrap_or_default;
    Option<&Json> => String, "NULLIF({}, '')::jsonb", |json| json.map(Json::to_string).unwrap_or_default();
}

/// One column's values for all rows.
pub(super) struct Cells {
    array: Value,
    read: Cow<'static, str>,
}

/// Takes a column's values from `rows`.
pub(super) fn cells<'r, R, C: Cell>(rows: &'r [R], cell: impl Fn(&'r R) -> C) -> Option<Cells> {
    Some(Cells {
        array: C::array(rows.iter().map(cell)),
        read: C::READ.into(),
    })
}

/// Like [`cells`], for a column that is to be null unless `condition` holds as the statement runs.
pub(super) fn cells_if<'r, R, C: Cell>(
    condition: &str,
    rows: &'r [R],
    cell: impl Fn(&'r R) -> C,
) -> Option<Cells> {
    Some(Cells {
        array: C::array(rows.iter().map(cell)),
        read: format!("CASE WHEN {condition} THEN {} END", C::READ).into(),
    })
}

/// The statement being built.
///
/// Each write asks a function for the values of every column of the entity, and leaves out those
/// for which it gets `None`. That function is a `match`, so a new column does not compile until
/// someone has decided what is written to it.
#[derive(Default)]
pub(super) struct Batch {
    steps: Vec<String>,
    values: Vec<Value>,
}

/// The rows of one write, as SQL.
struct Given {
    /// A subquery named `given`.
    source: String,
    /// Each column's name, and the expression that reads it from `source`.
    columns: Vec<(&'static str, String)>,
}

impl Batch {
    pub(super) fn insert<E: EntityTrait, R>(
        &mut self,
        entity: E,
        rows: &[R],
        values_of: impl Fn(E::Column) -> Option<Cells>,
    ) {
        if let Some(Given { source, columns }) = self.bind(rows, values_of) {
            let (names, reads): (Vec<_>, Vec<_>) = columns.into_iter().unzip();
            let (table, names, reads) = (entity.table_name(), names.join(", "), reads.join(", "));
            self.steps.push(format!(
                "INSERT INTO {table} ({names}) SELECT {reads} FROM {source}"
            ));
        }
    }

    /// The columns of the primary key find each row, so `values_of` must give them.
    pub(super) fn update<E: EntityTrait, R>(
        &mut self,
        entity: E,
        rows: &[R],
        values_of: impl Fn(E::Column) -> Option<Cells>,
    ) {
        if let Some(Given { source, columns }) = self.bind(rows, values_of) {
            let table = entity.table_name();
            let changes: Vec<String> = columns
                .iter()
                .filter(|(name, _)| E::PrimaryKey::iter().all(|key| key.as_str() != *name))
                .map(|(name, read)| {
                    format!("{name} = {read}").replace("{stored}", &format!("{table}.{name}"))
                })
                .collect();
            let (changes, found) = (changes.join(", "), by_key(entity));
            self.steps.push(format!(
                "UPDATE {table} SET {changes} FROM {source} WHERE {found}"
            ));
        }
    }

    /// Deletes from a table whose primary key is one column.
    pub(super) fn delete<'r, E: EntityTrait, R, C: Cell>(
        &mut self,
        entity: E,
        rows: &'r [R],
        key: impl Fn(&'r R) -> C,
    ) {
        let values_of = |column| E::PrimaryKey::from_column(column).and_then(|_| cells(rows, &key));
        if let Some(Given { source, .. }) = self.bind(rows, values_of) {
            let (table, found) = (entity.table_name(), by_key(entity));
            self.steps
                .push(format!("DELETE FROM {table} USING {source} WHERE {found}"));
        }
    }

    /// Gives `None` when there is nothing to write.
    pub(super) fn statement(self) -> Option<Statement> {
        let mut text = String::new();
        for (number, step) in self.steps.iter().enumerate() {
            let joint = if number == 0 { "WITH" } else { "," };
            let _ = write!(text, "{joint} step{number} AS ({step})");
        }
        (!text.is_empty()).then(|| sql(text + " SELECT", self.values))
    }

    /// Adds the arrays to the statement's parameters. Without rows, the statement gets no step.
    fn bind<C: IdenStatic + Iterable, R>(
        &mut self,
        rows: &[R],
        values_of: impl Fn(C) -> Option<Cells>,
    ) -> Option<Given> {
        rows.first()?;
        let (mut arrays, mut columns) = (Vec::new(), Vec::new());
        for column in C::iter() {
            let Some(Cells { array, read }) = values_of(column) else {
                continue;
            };
            self.values.push(array);
            let (name, number) = (column.as_str(), self.values.len());
            // In a select list the arrays are read in step, and never copied to a work file.
            // The inner SELECT hides their length, or the statement would be planned anew each time.
            arrays.push(format!("unnest((SELECT ${number})) AS {name}"));
            columns.push((name, read.replace("{}", &format!("given.{name}"))));
        }
        let source = format!("(SELECT {}) AS given", arrays.join(", "));
        Some(Given { source, columns })
    }
}

/// The condition that pairs the table's rows with the given ones.
fn by_key<E: EntityTrait>(entity: E) -> String {
    let table = entity.table_name();
    let pair = |key: E::PrimaryKey| format!("{table}.{0} = given.{0}", key.as_str());
    let pairs: Vec<String> = E::PrimaryKey::iter().map(pair).collect();
    pairs.join(" AND ")
}
