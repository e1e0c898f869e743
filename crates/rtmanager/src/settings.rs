//! The `RTMANAGER_*` settings.

use std::num::NonZeroU32;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use gamemaster_service::settings::{ByteSize, Error, Reader, Setting, from_env};
use gamemaster_service::{http, postgres, redis};
use tracing::Level;

use crate::driver::docker::{self, Limits};
use crate::driver::kubernetes;
use crate::events::Streams;
use crate::save::Owner;
use crate::{SERVICE, driver, snapshots};

const PREFIX: &str = "RTMANAGER_";

pub(crate) struct Settings {
    pub(crate) log_level: Level,
    pub(crate) shutdown_delay: Option<Duration>,
    pub(crate) shutdown_timeout: Duration,
    pub(crate) http: http::Settings,
    pub(crate) postgres: postgres::Settings,
    pub(crate) redis: redis::Settings,
    pub(crate) streams: Streams,
    pub(crate) driver: driver::Settings,
    pub(crate) state_root: PathBuf,
    pub(crate) state_owner: Owner,
    pub(crate) snapshots: snapshots::Settings,
    /// `None` where engines are reached by their names on the Docker network.
    pub(crate) loopback_ports: Option<RangeInclusive<u16>>,
    pub(crate) start_timeout: Duration,
    pub(crate) stop_timeout: Duration,
    pub(crate) lease_ttl: Duration,
    pub(crate) reconcile_interval: Duration,
    pub(crate) cleanup_interval: Duration,
    pub(crate) retention: Duration,
    pub(crate) log_retention: Duration,
    /// This many bytes of each engine's output are kept.
    pub(crate) engine_log_size: u64,
    pub(crate) job_outage_timeout: Duration,
    pub(crate) probe_interval: Duration,
    pub(crate) probe_timeout: Duration,
    pub(crate) probe_threshold: NonZeroU32,
}

impl Settings {
    pub(crate) fn from_env() -> Result<Self, Error> {
        from_env(PREFIX, Self::read)
    }

    pub(crate) fn of_engines(&self) -> driver::EngineSettings {
        driver::EngineSettings {
            root: self.state_root.clone(),
            owner: self.state_owner,
            ports: self.loopback_ports.clone(),
            log_size: self.engine_log_size,
            stop_timeout: self.stop_timeout,
        }
    }

    pub(crate) fn read(env: &mut Reader) -> Option<Self> {
        let http = http::Settings::read(env);
        let postgres = postgres::Settings::read(env, SERVICE);
        let redis = redis::Settings::read(env);
        let state_root = env.required::<String>("GAME_STATE_ROOT");
        let (driver, access) = match env.optional("DRIVER", "docker") {
            DriverKind::Docker => (
                Some(driver::Settings::Docker(read_docker(env))),
                env.optional("DOCKER_ENGINE_ACCESS", "network"),
            ),
            DriverKind::Process => (
                env.required("PROCESS_COMMAND")
                    .map(|command| driver::Settings::Process { command }),
                Access::Loopback,
            ),
            DriverKind::Kubernetes => (
                Some(driver::Settings::Kubernetes(Box::new(
                    kubernetes::Settings::read(env),
                ))),
                Access::Network,
            ),
        };
        let Ports(ports) = env.optional("ENGINE_PORTS", "20000-29999");
        let stop_seconds: u32 = env.optional("CONTAINER_STOP_TIMEOUT_SECONDS", "20");
        Some(Self {
            log_level: env.optional("LOG_LEVEL", "info"),
            shutdown_delay: env.optional("SHUTDOWN_DELAY", ""),
            shutdown_timeout: env.optional("SHUTDOWN_TIMEOUT", "30s"),
            streams: Streams {
                start_jobs: env.optional("REDIS_START_JOBS_STREAM", "runtime:start_jobs"),
                stop_jobs: env.optional("REDIS_STOP_JOBS_STREAM", "runtime:stop_jobs"),
                job_results: env.optional("REDIS_JOB_RESULTS_STREAM", "runtime:job_results"),
                health_events: env.optional("REDIS_HEALTH_EVENTS_STREAM", "runtime:health_events"),
                notification_intents: env
                    .optional("REDIS_NOTIFICATION_INTENTS_STREAM", "notification:intents"),
                block_timeout: env.optional("STREAM_BLOCK_TIMEOUT", "5s"),
            },
            state_owner: env.optional("GAME_STATE_OWNER", ""),
            snapshots: snapshots::Settings::read(env),
            loopback_ports: (access == Access::Loopback).then_some(ports),
            start_timeout: env.optional("ENGINE_START_TIMEOUT", "10s"),
            stop_timeout: Duration::from_secs(stop_seconds.into()),
            lease_ttl: env.optional("GAME_LEASE_TTL", "15s"),
            reconcile_interval: env.optional("RECONCILE_INTERVAL", "30s"),
            cleanup_interval: env.optional("CLEANUP_INTERVAL", "1h"),
            retention: env.optional("CONTAINER_RETENTION", "720h"),
            log_retention: env.optional("OPERATION_LOG_RETENTION", "2160h"),
            engine_log_size: env
                .optional::<ByteSize<{ 64 << 10 }>>("ENGINE_LOG_SIZE", "10m")
                .get() as u64,
            job_outage_timeout: env.optional("JOB_OUTAGE_TIMEOUT", "5m"),
            probe_interval: env.optional("PROBE_INTERVAL", "10s"),
            probe_timeout: env.optional("PROBE_TIMEOUT", "2s"),
            probe_threshold: env.optional("PROBE_FAILURES_THRESHOLD", "3"),
            http: http?,
            postgres: postgres?,
            redis: redis?,
            driver: driver?,
            state_root: state_root?.into(),
        })
    }
}

