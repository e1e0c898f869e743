//! How an engine's container is described to Docker, and read back from it.

use std::collections::HashMap;

use bollard::models::{
    ContainerCreateBody, ContainerInspectResponse, ContainerStateStatusEnum, ContainerSummary,
    ContainerSummaryStateEnum, EndpointSettings, HealthStatusEnum, HostConfig, HostConfigLogConfig,
    Mount, MountType, NetworkingConfig, PortBinding,
};
use chrono::SubsecRound;
use gamemaster_entities::Time;
use gamemaster_entities::values::GameId;

use super::{Limits, Settings};
use crate::clock::now;
use crate::driver::host_names::{alias, plain_name};
use crate::driver::{Container, Launch, Listed, PORT, STATE_PATH, State};

const OWNER: (&str, &str) = ("com.galaxy.owner", "rtmanager");
const INSTALLATION: &str = "com.galaxy.state_root";
const GAME: &str = "com.galaxy.game_id";

/// Docker's DNS answers for a container's name in any case, so game `Orion` would get calls that
/// are meant for `orion`. No endpoint's host has a `_` in it.
pub(super) fn name(game: &GameId, port: Option<u16>) -> String {
    let ambiguous = port.is_none() && game.as_str().contains(|c: char| c.is_ascii_uppercase());
    plain_name(game) + if ambiguous { "_" } else { "" }
}

