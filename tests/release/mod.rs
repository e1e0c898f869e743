//! The release gate: whatever a release offered its callers, this build still offers.
//!
//! Each release has a folder here with its surface, which `scripts/freeze-release` wrote. When a
//! test here fails, put back what was taken away. Only where a release described itself wrongly
//! does the change go into that folder's `corrections.yaml`. `crates/` guards the Rust APIs.

mod breaks;
mod capture;
mod commands;
mod compare;
mod documents;
mod rust_breaks;
mod schemas;
mod surface;

use std::path::{Path, PathBuf};

use serde::Deserialize;

use self::compare::changes;
use self::surface::{Kind, read_yaml};
use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const CORRECTIONS: &str = "corrections.yaml";

/// A change that the gate lets through, since the release never behaved as it was described.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Correction {
    /// As the gate words it.
    change: String,
    reason: String,
}

fn folder_of(version: &str) -> PathBuf {
    Path::new(ROOT).join("tests/release").join(version)
}

fn releases() -> Vec<PathBuf> {
    let entries = folder_of("").read_dir().unwrap().map(Result::unwrap);
    let versions = entries.filter(|entry| entry.file_name().as_encoded_bytes()[0].is_ascii_digit());
    let folders: Vec<_> = versions.map(|entry| entry.path()).collect();
    assert!(!folders.is_empty(), "no release is frozen");
    folders
}

/// The changes that no correction excuses, and the corrections that excuse nothing.
fn objections(mut changes: Vec<String>, corrections: &[Correction]) -> Vec<String> {
    let mut faults = Vec::new();
    for Correction { change, reason } in corrections {
        if reason.trim().is_empty() {
            faults.push(format!("a correction has no reason: {change}"));
        }
        match changes.iter().position(|found| found == change) {
            Some(place) => _ = changes.remove(place),
            None => faults.push(format!("a correction is not needed: {change}")),
        }
    }
    [changes, faults].concat()
}

/// For the tests that make a service record every metric. The gate itself reads the manual, which
/// would go on listing a metric or a label that the code has lost.
pub(crate) fn assert_released_metrics_are_served(scrape: &str, prefix: &str) {
    let served = Kind::Metrics.parts(&capture::scraped_metrics(scrape));
    for release in releases() {
        let mut released = Kind::Metrics.parts(&Kind::Metrics.read(&release));
        released.children.retain(|name, _| name.starts_with(prefix));
        assert!(!released.children.is_empty());
        assert_eq!(changes("metrics", &released, &served), [""; 0]);
    }
}

#[tokio::test]
async fn everything_that_was_released_is_still_offered() {
    let _ticket = slots::take().await;
    let programs = Path::new(env!("CARGO_BIN_EXE_gamemaster")).parent();
    let build = capture::Build {
        source: ROOT.into(),
        programs: programs.unwrap().into(),
    };
    let current = Kind::ALL.map(|kind| (kind, build.capture(kind)));

    for release in releases() {
        let found = current.iter();
        let found = found.flat_map(|(kind, now)| kind.changes(&kind.read(&release), now));
        let corrections: Vec<Correction> = read_yaml(&release.join(CORRECTIONS));
        let objections = objections(found.collect(), &corrections);
        let release = release.display();
        assert!(
            objections.is_empty(),
            "{release}\n{}",
            objections.join("\n")
        );
    }
}

#[test]
fn a_correction_excuses_one_change_and_must_be_needed_and_explained() {
    let correction = |change: &str, reason: &str| Correction {
        change: change.into(),
        reason: reason.into(),
    };
    let found = || vec!["a: removed".to_owned(), "b: removed".to_owned()];

    let excused = objections(found(), &[correction("a: removed", "It was never sent.")]);
    assert_eq!(excused, ["b: removed"]);

    let faulty = [
        correction("a: removed", " "),
        correction("b: removed", "It was never sent."),
        correction("c: removed", "It was never sent."),
    ];
    assert_eq!(
        objections(found(), &faulty),
        [
            "a correction has no reason: a: removed",
            "a correction is not needed: c: removed"
        ]
    );
}

#[test]
#[ignore = "a step of scripts/freeze-release"]
fn freeze() {
    let given = |name| std::env::var(name).expect("run scripts/freeze-release");
    let build = capture::Build {
        source: given("FREEZE_SOURCE").into(),
        programs: given("FREEZE_PROGRAMS").into(),
    };
    let folder = PathBuf::from(given("FREEZE_INTO"));
    for kind in Kind::ALL {
        kind.write(&folder, &build.capture(kind));
    }
    let none = "# Wrong descriptions in this release, each as `{change, reason}`. The gate lets these\n\
                # changes through. `change` is the line with which it fails.\n[]\n";
    std::fs::write(folder.join(CORRECTIONS), none).unwrap();
}
