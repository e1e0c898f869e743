//! Behind a real nginx, under a path prefix, with the configuration that the manual gives.

use std::fs;
use std::net::SocketAddr;
use std::process::{Command, Stdio};

use galaxy_sandbox::stores::{Supervised, free_port};
use reqwest::Method;
use tokio::net::TcpStream;

use super::*;

pub(crate) const PREFIX: &str = "/gamemaster";

pub(crate) struct Nginx {
    pub(crate) addr: SocketAddr,
    _process: Supervised,
    _folder: Scratch,
}

impl Nginx {
    /// It takes the replicas in turn.
    pub(crate) async fn before(replicas: &[&Replica]) -> Self {
        let manual = include_str!("../../docs/access.md");
        let (_, location) = manual.split_once("```nginx\n").unwrap();
        let (location, _) = location.split_once("```").unwrap();
        let location = location.replace("127.0.0.1:8097", "replicas");
        let server = |replica: &&Replica| format!("server {};", replica.addr());
        let servers: String = replicas.iter().map(server).collect();
        let buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        let buffers = buffers.map(|kind| format!("{kind}_temp_path .;")).concat();
        let addr = SocketAddr::from(([127, 0, 0, 1], free_port().unwrap()));
        let config = format!(
            "daemon off; master_process off; pid nginx.pid; error_log stderr crit; events {{}}
             http {{
                 access_log off; {buffers}
                 upstream replicas {{ {servers} }}
                 server {{ listen {addr}; {location} }}
             }}"
        );
        let folder = Scratch::new("nginx").unwrap();
        fs::write(folder.path().join("nginx.conf"), config).unwrap();

        // Debian keeps nginx in a folder that only root has on PATH.
        let path = std::env::var("PATH").unwrap() + ":/usr/sbin";
        let mut command = Command::new("nginx");
        command.env("PATH", path).stdin(Stdio::null());
        command.args(["-e", "stderr", "-c", "nginx.conf", "-p"]);
        let process = Supervised::spawn(command.arg(folder.path()));
        let mut process = process.expect("scripts/test installs nginx");
        until("nginx to listen", async || {
            assert_eq!(process.exit_status().unwrap(), None);
            TcpStream::connect(addr).await.is_ok()
        })
        .await;
        Self {
            addr,
            _process: process,
            _folder: folder,
        }
    }
}

#[tokio::test]
async fn changes_locations_and_feeds_work_under_a_prefix() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let nginx = Nginx::before(&[&*tokens.replica(&app).await]).await;
    let game = app.running_game("g").await;
    let call = |method, path: &str| {
        let request = app.request_to(nginx.addr, method, "");
        request.at_root(path).by("operator")
    };
    let api = |method, path: &str| call(method, &format!("{PREFIX}{API}{path}"));
    let force = || api(Method::POST, "/runtimes/g/force-next-turn");
    let mut feed = api(Method::GET, "/games/g/events").subscribe().await;

    let foreign = force().header("origin", "http://other.example").await;
    foreign.refused(403, "forbidden");
    let forced = force().header("origin", &format!("http://{}", nginx.addr));
    let forced = forced.await;
    forced.expect(200);
    assert_eq!(feed.next().await["current_turn"], 1);

    game.fault(Op::Turn, Fault::fail(400), Always);
    let failed = force().await;
    failed.expect(502);
    for (reply, state) in [(forced, "succeeded"), (failed, "failed")] {
        let job = call(Method::GET, reply.header("location").unwrap()).await;
        assert_eq!(job.expect(200)["state"], state);
    }
}
