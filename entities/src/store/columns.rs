//! Writes any number of rows of several tables in one statement.
//!
//! Rows travel as one array per column, so the statement's text does not depend on their number
//! and stays prepared. SeaORM cannot bind a NULL inside an array, so a value that the column never
//! holds stands in for it.

use std::fmt::Write;

use sea_orm::{EntityTrait, IdenStatic, Iterable, Statement, Value, prelude::Json};

use super::sql;
use crate::Time;

/// A value that can travel in a column's array.
pub(super) trait Cell: Sized {
    /// Turns the array's element, `{}`, into the column's value.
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

/// The statement being built.
#[derive(Default)]
pub(super) struct Writes {
    steps: Vec<String>,
    values: Vec<Value>,
}

impl Writes {
    pub(super) fn rows<'w, 'r, R>(&'w mut self, rows: &'r [R]) -> Rows<'w, 'r, R> {
        Rows {
            first: self.values.len() + 1,
            writes: self,
            rows,
            names: Vec::new(),
            reads: Vec::new(),
        }
    }

    /// `None` when there is nothing to write.
    pub(super) fn statement(self) -> Option<Statement> {
        let mut text = String::new();
        for (number, step) in self.steps.iter().enumerate() {
            let joint = if number == 0 { "WITH" } else { "," };
            let _ = write!(text, "{joint} step{number} AS ({step})");
        }
        (!text.is_empty()).then(|| sql(text + " SELECT", self.values))
    }
}

/// The rows for one table. Where there are none, the statement gets no step.
pub(super) struct Rows<'w, 'r, R> {
    writes: &'w mut Writes,
    rows: &'r [R],
    /// The number of the first column's parameter.
    first: usize,
    names: Vec<&'static str>,
    reads: Vec<String>,
}

impl<'r, R> Rows<'_, 'r, R> {
    pub(super) fn column<C: Cell>(mut self, name: &'static str, cell: impl Fn(&'r R) -> C) -> Self {
        if !self.rows.is_empty() {
            self.writes
                .values
                .push(C::array(self.rows.iter().map(cell)));
            self.names.push(name);
            self.reads
                .push(C::READ.replace("{}", &format!("given.{name}")));
        }
        self
    }

    pub(super) fn insert_into(self, table: &str) {
        let (names, reads) = (self.names.join(", "), self.reads.join(", "));
        self.step(|given| format!("INSERT INTO {table} ({names}) SELECT {reads} FROM {given}"));
    }

    /// The first column is the key.
    pub(super) fn update(self, table: &str) {
        let pairs = self.names.iter().zip(&self.reads);
        let pairs: Vec<String> = pairs
            .map(|(name, read)| format!("{name} = {read}"))
            .collect();
        if let Some((key, changes)) = pairs.split_first() {
            let changes = changes.join(", ");
            self.step(|given| {
                format!("UPDATE {table} SET {changes} FROM {given} WHERE {table}.{key}")
            });
        }
    }

    /// The only column is the key.
    pub(super) fn delete_from(self, table: &str) {
        let key = self.names.concat();
        self.step(|given| {
            format!("DELETE FROM {table} USING {given} WHERE {table}.{key} = given.{key}")
        });
    }

    fn step(self, text: impl FnOnce(&str) -> String) {
        if self.rows.is_empty() {
            return;
        }
        // In a select list the arrays are read in step, and never copied to a work file.
        // The inner SELECT hides their length, or the statement would be planned anew each time.
        let columns = self.names.iter().zip(self.first..);
        let columns: Vec<String> = columns
            .map(|(name, n)| format!("unnest((SELECT ${n})) AS {name}"))
            .collect();
        let given = format!("(SELECT {}) AS given", columns.join(", "));
        self.writes.steps.push(text(&given));
    }
}

/// An entity's columns, for a select list. With `*`, a newer release's added column would break
/// the prepared statements of a replica that still runs this one.
pub(super) fn of<E: EntityTrait>() -> String {
    let names: Vec<&str> = E::Column::iter().map(|column| column.as_str()).collect();
    names.join(", ")
}
