//! These harm the whole cluster or measure time, so `scripts/test-kubernetes` runs them one by one.

mod figures;
mod outages;
mod upgrade;

use super::*;

/// What the manager has asked the API server so far, by the server's own audit log.
fn api_requests(host: &Host) -> Vec<Value> {
    let account = format!("system:serviceaccount:{}:", host.namespace().release);
    let log = std::fs::read_to_string(cluster_folder().join("audit.log")).unwrap();
    let ours = log.lines().filter(|line| line.contains(&account));
    ours.filter_map(|line| serde_json::from_str(line).ok())
        .collect()
}