/// All that a migration needs.
pub(crate) fn postgres_from_env() -> Result<postgres::Settings, Error> {
    from_env(PREFIX, |env| postgres::Settings::read(env, SERVICE))
}

fn read_docker(env: &mut Reader) -> docker::Settings {
    let config_folder: String = env.optional("DOCKER_CONFIG", "");
    docker::Settings {
        config_folder: (!config_folder.is_empty()).then(|| config_folder.into()),
        init: env.optional("DOCKER_INIT", "true"),
        socket: env.optional("DOCKER_HOST", "unix:///var/run/docker.sock"),
        network: env.optional("DOCKER_NETWORK", "galaxy-net"),
        pull_policy: env.optional("IMAGE_PULL_POLICY", "if_missing"),
        pull_timeout: env.optional("IMAGE_PULL_TIMEOUT", "5m"),
        limits: Limits {
            cpus: env.optional("DEFAULT_CPU_QUOTA", "1"),
            memory: env.optional("DEFAULT_MEMORY", "512m"),
            pids: env.optional("DEFAULT_PIDS_LIMIT", "512"),
        },
    }
}

enum DriverKind {
    Docker,
    Process,
    Kubernetes,
}

impl Setting for DriverKind {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "docker" => Ok(Self::Docker),
            "process" => Ok(Self::Process),
            "kubernetes" => Ok(Self::Kubernetes),
            _ => Err("expected docker, process or kubernetes".into()),
        }
    }
}

#[derive(PartialEq)]
enum Access {
    Network,
    Loopback,
}

impl Setting for Access {
    fn parse(text: &str) -> Result<Self, String> {
        match text {
            "network" => Ok(Self::Network),
            "loopback" => Ok(Self::Loopback),
            _ => Err("expected network or loopback".into()),
        }
    }
}

struct Ports(RangeInclusive<u16>);

impl Setting for Ports {
    fn parse(text: &str) -> Result<Self, String> {
        let range = pair(text, '-').filter(|&(first, last)| 0 < first && first <= last);
        let (first, last) = range.ok_or("expected a range of ports such as 20000-29999")?;
        Ok(Self(first..=last))
    }
}

impl Setting for Owner {
    fn parse(text: &str) -> Result<Self, String> {
        match pair(text, ':') {
            None if !text.is_empty() => Err("expected uid:gid, such as 1000:1000".into()),
            owner => Ok(Self(owner)),
        }
    }
}

fn pair<T: std::str::FromStr>(text: &str, separator: char) -> Option<(T, T)> {
    let (first, second) = text.split_once(separator)?;
    first.trim().parse().ok().zip(second.trim().parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_has_each_setting_of_our_own_with_its_default() {
        let manual = include_str!("../../../docs/runtime-manager.md");
        let mut shared = Reader::new(PREFIX, [("", "")]);
        http::Settings::read(&mut shared);
        postgres::Settings::read(&mut shared, SERVICE);
        redis::Settings::read(&mut shared);

        for driver in ["docker", "process", "kubernetes"] {
            let mut env = Reader::new(PREFIX, [("RTMANAGER_DRIVER", driver)]);
            Settings::read(&mut env);
            for setting in &env.known()[shared.known().len()..] {
                let default = match setting.default {
                    None => "required".to_owned(),
                    Some("") => "none".to_owned(),
                    Some(value) => format!("`{value}`"),
                };
                let row = format!("| `{}` | {default} |", setting.name);
                assert!(manual.contains(&row), "the manual lacks {row}");
            }
        }
    }
}
