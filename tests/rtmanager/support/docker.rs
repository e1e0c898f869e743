//! One test's share of the machine's Docker engine. Its network and images carry a label of its
//! own, which containers inherit, and a janitor removes all that has it, however the test ends.

use std::io::Write;
use std::ops::Deref;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

use super::images::{Images, LABEL};
use crate::support::in_time;

const JANITOR: &str = r#"
trap '' HUP INT QUIT TERM
read -r _
for _ in 1 2 3; do
    docker ps -aq --filter "label=$1" | xargs -r docker rm -f &&
    docker network ls -q --filter "label=$1" | xargs -r docker network rm &&
    docker images -q --filter "label=$1" | sort -u | xargs -r docker rmi -f && break
    sleep 1
done
"#;

/// The daemon's socket, or why the Docker tests cannot run.
static SOCKET: LazyLock<Result<String, &str>> = LazyLock::new(|| {
    let ask = |program: &str, args: &[&str]| {
        let output = Command::new(program).args(args).output().ok();
        let output = output.filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    };
    if !cfg!(target_os = "linux") {
        return Err("the engine's image can only be built on Linux");
    }
    let socket = ask(
        "docker",
        &["context", "inspect", "-f", "{{.Endpoints.docker.Host}}"],
    );
    let socket = socket
        .filter(|socket| socket.starts_with("unix://") && ask("docker", &["ps", "-q"]).is_some());
    let socket = socket.ok_or("no local Docker engine answers")?;
    ask("docker-registry", &["--version"]).ok_or("docker-registry is not installed")?;
    Ok(socket)
});

pub(crate) struct Share {
    pub(crate) socket: String,
    pub(crate) network: String,
    images: Images,
    janitor: Child,
}

impl Share {
    pub(super) async fn new(id: &str) -> Option<Self> {
        let socket = match &*SOCKET {
            Ok(socket) => socket.clone(),
            Err(reason) => {
                assert!(
                    std::env::var_os("REQUIRE_DOCKER").is_none(),
                    "REQUIRE_DOCKER is set, but {reason}"
                );
                // Unlike `eprintln!`, this shows although the test passes.
                let test = std::thread::current();
                let line = format!("SKIPPED {}: {reason}\n", test.name().unwrap_or_default());
                std::io::stderr().write_all(line.as_bytes()).unwrap();
                return None;
            }
        };
        let label = format!("{LABEL}={id}");
        let janitor = Command::new("sh")
            .args(["-c", JANITOR, "janitor", &label])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn();
        let share = Self {
            socket,
            network: format!("galaxy-test-{id}"),
            janitor: janitor.unwrap(),
            images: Images::new(id).await,
        };
        docker(&["network", "create", "--label", &label, &share.network]).await;
        Some(share)
    }
}

impl Deref for Share {
    type Target = Images;

    fn deref(&self) -> &Images {
        &self.images
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        // Waiting closes its input first.
        let _ = self.janitor.wait();
    }
}

/// Runs the `docker` command, and gives its output.
pub(crate) async fn docker(args: &[&str]) -> String {
    let output = tokio::process::Command::new("docker").args(args).output();
    let output = in_time(&format!("docker {args:?}"), output).await.unwrap();
    assert!(output.status.success(), "docker {args:?}: {output:?}");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

pub(crate) async fn inspect(container: &str) -> Value {
    serde_json::from_str(&docker(&["inspect", "-f", "{{json .}}", container]).await).unwrap()
}
