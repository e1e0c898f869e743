//! Reads a command's short help, which is the one description that every built program can give.

use regex::Regex;

use super::compare::{Flow, Part};
use crate::support::*;

/// An entry of the help, such as `-y, --yes`, and its description.
struct Entry<'a> {
    section: &'a str,
    form: &'a str,
    description: String,
}

fn entries(help: &str) -> Vec<Entry<'_>> {
    let (mut section, mut entries) = ("", Vec::<Entry>::new());
    for line in help.lines().skip_while(|line| !line.starts_with("Usage:")) {
        let content = line.trim_start();
        match (line.len() - content.len(), entries.last_mut()) {
            (0, _) => section = line,
            // A long description goes on a line of its own, further in than any entry.
            (8.., Some(entry)) => entry.description += content,
            _ => {
                let (form, description) = content.split_once("  ").unwrap_or((content, ""));
                entries.push(Entry {
                    section,
                    form,
                    description: description.into(),
                });
            }
        }
    }
    entries
}

pub(super) fn subcommands(help: &str) -> Vec<&str> {
    let listed = entries(help).into_iter();
    let listed = listed.filter(|entry| entry.section == "Commands:" && entry.form != "help");
    listed.map(|entry| entry.form).collect()
}

/// The name of a value, such as `<VERSION>`, stands for its type.
pub(super) fn command(help: &str) -> Part {
    let usage = help.lines().find(|line| line.starts_with("Usage:"));
    let usage = usage.expect("a line with the usage");
    let words: Vec<_> = usage.split(' ').collect();
    let mut command = Part::new(Flow::In, "command");
    let mut add = |name: &str, part| _ = command.children.insert(name.into(), part);

    let mut position = 0;
    for entry in entries(help) {
        if entry.section == "Arguments:" {
            position += 1;
            let name = entry.form.replace(['<', '>', '[', ']'], "");
            let argument = value(&name, &entry.description);
            let argument = argument.required(entry.form.starts_with('<'));
            add(&format!("argument {position}"), argument);
        } else if entry.form.starts_with('-') {
            let (flags, takes): (Vec<_>, Vec<_>) = (entry.form.split([',', ' ']))
                .filter(|word| !word.is_empty())
                .partition(|word| word.starts_with('-'));
            for flag in flags {
                let option = value(&takes.join(" "), &entry.description);
                add(flag, option.required(words.contains(&flag)));
            }
        }
    }
    if words.contains(&"<COMMAND>") || words.contains(&"[COMMAND]") {
        let subcommand = Part::new(Flow::In, "command");
        add(
            "subcommand",
            subcommand.required(words.contains(&"<COMMAND>")),
        );
    }
    // The usage shows a choice that must be made as `<--at <TIME>|--in <DURATION>>`.
    let choices = Regex::new(r"<(?:[^<>|]|<[^<>]*>)+(?:\|(?:[^<>|]|<[^<>]*>)+)+>").unwrap();
    for (number, choice) in choices.find_iter(usage).enumerate() {
        let ways = choice.as_str().trim_matches(['<', '>']).split('|');
        let ways = ways.map(|way| json!(way.split(' ').next()));
        let choice = Part {
            values: Some(ways.collect()),
            ..Part::new(Flow::In, "choice").required(true)
        };
        add(&format!("choice {}", number + 1), choice);
    }
    command
}

fn value(type_name: &str, description: &str) -> Part {
    let note = |name: &str| {
        let (_, rest) = description.split_once(&format!("[{name}: "))?;
        rest.split(']').next()
    };
    let variable = note("env").map(|name| format!("variable {}", name.trim_end_matches('=')));
    Part {
        default: note("default").map(Value::from),
        values: note("possible values").map(|values| values.split(", ").map(Value::from).collect()),
        ..Part::new(Flow::In, type_name).with(variable.map(|name| (name, Part::group([]))))
    }
}
