//! One test's namespace in the cluster of `scripts/cluster`. Its manager has the chart's role and no more.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use tokio::io::AsyncWriteExt;

use super::images::Images;
use crate::support::*;

const CHART: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/helm");

pub(crate) fn cluster_folder() -> PathBuf {
    let folder = std::env::var_os("CLUSTER");
    folder.expect("run this by scripts/test-kubernetes").into()
}

/// An address or a URL on our loopback, as pods and nodes reach it.
pub(crate) fn as_pods_see(address: &str) -> String {
    address.replace("127.0.0.1", "10.77.0.2")
}

/// Has the nodes find a registry that image references name by its address on our loopback.
pub(crate) fn lead_nodes_to(registry: std::net::SocketAddr) {
    let addr = registry.to_string();
    let folder = cluster_folder().join("registries").join(&addr);
    fs::create_dir_all(&folder).unwrap();
    let mirror = format!("[host.\"http://{}\"]", as_pods_see(&addr));
    fs::write(folder.join("hosts.toml"), mirror).unwrap();
}

pub(crate) struct Namespace {
    /// This one holds the engines, and is named as the chart would name it.
    pub(crate) name: String,
    /// This one is for the services.
    pub(crate) release: String,
    pub(crate) images: Images,
}

impl Namespace {
    pub(super) async fn new(id: &str) -> Self {
        let (images, release) = (Images::new(id).await, format!("test-{id}"));
        lead_nodes_to(images.gate.addr);
        kubectl(&["create", "namespace", &release]).await;
        Self {
            name: format!("{release}-engines"),
            release,
            images,
        }
    }

    /// Makes what the chart makes for a manager, and gives the settings of one that runs outside the cluster.
    pub(super) async fn prepare_manager(&self, kubeconfig: &Path) -> [(&str, String); 4] {
        let parts = ["templates/namespace.yaml", "templates/rbac.yaml"].map(|part| ["-s", part]);
        let objects = helm("template", &self.release, parts.as_flattened()).await;
        run("kubectl", &["create", "-f-"], &objects).await;
        let token = kubectl(&["create", "token", "galaxy-rtmanager", "-n", &self.release]).await;
        let cluster = json!({"server": "https://10.77.0.1:6443", "certificate-authority": cluster_folder().join("ca.crt")});
        let config = json!({
            "current-context": "it",
            "contexts": [{"name": "it", "context": {"cluster": "it", "user": "it"}}],
            "clusters": [{"name": "it", "cluster": cluster}],
            "users": [{"name": "it", "user": {"token": token}}],
        });
        fs::write(kubeconfig, config.to_string()).unwrap();
        [
            ("DRIVER", "kubernetes".into()),
            ("KUBERNETES_NAMESPACE", self.name.clone()),
            ("KUBERNETES_HELPER_IMAGE", self.services_image("1").await),
            ("KUBERNETES_CPU_REQUEST", "1m".into()),
        ]
    }

    pub(crate) async fn services_image(&self, tag: &str) -> String {
        let config = json!({"Env": ["PATH=/"]});
        self.images.publish("services", tag, config).await
    }

    pub(crate) async fn kubectl(&self, args: &[&str]) -> String {
        kubectl(&[&["-n", &self.name], args].concat()).await
    }

    pub(crate) async fn all(&self, kind: &str) -> Vec<Value> {
        let list = self.kubectl(&["get", kind, "-ojson"]).await;
        items(&serde_json::from_str::<Value>(&list).unwrap()["items"]).to_vec()
    }

    pub(crate) async fn pod(&self, container: &str) -> Value {
        let pod = self
            .kubectl(&["get", &Self::pod_name(container), "-ojson"])
            .await;
        serde_json::from_str(&pod).unwrap()
    }

    /// As `kubectl` takes it.
    pub(crate) fn pod_name(container: &str) -> String {
        format!("pod/{}-0", container.split_once('/').unwrap().0)
    }

    pub(super) fn save_of(&self, game: &str) -> PathBuf {
        let volumes = cluster_folder().join("volumes");
        volumes.join(&self.name).join(game).join("save")
    }

    pub(super) async fn containers(&self) -> Vec<String> {
        let id = |set: &Value| {
            let about = &set["metadata"];
            let launch = &about["annotations"]["com.galaxy.launch"];
            format!("{}/{}", text(&about["name"]), text(launch))
        };
        self.all("statefulsets").await.iter().map(id).collect()
    }

    /// Sends the signal through the node's containerd, so that Kubernetes has no part in it.
    pub(crate) async fn signal_in(&self, pod: &Value, signal: Signal) {
        let node = cluster_folder().join(text(&pod["spec"]["nodeName"]));
        let socket = format!("--address={}/containerd.sock", node.display());
        let task = text(&pod["status"]["containerStatuses"][0]["containerID"]);
        let task = task.strip_prefix("containerd://").unwrap();
        let kill = [
            &socket,
            "-n=k8s.io",
            "task",
            "kill",
            "-s",
            signal.as_str(),
            task,
        ];
        run("ctr", &kill, "").await;
    }

    pub(super) async fn remove(&self, container: &str) {
        let name = container.split_once('/').unwrap().0;
        self.kubectl(&["delete", "statefulset", name]).await;
    }
}

impl Drop for Namespace {
    /// Ends the engines, so that they take nothing from later tests. Their finalizers keep the namespace.
    fn drop(&mut self) {
        let kubectl = |args: &[&str]| std::process::Command::new("kubectl").args(args).output();
        if std::thread::panicking() {
            for namespace in [&self.release, &self.name] {
                let found = kubectl(&["get", "pods,events", "-owide", "-n", namespace]).unwrap();
                eprintln!("{}", String::from_utf8_lossy(&found.stdout));
            }
        }
        let _ = kubectl(&[
            "delete",
            "--wait=false",
            "namespace",
            &self.name,
            &self.release,
        ]);
    }
}

pub(crate) async fn kubectl(args: &[&str]) -> String {
    run("kubectl", args, "").await
}

/// Runs a verb on our chart, for the release `galaxy`.
pub(crate) async fn helm(verb: &str, namespace: &str, args: &[&str]) -> String {
    run(
        "helm",
        &[&[verb, "galaxy", CHART, "-n", namespace], args].concat(),
        "",
    )
    .await
}

/// Gives the output of a program, which must succeed.
pub(crate) async fn run(program: &str, args: &[&str], input: &str) -> String {
    let mut command = tokio::process::Command::new(program);
    command.args(args).kill_on_drop(true).stdin(Stdio::piped());
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let stdin = child.stdin.take();
    stdin.unwrap().write_all(input.as_bytes()).await.unwrap();
    let output = in_time(&format!("{program} {args:?}"), child.wait_with_output())
        .await
        .unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{program} {args:?}: {complaint}");
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}
