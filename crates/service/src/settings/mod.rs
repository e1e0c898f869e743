//! Settings from the environment. Reading goes on after a problem, so that one
//! failed start reports all of them. A message never repeats a value, because a
//! password pasted into the wrong variable would end up in the log.
//!
//! A secret can also come from the file that its name with `_FILE` after it gives.

mod byte_size;
mod duration;
mod secret_files;
mod values;

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};

pub use byte_size::ByteSize;
pub use duration::parse_duration;
pub(crate) use values::Secret;
pub use values::{HostPort, ListenAddr};

/// A type that an environment variable can hold.
pub trait Setting: Sized {
    /// Whether an empty variable is a value. Otherwise it counts as unset.
    const MAY_BE_EMPTY: bool = false;

    /// The error says what was expected, and does not quote `text`.
    fn parse(text: &str) -> Result<Self, String>;
}

/// A variable that a [`Reader`] was asked for.
#[derive(Debug)]
pub struct Known {
    pub name: String,
    /// `None` for a required variable.
    pub default: Option<&'static str>,
}

#[derive(Debug, thiserror::Error)]
#[error("bad settings: {}", .0.join("; "))]
pub struct Error(Vec<String>);

/// What `read` makes of the variables that begin with `prefix`, or every problem found on the way.
pub fn from_env<T>(
    prefix: &'static str,
    read: impl FnOnce(&mut Reader) -> Option<T>,
) -> Result<T, Error> {
    let mut env = Reader::new(prefix, std::env::vars_os());
    let settings = read(&mut env);
    env.finish(settings)
}

pub struct Reader {
    prefix: &'static str,
    variables: HashMap<OsString, OsString>,
    known: Vec<Known>,
    problems: Vec<String>,
}

impl Reader {
    pub fn new<T: Into<OsString>>(
        prefix: &'static str,
        variables: impl IntoIterator<Item = (T, T)>,
    ) -> Self {
        let variables = variables.into_iter().map(|(k, v)| (k.into(), v.into()));
        Self {
            prefix,
            variables: variables.collect(),
            known: Vec::new(),
            problems: Vec::new(),
        }
    }

    /// `None` once a problem is noted. Read every other setting before applying `?`.
    pub fn required<T: Setting>(&mut self, name: &str) -> Option<T> {
        self.read(name, None)
    }

    /// # Panics
    /// When `default` is not a valid `T`.
    pub fn optional<T: Setting>(&mut self, name: &str, default: &'static str) -> T {
        self.read(name, Some(default))
            .unwrap_or_else(|| T::parse(default).expect("defaults are valid"))
    }

    pub fn known(&self) -> &[Known] {
        &self.known
    }

    pub(crate) fn prefix(&self) -> &'static str {
        self.prefix
    }

    /// Notes a problem that shows only when settings are taken together.
    pub(crate) fn refuse(&mut self, name: &str, problem: &str) {
        let prefix = self.prefix;
        self.problems.push(format!("{prefix}{name}: {problem}"));
    }

    fn finish<T>(self, settings: Option<T>) -> Result<T, Error> {
        settings
            .filter(|_| self.problems.is_empty())
            .ok_or(Error(self.problems))
    }

    fn read<T: Setting>(&mut self, name: &str, default: Option<&'static str>) -> Option<T> {
        let name = format!("{}{name}", self.prefix);
        let file_name = format!("{name}_FILE");
        let value = self.variables.get(OsStr::new(&name));
        let path = self.variables.get(OsStr::new(&file_name));
        let path = path.filter(|path| !path.is_empty() && secret_files::is_secret(&name));
        let parsed = match (path, value.map(|value| value.to_str())) {
            (Some(path), None | Some(Some(""))) => secret_files::read(path)
                .and_then(|text| parse(&text)?.ok_or_else(|| "the file is empty".to_owned()))
                .map(Some),
            (Some(_), Some(_)) => Err(format!("{name} is set too. Set only one of them")),
            (None, Some(None)) => Err("not valid UTF-8".to_owned()),
            (None, Some(Some(text))) => parse(text),
            (None, None) => Ok(None),
        };
        let parsed = parsed.and_then(|parsed| match parsed {
            None if default.is_none() => Err("required, but not set".to_owned()),
            parsed => Ok(parsed),
        });
        if let Err(problem) = &parsed {
            let culprit = if path.is_some() { &file_name } else { &name };
            self.problems.push(format!("{culprit}: {problem}"));
        }
        self.known.push(Known { name, default });
        parsed.ok().flatten()
    }
}

/// Gives `None` for a text that counts as unset.
fn parse<T: Setting>(text: &str) -> Result<Option<T>, String> {
    match text.trim() {
        _ if T::MAY_BE_EMPTY => T::parse(text).map(Some),
        "" => Ok(None),
        trimmed => T::parse(trimmed).map(Some),
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn one_message_names_every_problem_and_no_value() {
        let mut env = Reader::new("X_", [("X_WAIT", "hunter2"), ("X_URL", "u:hunter2@host")]);
        let wait: Duration = env.optional("WAIT", "1s");
        env.required::<url::Url>("URL");
        env.required::<Secret>("PASSWORD");

        let message = env.finish(Some(wait)).unwrap_err().to_string();
        for name in ["X_WAIT", "X_URL", "X_PASSWORD"] {
            assert!(message.contains(name), "{message}");
        }
        assert!(!message.contains("hunter2"), "{message}");
    }

    #[test]
    fn an_empty_variable_is_unset_unless_it_is_a_password() {
        let mut env = Reader::new("X_", [("X_WAIT", ""), ("X_PASSWORD", "")]);
        assert_eq!(env.optional::<Duration>("WAIT", "2s").as_secs(), 2);
        let password = env.required::<Secret>("PASSWORD");
        assert_eq!(env.finish(password).unwrap().expose(), "");
    }
}
