//! A game's deadline has one owner, so that no change of it can miss what has to go with it.

use regex::Regex;

use super::source::Crate;
use super::{crate_roots, workspace};

#[test]
fn only_the_locked_game_assigns_the_deadline() {
    let assignment =
        Regex::new(r"\.next_generation_at\s*(=[^=]|\.(take|insert|replace)\()").unwrap();
    let (tests, builder) = (
        workspace().join("tests"),
        workspace().join("entities/src/testing.rs"),
    );
    let mut files = Vec::new();
    for root in crate_roots()
        .iter()
        .filter(|root| !root.starts_with(&tests))
    {
        files.extend(
            Crate::read(root)
                .modules
                .into_values()
                .map(|module| module.file),
        );
    }
    files.retain(|file| {
        let code = std::fs::read_to_string(file).unwrap();
        let outside_tests = code.split("#[cfg(test)]\nmod tests {").next().unwrap();
        *file != builder && assignment.is_match(outside_tests)
    });
    files.dedup();
    assert_eq!(files, [workspace().join("entities/src/game/deadline.rs")]);
}
