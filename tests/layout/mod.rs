//! The shape of the source code: which module may know which, and where the manual links to.

mod deadline;
mod imports;
mod manual;
mod queue;
mod source;

use std::path::{Path, PathBuf};

/// The files from which the workspace's libraries, programs and these tests are compiled.
fn crate_roots() -> Vec<PathBuf> {
    let mut packages = vec![workspace().to_owned()];
    packages.extend(entries(workspace()));
    packages.extend(entries(&workspace().join("crates")));
    packages.retain(|folder| folder.join("Cargo.toml").is_file());
    let mut roots = entries(&workspace().join("src/bin"));
    for package in packages {
        roots.extend(["src/lib.rs", "src/main.rs", "tests/main.rs"].map(|root| package.join(root)));
    }
    roots.retain(|root| root.is_file());
    assert!(roots.contains(&workspace().join("jobs/src/lib.rs")));
    roots
}

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}
