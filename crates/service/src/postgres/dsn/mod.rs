//! The DSN as libpq reads it. sqlx's own reader takes one host, and drops what it does not know,
//! so that a mistyped `sslmode` would connect in plain text.

mod hosts;
mod parameters;
mod security;
mod syntax;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub(super) use self::hosts::Host;
use self::parameters::{Parameters, WITHOUT_EFFECT};
use self::security::Security;
use self::syntax::Pairs;
use crate::settings::Setting;

#[derive(Clone)]
pub(super) struct Dsn {
    /// Never empty.
    pub(super) hosts: Vec<Host>,
    pub(super) search_path: Option<Vec<String>>,
    /// Whether the search path was given in a way that release 0.1.0 ignored.
    pub(super) path_was_ignored: bool,
    /// Server settings to make once connected.
    pub(super) settings: Pairs,
    pub(super) fallback_application_name: Option<String>,
    pub(super) connect_timeout: Option<Duration>,
    pub(super) security_note: Option<&'static str>,
    pub(super) without_effect: Vec<&'static str>,
}

impl Setting for Dsn {
    fn parse(text: &str) -> Result<Self, String> {
        let parameters = Parameters::new(syntax::parse(text)?)?;
        // Every connection has to write, so the first host that can is taken in each of these cases.
        parameters.choice("target_session_attrs", "any read-write primary")?;
        parameters.choice("replication", "false off no 0")?;
        let security = Security::read(&parameters)?;
        let (mut settings, startup) = split_options(parameters.get("options").unwrap_or_default());
        settings.extend(parameters.settings.iter().cloned());

        let mut last_first = settings.iter().rev();
        let in_options = last_first.find(|(name, _)| name.eq_ignore_ascii_case("search_path"));
        let other_spelling = (in_options.map(|(_, path)| path.as_str()))
            .or(parameters.get("currentSchema"))
            .or(parameters.get("schema"));
        let search_path = parameters.get("search_path").or(other_spelling);
        let search_path = search_path.map(|path| path.split(',').map(schema_name).collect());

        let seconds = parameters.get("connect_timeout").map(str::parse::<i32>);
        let seconds = seconds.transpose();
        let seconds = seconds.map_err(|_| "connect_timeout must be a number of seconds")?;
        Ok(Self {
            hosts: hosts::read(&parameters, &security, &startup)?,
            search_path: search_path.transpose()?,
            path_was_ignored: other_spelling.is_some() && parameters.get("search_path").is_none(),
            fallback_application_name: parameters.get("fallback_application_name").map(Into::into),
            connect_timeout: seconds
                .filter(|seconds| *seconds > 0)
                .map(|seconds| Duration::from_secs(seconds.unsigned_abs().into())),
            security_note: security.note,
            without_effect: parameters.among(WITHOUT_EFFECT),
            settings,
        })
    }
}

/// Takes the server settings out of `options`, since a pooler would refuse or drop them at start-up.
/// The rest stays there, because providers route by words such as `endpoint=…`.
fn split_options(options: &str) -> (Pairs, String) {
    let (mut settings, mut rest) = (Pairs::new(), Vec::new());
    let mut words = syntax::words(options).into_iter();
    while let Some(mut word) = words.next() {
        if word == "-c" {
            word.extend(words.next());
        }
        let setting = word.strip_prefix("-c").or(word.strip_prefix("--"));
        match setting.and_then(|setting| setting.split_once('=')) {
            Some((name, value)) => settings.push((name.replace('-', "_"), value.into())),
            None => rest.push(word.replace('\\', r"\\").replace(' ', r"\ ")),
        }
    }
    (settings, rest.join(" "))
}

/// Folds case as PostgreSQL does, and admits only what is safe between double quotes.
fn schema_name(text: &str) -> Result<String, &'static str> {
    let text = text.trim();
    let quoted = text.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    let name = quoted.map_or_else(|| text.to_ascii_lowercase(), str::to_owned);
    let allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-');
    if (1..64).contains(&name.len()) && name.chars().all(allowed) {
        Ok(name)
    } else {
        Err("a schema in search_path must be 1 to 63 letters, digits, _ or -")
    }
}
