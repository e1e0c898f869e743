//! A real S3 server, SeaweedFS, on loopback and for one test alone.

use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::Command;

use galaxy_sandbox::stores::{Scratch, Supervised, free_port};
use reqwest::Method;

use super::*;

const BUCKET: &str = "saves";
const KEY_ID: &str = "manager";
/// Its four parts. Each has a port for HTTP and one for gRPC.
const PARTS: [&str; 4] = ["master", "volume", "filer", "s3"];

pub(crate) struct S3 {
    server: Supervised,
    ports: [(u16, u16); 4],
    pub(crate) secret: String,
    folder: Scratch,
}

impl S3 {
    /// Makes it the store of the managers that `host` starts from now on. Without SeaweedFS it says
    /// so, and gives `None`.
    pub(crate) async fn start_for(host: &Host) -> Option<Self> {
        Self::start(host, &[]).await
    }

    /// A server that has no room for any object.
    pub(crate) async fn start_full_for(host: &Host) -> Option<Self> {
        Self::start(
            host,
            &[
                "-volume.max=0",
                "-master.volumeSizeLimitMB=30000",
                "-volume.minFreeSpace=100",
            ],
        )
        .await
    }

    async fn start(host: &Host, flags: &[&str]) -> Option<Self> {
        let mut command = Command::new(program()?);
        let folder = Scratch::new("s3").unwrap();
        let log = File::create(folder.path().join("log")).unwrap();
        let secret = format!("{:032x}", rand::random::<u128>());
        let ports = PARTS.map(|_| (free_port().unwrap(), free_port().unwrap()));
        command
            .args([
                "server",
                "-s3",
                "-dir=.",
                "-ip=127.0.0.1",
                "-ip.bind=127.0.0.1",
            ])
            .args([
                "-master.peers=none",
                "-master.telemetry=false",
                "-s3.port.iceberg=0",
            ])
            .args(["-filer.localSocket=filer.sock", "-s3.localSocket=s3.sock"])
            .args(["-volume.max=20", "-volume.minFreeSpace=0"])
            .args(flags)
            .current_dir(folder.path())
            .env_clear()
            .envs([
                ("AWS_ACCESS_KEY_ID", KEY_ID),
                ("AWS_SECRET_ACCESS_KEY", &secret),
            ])
            .stdout(log.try_clone().unwrap())
            .stderr(log);
        for (part, (http, grpc)) in PARTS.iter().zip(ports) {
            command.args([
                format!("-{part}.port={http}"),
                format!("-{part}.port.grpc={grpc}"),
            ]);
        }
        let server = Supervised::spawn(&mut command).unwrap();
        let s3 = Self {
            server,
            ports,
            secret,
            folder,
        };
        until("SeaweedFS to start", async || {
            let log = fs::read_to_string(s3.folder.path().join("log")).unwrap();
            log.contains("added volume server") && log.contains("Start Seaweed S3 API Server")
        })
        .await;
        s3.filer(host, Method::POST, "").await.expect(201);
        s3.serve(host);
        Some(s3)
    }

    pub(crate) fn serve(&self, host: &Host) {
        host.configure(&[("SNAPSHOT_STORE", &format!("s3://{BUCKET}/ours"))]);
        host.configure_env("AWS_ENDPOINT", &format!("http://{}", self.addr("s3")));
        host.configure_env("AWS_ALLOW_HTTP", "true");
        host.configure_env("AWS_ACCESS_KEY_ID", KEY_ID);
        host.configure_env("AWS_SECRET_ACCESS_KEY", &self.secret);
    }

    pub(crate) fn signal(&mut self, signal: Signal) {
        self.server.signal(signal).unwrap();
    }

    /// The names in a folder of the bucket, as the server itself has them.
    pub(crate) async fn names_in(&self, host: &Host, folder: &str) -> Vec<String> {
        let listing = self.filer(host, Method::GET, &format!("{folder}/"));
        let listing = listing.header("accept", "application/json").await;
        if listing.status == 404 {
            return Vec::new();
        }
        let listing = listing.expect(200);
        let entries = listing["Entries"].as_array().into_iter().flatten();
        let names = entries.map(|entry| text(&entry["FullPath"]).rsplit('/').next().unwrap());
        names.map(String::from).collect()
    }

    /// A request for a path in the bucket, behind S3's back.
    pub(crate) fn filer(&self, host: &Host, method: Method, path: &str) -> Request {
        let request = host.request_to(self.addr("filer"), method, "");
        request.at_root(&format!("/buckets/{BUCKET}/{path}"))
    }

    fn addr(&self, part: &str) -> SocketAddr {
        let index = PARTS.iter().position(|&name| name == part).unwrap();
        ([127, 0, 0, 1], self.ports[index].0).into()
    }
}

/// No flag moves these sockets into the server's folder.
impl Drop for S3 {
    fn drop(&mut self) {
        for (part, (_, grpc)) in PARTS.iter().zip(self.ports) {
            let _ = fs::remove_file(format!("/tmp/seaweedfs-{part}-grpc-{grpc}.sock"));
        }
    }
}

/// `scripts/install --tests` puts it in `target`, unless it is on `PATH`.
fn program() -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let installed = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/seaweedfs/bin");
    let folders = std::env::split_paths(&path).chain([installed]);
    let found = folders
        .map(|folder| folder.join("weed"))
        .find(|path| path.is_file());
    if found.is_none() {
        let reason = "SeaweedFS is not installed; run scripts/install --tests";
        assert!(
            std::env::var_os("REQUIRE_S3").is_none(),
            "REQUIRE_S3 is set, but {reason}"
        );
        // The test harness would hide what `eprintln!` prints.
        let line = format!("SKIPPED: {reason}\n");
        std::io::Write::write_all(&mut std::io::stderr(), line.as_bytes()).unwrap();
    }
    found
}
