//! Either service, as a command that needs nothing but PostgreSQL.

use std::collections::BTreeMap;

use crate::support::*;

pub(super) const SERVICES: [&str; 2] = ["gamemaster", "rtmanager"];

/// Runs a command to its end, and gives its output. Settings are named without their prefix.
pub(super) async fn run(
    service: &str,
    command: &str,
    settings: &[(&str, &str)],
) -> Result<String, String> {
    let prefix = service.to_uppercase();
    let patient = [("POSTGRES_OPERATION_TIMEOUT", "15s")];
    let environment: BTreeMap<_, _> = (patient.iter().chain(settings))
        .map(|(name, value)| (format!("{prefix}_{name}"), value.to_string()))
        .collect();
    let process = match service {
        "gamemaster" => Replica::spawn(&[command], &environment),
        _ => Replica::spawn_program(env!("CARGO_BIN_EXE_rtmanager"), &[command], &environment),
    };
    if process.exited().await.success() {
        Ok(process.output())
    } else {
        Err(process.output())
    }
}

pub(super) async fn migrate(service: &str, dsn: &str) -> Result<String, String> {
    run(service, "migrate", &[("POSTGRES_PRIMARY_DSN", dsn)]).await
}

#[track_caller]
pub(super) fn assert_says(output: &str, parts: &[&str]) {
    for part in parts {
        assert!(output.contains(part), "no {part:?} in {output}");
    }
}
