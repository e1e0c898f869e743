//! All of the service's settings. Each crate reads its own group; `docs/settings.md` lists them.

use std::time::Duration;

use gamemaster_service::access::Token;
use gamemaster_service::settings::{Error, Reader, from_env};
use gamemaster_service::{http, limits, postgres, redis};
use tracing::Level;

/// The name in logs and traces, and of the default schema.
pub(crate) const SERVICE: &str = "gamemaster";
const PREFIX: &str = "GAMEMASTER_";

pub(crate) struct Settings {
    pub(crate) log_level: Level,
    pub(crate) shutdown_delay: Option<Duration>,
    pub(crate) shutdown_timeout: Duration,
    pub(crate) http: http::Settings,
    pub(crate) limits: limits::Settings,
    pub(crate) postgres: postgres::Settings,
    pub(crate) redis: redis::Settings,
    pub(crate) jobs: gamemaster_jobs::Settings,
    pub(crate) debugger: gamemaster_debugger::Settings,
}

impl Settings {
    pub(crate) fn from_env() -> Result<Self, Error> {
        from_env(PREFIX, Self::read)
    }

    fn read(env: &mut Reader) -> Option<Self> {
        let http = http::Settings::read(env);
        let postgres = postgres::Settings::read(env, SERVICE);
        let redis = redis::Settings::read(env);
        let jobs = gamemaster_jobs::Settings::read(env);
        Some(Self {
            log_level: env.optional("LOG_LEVEL", "info"),
            shutdown_delay: env.optional("SHUTDOWN_DELAY", ""),
            shutdown_timeout: env.optional("SHUTDOWN_TIMEOUT", "30s"),
            limits: limits::Settings::read(env),
            debugger: gamemaster_debugger::Settings::read(env),
            http: http?,
            postgres: postgres?,
            redis: redis?,
            jobs: jobs?,
        })
    }
}

/// All that a migration needs.
pub(crate) fn postgres_from_env() -> Result<postgres::Settings, Error> {
    from_env(PREFIX, |env| postgres::Settings::read(env, SERVICE))
}

/// The token that the command line sends. It has no flag, since `ps` shows a command's arguments.
pub(crate) fn token_from_env() -> Result<Option<Token>, Error> {
    from_env(PREFIX, |env| Some(env.optional("TOKEN", "")))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_manual_lists_every_setting_with_its_default() {
        let mut env = Reader::new::<&str>(PREFIX, []);
        Settings::read(&mut env);
        let read: BTreeSet<_> = env
            .known()
            .iter()
            .map(|known| match known.default {
                None => format!("| `{}` | required ", known.name),
                Some("") => format!("| `{}` | none ", known.name),
                Some(default) => format!("| `{}` | `{default}` ", known.name),
            })
            .collect();

        let listed: BTreeSet<_> = include_str!("../docs/settings.md")
            .lines()
            .filter(|line| line.starts_with("| `GAMEMASTER_"))
            .map(|line| line.split('|').take(3).collect::<Vec<_>>().join("|"))
            .collect();

        let differing: Vec<_> = read.symmetric_difference(&listed).collect();
        assert!(
            differing.is_empty(),
            "in only one of code and manual: {differing:#?}"
        );
    }
}