fn labels(installation: &str, game: Option<&GameId>) -> HashMap<String, String> {
    let game = game.map(|game| (GAME, game.as_str()));
    let labels = [OWNER, (INSTALLATION, installation)]
        .into_iter()
        .chain(game);
    labels
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

pub(super) fn label_filter(installation: &str, game: Option<&GameId>) -> Vec<String> {
    let labels = labels(installation, game).into_iter();
    labels
        .map(|(name, value)| format!("{name}={value}"))
        .collect()
}

/// Bounds a container's log, in two files, if the daemon keeps logs in files of its own. Any other
/// log driver is the operator's choice, and has its own bounds.
pub(super) fn log_config(driver: Option<String>, size: u64) -> Option<HostConfigLogConfig> {
    let driver = driver.filter(|driver| matches!(driver.as_str(), "json-file" | "local"))?;
    let options = [("max-size", size / 2), ("max-file", 2)];
    let options = options.map(|(name, value)| (name.to_owned(), value.to_string()));
    Some(HostConfigLogConfig {
        typ: Some(driver),
        config: Some(options.into()),
    })
}

pub(super) fn describe(
    launch: &Launch<'_>,
    installation: &str,
    settings: &Settings,
    limits: Limits,
    log_config: Option<HostConfigLogConfig>,
) -> ContainerCreateBody {
    let network = settings.network.as_str();
    let environment = launch.environment(STATE_PATH, &format!(":{PORT}"));
    let published = launch.place.port.map(|port| {
        let binding = PortBinding {
            host_ip: Some("127.0.0.1".into()),
            host_port: Some(port.to_string()),
        };
        HashMap::from([(format!("{PORT}/tcp"), Some(vec![binding]))])
    });
    let on_network = EndpointSettings {
        aliases: alias(launch.game)
            .filter(|_| launch.place.port.is_none())
            .map(|alias| vec![alias]),
        ..Default::default()
    };
    ContainerCreateBody {
        image: Some(launch.image.to_string()),
        env: Some(
            environment
                .map(|(name, value)| format!("{name}={value}"))
                .into(),
        ),
        labels: Some(labels(installation, Some(launch.game))),
        exposed_ports: Some(vec![format!("{PORT}/tcp")]),
        networking_config: Some(NetworkingConfig {
            endpoints_config: Some(HashMap::from([(network.into(), on_network)])),
        }),
        host_config: Some(HostConfig {
            network_mode: Some(network.into()),
            port_bindings: published,
            mounts: Some(vec![Mount {
                typ: Some(MountType::BIND),
                source: Some(launch.place.state_path.clone()),
                target: Some(STATE_PATH.into()),
                ..Default::default()
            }]),
            memory: Some(limits.memory.0),
            memory_swap: Some(limits.memory.0),
            nano_cpus: Some(limits.cpus.0),
            pids_limit: Some(limits.pids.get().into()),
            // Process 1 ignores every signal that it has no handler for, SIGTERM included.
            init: Some(settings.init),
            log_config,
            security_opt: Some(vec!["no-new-privileges".into()]),
            ..Default::default()
        }),
        ..Default::default()
    }
}

/// `None` for a container that names no valid game.
pub(super) fn listed(summary: ContainerSummary) -> Option<Listed> {
    use ContainerSummaryStateEnum::{PAUSED, RESTARTING, RUNNING, STOPPING};
    let suspended = matches!(summary.state, Some(PAUSED | RESTARTING));
    // Older daemons tell of a health check only in this text.
    let failing = summary
        .status
        .is_some_and(|status| status.contains("(unhealthy)"));
    Some(Listed {
        id: summary.id?,
        game: summary.labels?.get(GAME)?.parse().ok()?,
        alive: suspended || matches!(summary.state, Some(RUNNING | STOPPING)),
        unhealthy: suspended || failing,
        is_ending: false,
    })
}

/// `None` for a container that is being removed.
pub(super) fn inspected(found: ContainerInspectResponse) -> Option<Container> {
    use ContainerStateStatusEnum::{PAUSED, REMOVING, RESTARTING, RUNNING, STOPPING};
    let details = found.state.unwrap_or_default();
    let health = details.health.and_then(|health| health.status);
    let alive = |unhealthy| State::Alive { unhealthy };
    let state = match details.status {
        Some(PAUSED) => alive(Some("paused")),
        Some(RESTARTING) => alive(Some("restarting")),
        Some(RUNNING | STOPPING) => {
            alive((health == Some(HealthStatusEnum::UNHEALTHY)).then_some("unhealthy"))
        }
        // An end is reported only when Docker says so, whatever a newer daemon calls the state.
        _ if details.running != Some(false) => alive(None),
        Some(REMOVING) => return None,
        _ => State::Exited {
            code: details.exit_code,
            oom: details.oom_killed == Some(true),
        },
    };
    let published = || {
        let bindings = found
            .network_settings?
            .ports?
            .remove(&format!("{PORT}/tcp"))??;
        bindings.first()?.host_port.as_ref()?.parse().ok()
    };
    let started_at = details.started_at.and_then(|at| at.parse::<Time>().ok());
    Some(Container {
        port: published(),
        image_ref: found
            .config
            .and_then(|config| config.image)
            .unwrap_or_default(),
        started_at: started_at.map_or_else(now, |at| at.trunc_subsecs(6)),
        state,
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::driver::host_names::endpoint;

    #[test]
    fn no_container_answers_to_the_host_name_of_another_game() {
        let of = |id: &str, port: Option<u16>| name(&id.parse().unwrap(), port);
        assert_eq!(of("orion", None), "galaxy-game-orion");
        assert_eq!(of("Orion", Some(20_000)), "galaxy-game-Orion");
        assert!(!of("Orion", None).eq_ignore_ascii_case(&of("orion", None)));
        assert_ne!(of("Orion", None), of("Orion_", None));
    }

    #[test]
    fn every_game_gets_a_host_name_of_its_own_that_dns_can_carry() {
        let of = |id: &str| reqwest::Url::parse(&endpoint(&id.parse().unwrap())).unwrap();
        assert_eq!(of("orion-7").as_str(), "http://galaxy-game-orion-7:8080/");

        let ids = [
            "a",
            "A",
            "a-",
            "a_b",
            "1.2",
            &"a".repeat(52),
            &"a".repeat(128),
        ];
        let hosts = HashSet::from(ids.map(|id| of(id).domain().unwrap().to_owned()));
        assert_eq!(hosts.len(), ids.len());
        assert!(
            hosts
                .iter()
                .all(|host| host.len() <= 63 && !host.contains(['.', '_']))
        );
    }
}
