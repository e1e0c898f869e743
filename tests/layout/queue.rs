//! Only `jobs/src/queue` knows apalis. Our scripts edit its private keys in Redis, so an upgrade of
//! apalis has to be checked against all such code, and that is only possible if it stands together.

use std::path::Path;

use regex::Regex;

use super::source::{Crate, Module};
use super::{crate_roots, entries, workspace};

/// Matches apalis's own keys, and the prefix of a queue's keys whether it is spelt out or formatted.
const KEYS: &str = r"apalis:|gamemaster:(turns|control|\{)";

fn knows_apalis(module: &Module, keys: &Regex) -> bool {
    let mut paths = module.paths.iter();
    paths.any(|path| path[0].starts_with("apalis"))
        || module.literals.iter().any(|text| keys.is_match(text))
}

fn has_script_that_knows_apalis(folder: &Path, keys: &Regex) -> bool {
    let mut scripts = entries(folder);
    scripts.retain(|file| file.extension().is_some_and(|ending| ending == "lua"));
    let mut scripts = scripts.iter().flat_map(std::fs::read_to_string);
    scripts.any(|script| script.contains("apalis") || keys.is_match(&script))
}

#[test]
fn only_the_queue_folder_knows_apalis_and_its_keys() {
    let keys = Regex::new(KEYS).unwrap();
    let mut folders = Vec::new();
    // The black-box tests are exempt, since they damage these keys on purpose.
    let tests = workspace().join("tests");
    for root in crate_roots()
        .iter()
        .filter(|root| !root.starts_with(&tests))
    {
        for module in Crate::read(root).modules.values() {
            let folder = module.file.parent().unwrap();
            if knows_apalis(module, &keys) || has_script_that_knows_apalis(folder, &keys) {
                folders.push(folder.to_owned());
            }
        }
    }
    folders.dedup();
    assert_eq!(folders, [workspace().join("jobs/src/queue")]);
}

#[test]
fn a_type_or_a_key_is_knowledge_and_a_comment_is_not() {
    let keys = Regex::new(KEYS).unwrap();
    for (code, knows) in [
        ("use apalis_redis::Config;", true),
        ("fn f(_: apalis::prelude::Data) {}", true),
        (r#"const KEY: &str = "core:apalis:queues:list";"#, true),
        (r#"fn f() { format!("gamemaster:{queue}:active") }"#, true),
        (r#"const KEY: &str = "gamemaster:turns:data";"#, true),
        (r#"const KEY: &str = "gamemaster:probe";"#, false),
        ("/// apalis: `gamemaster:turns`\nfn f() {}", false),
    ] {
        let root = &Crate::parse(code).modules[&Vec::new()];
        assert_eq!(knows_apalis(root, &keys), knows, "{code}");
    }
}
