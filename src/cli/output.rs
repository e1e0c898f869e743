//! The command line's only way to the terminal.
//!
//! Engines and users choose much of what is shown, so every cell, line and JSON string is cleared
//! of the characters that would steer the terminal instead of showing in it.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result, ensure};
use clap::Args;
use comfy_table::{Table, presets};
use gamemaster_service::process;
use serde::Serialize;

use super::client::Listing;
use super::record::Record;
use gamemaster_service::terminal::{printable, steers_terminal};

/// A heading, and how to fill it from a record.
pub(super) type Column = (&'static str, fn(&Record) -> String);

pub(super) struct Output {
    pub(super) json: bool,
}

impl Output {
    /// Prints `value` on one line, or else the text that `render` makes with this module's functions.
    pub(super) fn show(
        &self,
        value: &impl Serialize,
        render: impl FnOnce() -> String,
    ) -> Result<()> {
        print(&if self.json { json(value)? } else { render() })
    }

    /// Prints `value`, or else a sentence.
    pub(super) fn tell(&self, value: &impl Serialize, sentence: impl AsRef<str>) -> Result<()> {
        print(&self.line(value, sentence.as_ref())?)
    }

    /// What [`Self::tell`] would print, for a command that must know when its reader has gone.
    pub(super) fn line(&self, value: &impl Serialize, sentence: &str) -> Result<String> {
        if self.json {
            json(value)
        } else {
            Ok(printable(sentence))
        }
    }

    pub(super) fn list(&self, listing: &Listing, columns: &[Column], if_empty: &str) -> Result<()> {
        #[derive(Serialize)]
        struct Page<'a> {
            #[serde(flatten)]
            items: BTreeMap<&'a str, &'a [Record]>,
            #[serde(skip_serializing_if = "Option::is_none")]
            next_page_token: Option<&'a str>,
        }
        let page = Page {
            items: [(listing.name, listing.items.as_slice())].into(),
            next_page_token: listing.next_page_token.as_deref(),
        };
        self.show(&page, || table(&listing.items, columns, if_empty))?;
        if page.next_page_token.is_some() {
            note(format!(
                "These are the first {}. For more, use --limit or --all.",
                listing.items.len()
            ));
        }
        Ok(())
    }
}

/// One line a record, however wide, so that `grep` finds whole rows.
pub(super) fn table(records: &[Record], columns: &[Column], if_empty: &str) -> String {
    if records.is_empty() {
        return if_empty.to_owned();
    }
    let headings = columns.iter().map(|(heading, _)| heading.to_uppercase());
    let row = |record| columns.iter().map(|(_, cell)| cell(record)).collect();
    grid(std::iter::once(headings.collect()).chain(records.iter().map(row)))
}

/// One record, with a line for each field that has a value.
pub(super) fn details(record: &Record, fields: &[Column]) -> String {
    let lines = fields
        .iter()
        .map(|(name, cell)| vec![(*name).to_owned(), cell(record)]);
    grid(lines.filter(|line| !line[1].is_empty()))
}

fn grid(rows: impl Iterator<Item = Vec<String>>) -> String {
    let cell = |text: &String| {
        if text.is_empty() {
            "-".to_owned()
        } else {
            printable(text)
        }
    };
    let mut table = Table::new();
    table.load_preset(presets::NOTHING);
    for row in rows {
        table.add_row(row.iter().map(cell));
    }
    for column in table.column_iter_mut() {
        column.set_padding((0, 2));
    }
    table.trim_fmt()
}

/// JSON has the C0 controls escaped already. The others can only be in strings, where an escape
/// means the same.
fn json(value: &impl Serialize) -> Result<String> {
    let mut safe = String::new();
    for c in serde_json::to_string(value)?.chars() {
        match c {
            '\n' | '\r' | '\t' => safe.push(' '),
            c if steers_terminal(c) => safe.push_str(&format!("\\u{:04x}", u32::from(c))),
            c => safe.push(c),
        }
    }
    Ok(safe)
}

pub(super) fn print(text: &str) -> Result<()> {
    process::print(&format!("{text}\n")).context("cannot write to standard output")
}

/// A line for the person, which is no part of the result.
pub(super) fn note(line: impl AsRef<str>) {
    let _ = writeln!(io::stderr(), "{}", printable(line.as_ref()));
}

#[derive(Args)]
pub(crate) struct Consent {
    /// Do not ask first. Only a terminal is ever asked
    #[arg(long, short)]
    yes: bool,
}

impl Consent {
    pub(super) fn ask(&self, question: &str) -> Result<()> {
        if self.yes || !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return Ok(());
        }
        write!(io::stderr(), "{} [y/N] ", printable(question))?;
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        ensure!(
            matches!(&*answer.trim().to_lowercase(), "y" | "yes"),
            "not confirmed, so nothing was done"
        );
        Ok(())
    }
}

/// Such as `1 game` or `300 games`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
