//! The Python tools that `scripts/python-tools` installs.

use tokio::process::Command;

pub(crate) const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Checks that the command succeeds, and gives its output.
pub(crate) async fn run(command: &mut Command) -> String {
    let output = command.kill_on_drop(true).output().await.unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{printed}{complaints}");
    printed
}

/// The folder of the tools' programs.
pub(crate) async fn tools() -> String {
    let folder = run(&mut Command::new(format!("{ROOT}/scripts/python-tools"))).await;
    folder.trim_end().to_owned()
}
