//! A replica whose clock is wrong.

use std::collections::BTreeMap;
use std::process::Command;
use std::sync::Arc;

use crate::support::*;

/// The variables under which a program's wall clock is off by `offset`, such as `+5m`.
///
/// `faketime` would run the program as a child, out of reach of our signals, so it is only asked
/// how this system loads its library.
pub(super) fn faketime_variables(offset: &str) -> BTreeMap<String, String> {
    let printed = Command::new("faketime")
        .args(["-m", "--exclude-monotonic", "-f", offset, "env"])
        .output()
        .expect("faketime is missing: run scripts/test");
    let printed = String::from_utf8_lossy(&printed.stdout);
    let variables = printed.lines().filter_map(|line| line.split_once('='));
    let variables = variables.filter(|(name, _)| {
        let is_needed = name.contains("FAKE") || name.starts_with("DYLD_") || *name == "LD_PRELOAD";
        is_needed && *name != "FAKETIME_SHARED"
    });
    variables
        .map(|(name, value)| (name.into(), value.into()))
        .collect()
}

/// Starts a replica whose wall clock is off by some minutes.
pub(super) fn launch_skewed(app: &TestApp, minutes: i64) -> Arc<Replica> {
    let variables = faketime_variables(&format!("{minutes:+}m"));
    let variables = variables.iter().map(|(name, value)| (&**name, &**value));
    app.launch_with(&["serve"], &variables.collect::<Vec<_>>())
}

async fn add_skewed(app: &TestApp, minutes: i64) -> Arc<Replica> {
    let replica = launch_skewed(app, minutes);
    replica.listening().await;
    let its_time = time(&replica.logs(json!({"msg": "listening"})).await["time"]);
    let error = its_time - Utc::now() - TimeDelta::minutes(minutes);
    assert!(
        error.abs() < TimeDelta::minutes(1),
        "its clock says {its_time}"
    );
    replica
}

#[tokio::test]
async fn a_clock_five_minutes_off_makes_no_turn_early_or_late_and_steals_no_lease() {
    let app = TestApp::unstarted().await;
    app.set("JOB_LEASE", "3m");
    let behind = add_skewed(&app, -5).await;
    app.add_version(VERSION).await.expect(201);
    let (held, soon) = (
        app.running_game("held").await,
        app.running_game("soon").await,
    );
    soon.update("next_generation_at = now() + interval '3 minutes'")
        .await;
    held.hold_turn(Fault::HoldReply).await;
    let assert_plays_on_time = async |id: &str| {
        let runtime = app.running_game(id).await.play_turn().await;
        let error = time(&runtime["next_generation_at"]) - Utc::now() - TimeDelta::days(1);
        assert!(error.abs() < TimeDelta::minutes(1), "{runtime}");
    };
    assert_plays_on_time("behind").await;

    // Its lease outlives it, and to this one's clock looks long over.
    behind.kill();
    add_skewed(&app, 5).await;
    assert_plays_on_time("ahead").await;

    assert_eq!(soon.engine_tally(), (0, 0));
    assert_eq!(held.calls(Op::Status), 1, "the lease was stolen");
    assert_eq!(app.count("jobs WHERE fence > 1").await, 0);
}
