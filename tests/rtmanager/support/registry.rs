//! A real registry on loopback, and images that are put into it over its API. So Docker has never
//! seen an image before it pulls it, and a new one costs three small requests.

use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::Path;
use std::process::{Command, Stdio};

use galaxy_sandbox::ANY_PORT;
use galaxy_sandbox::stores::{Scratch, Supervised};
use reqwest::{Client, RequestBuilder, Response};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OnceCell, watch};

use crate::support::{eventually, in_time};

/// The given programs, a shell, `sleep`, `getent` to look up names with, and the libraries that they link.
const MAKE_LAYER: &str = r#"
set -eu
mkdir root
cp "$@" root
cp -L /bin/sh "$(command -v sleep)" "$(command -v getent)" root
ldd root/* | grep -o '/[^ ]* (0x' | cut -d ' ' -f 1 | sort -u | xargs cp -L --parents -t root
chmod -R a+rX root
tar -cf layer.tar -C root .
sha256sum layer.tar | cut -d ' ' -f 1
"#;
const MANIFEST: &str = "application/vnd.oci.image.manifest.v1+json";

pub(super) struct Registry {
    addr: SocketAddr,
    layer: Value,
    _process: Supervised,
    folder: Scratch,
}

impl Registry {
    pub(super) async fn shared() -> &'static Self {
        static SHARED: OnceCell<Registry> = OnceCell::const_new();
        SHARED.get_or_init(Self::start).await
    }

    async fn start() -> Self {
        let folder = Scratch::new("registry").unwrap();
        let path = folder.path();
        let (process, addr) = serve(path, &path.join("data"), json!({})).await;

        // In a cluster our own services run from an image too.
        let services = [
            env!("CARGO_BIN_EXE_gamemaster"),
            env!("CARGO_BIN_EXE_rtmanager"),
        ];
        let made = Command::new("sh")
            .args(["-c", MAKE_LAYER, "sh", env!("CARGO_BIN_EXE_galaxy-sandbox")])
            .args(
                services
                    .iter()
                    .filter(|_| std::env::var_os("CLUSTER").is_some()),
            )
            .current_dir(path)
            .output()
            .unwrap();
        assert!(made.status.success(), "{made:?}");
        let digest = format!("sha256:{}", String::from_utf8_lossy(&made.stdout).trim());
        let tar = fs::read(path.join("layer.tar")).unwrap();

        let registry = Self {
            addr,
            layer: json!({"mediaType": "application/vnd.oci.image.layer.v1.tar", "digest": digest, "size": tar.len()}),
            _process: process,
            folder,
        };
        registry.upload("base", &digest, tar).await;
        registry
    }

    /// `config` is the image's entry point, labels and so on.
    pub(super) async fn publish(&self, repository: &str, tag: &str, config: Value) {
        let architecture = match std::env::consts::ARCH {
            "x86_64" => "amd64",
            "aarch64" => "arm64",
            other => other,
        };
        let layer = &self.layer["digest"];
        let rootfs = json!({"type": "layers", "diff_ids": [layer]});
        let image = json!({"architecture": architecture, "os": "linux", "config": config, "rootfs": rootfs});
        let image = image.to_string();
        let digest = format!("sha256:{}", hex::encode(Sha256::digest(&image)));
        let manifest = json!({
            "schemaVersion": 2,
            "mediaType": MANIFEST,
            "config": {"mediaType": "application/vnd.oci.image.config.v1+json", "digest": digest, "size": image.len()},
            "layers": [self.layer],
        });
        self.upload(repository, &digest, image.into()).await;
        let mount = client().post(self.url(repository, "blobs/uploads/"));
        send(mount.query(&json!({"mount": layer, "from": "base"}))).await;
        let put = client().put(self.url(repository, &format!("manifests/{tag}")));
        send(put.header("content-type", MANIFEST).json(&manifest)).await;
    }

    async fn upload(&self, repository: &str, digest: &str, blob: Vec<u8>) {
        let begun = send(client().post(self.url(repository, "blobs/uploads/"))).await;
        let target = client().put(begun.headers()["location"].to_str().unwrap());
        send(target.query(&[("digest", digest)]).body(blob)).await;
    }

    fn url(&self, repository: &str, path: &str) -> String {
        format!("http://{}/v2/{repository}/{path}", self.addr)
    }
}

/// Serves the images under `data`, with `folder` for its configuration and its log.
async fn serve(folder: &Path, data: &Path, mut config: Value) -> (Supervised, SocketAddr) {
    config["version"] = "0.1".into();
    config["storage"] = json!({"filesystem": {"rootdirectory": data}});
    config["http"] = json!({"addr": ANY_PORT});
    fs::write(folder.join("config.yml"), config.to_string()).unwrap();
    let mut serve = Command::new("docker-registry");
    serve.args(["serve", "config.yml"]).current_dir(folder);
    serve.stdin(Stdio::null()).stdout(Stdio::null());
    let process = Supervised::spawn(serve.stderr(File::create(folder.join("log")).unwrap()));
    let addr = eventually("the registry to listen", async || {
        let log = fs::read_to_string(folder.join("log")).unwrap();
        let (_, rest) = log.split_once("listening on ")?;
        rest.split_once('"')?.0.parse().ok()
    });
    (process.unwrap(), addr.await)
}

/// A second registry, which serves the shared one's images to those who log in.
pub(crate) struct PrivateRegistry {
    pub(crate) addr: SocketAddr,
    _process: Supervised,
    _folder: Scratch,
}

impl PrivateRegistry {
    pub(crate) const LOGIN: (&str, &str) = ("puller", "open sesame:1");
    /// This is the log-in, with its password hashed by bcrypt.
    const HTPASSWD: &str = "puller:$2b$04$mCSBATpOJxXARWijUAVaFulXCQtIUHjmFR3uLE537Xm6zHyW49Njm";

    pub(crate) async fn start() -> Self {
        let folder = Scratch::new("registry").unwrap();
        fs::write(folder.path().join("htpasswd"), Self::HTPASSWD).unwrap();
        let config = json!({"auth": {"htpasswd": {"realm": "test", "path": "htpasswd"}}});
        let data = Registry::shared().await.folder.path().join("data");
        let (process, addr) = serve(folder.path(), &data, config).await;
        Self {
            addr,
            _process: process,
            _folder: folder,
        }
    }

    /// The name that a published image has here.
    pub(crate) fn serving(&self, image: &str) -> String {
        format!("{}/{}", self.addr, image.split_once('/').unwrap().1)
    }
}

fn client() -> Client {
    Client::builder()
        .tls_certs_only([])
        .no_proxy()
        .build()
        .unwrap()
}

async fn send(request: RequestBuilder) -> Response {
    let reply = in_time("the registry", request.send()).await.unwrap();
    assert!(reply.status().is_success(), "{:?}", reply.text().await);
    reply
}

/// One test's way to the registry, at which it can count pulls and make them last.
pub(crate) struct Gate {
    pub(super) addr: SocketAddr,
    state: watch::Sender<GateState>,
}

#[derive(Default)]
struct GateState {
    shut: bool,
    manifest_requests: usize,
}

impl Gate {
    pub(super) async fn before(registry: &'static Registry) -> Self {
        let listener = TcpListener::bind(ANY_PORT).await.unwrap();
        let (addr, state) = (listener.local_addr().unwrap(), watch::Sender::default());
        let shared = state.clone();
        tokio::spawn(async move {
            while let Ok((caller, _)) = listener.accept().await {
                tokio::spawn(forward(caller, registry.addr, shared.clone()));
            }
        });
        Self { addr, state }
    }

    pub(crate) fn shut(&self) {
        self.state.send_modify(|state| {
            *state = GateState {
                shut: true,
                manifest_requests: 0,
            }
        });
    }

    pub(crate) fn open(&self) {
        self.state.send_modify(|state| state.shut = false);
    }

    pub(crate) fn manifest_requests(&self) -> usize {
        self.state.borrow().manifest_requests
    }

    pub(crate) async fn holds_a_pull(&self) {
        crate::support::until("a pull", async || self.manifest_requests() > 0).await;
    }
}

async fn forward(
    mut caller: TcpStream,
    registry: SocketAddr,
    state: watch::Sender<GateState>,
) -> std::io::Result<()> {
    let mut registry = TcpStream::connect(registry).await?;
    let ((mut requests, mut to_caller), (mut replies, mut to_registry)) =
        (caller.split(), registry.split());
    let inward = async {
        let mut buffer = [0; 8192];
        while let size @ 1.. = requests.read(&mut buffer).await? {
            if String::from_utf8_lossy(&buffer[..size]).contains("/manifests/") {
                state.send_modify(|state| state.manifest_requests += 1);
                let _ = state.subscribe().wait_for(|state| !state.shut).await;
            }
            to_registry.write_all(&buffer[..size]).await?;
        }
        Ok(())
    };
    tokio::select! {
        ended = inward => ended,
        ended = tokio::io::copy(&mut replies, &mut to_caller) => ended.map(drop),
    }
}
