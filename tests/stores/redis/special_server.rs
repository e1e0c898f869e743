//! A Redis server in a mode that the sandbox does not offer, such as a Sentinel.

use std::fs;
use std::process::{Command, Stdio};

use galaxy_sandbox::stores::{Scratch, Supervised, free_port};

use crate::support::*;

pub(super) const PASSWORD: &str = "special-password";

pub(super) struct SpecialServer {
    process: Supervised,
    port: u16,
    _folder: Scratch,
}

impl SpecialServer {
    pub(super) async fn start(config: &str, args: &[&str]) -> Self {
        let (folder, port) = (Scratch::new("redis").unwrap(), free_port().unwrap());
        let path = folder.path().join("redis.conf");
        let config = format!("bind 127.0.0.1\nport {port}\nrequirepass {PASSWORD}\n{config}\n");
        fs::write(&path, config).unwrap();
        let search_path = std::env::var_os("PATH").unwrap();
        let program = std::env::split_paths(&search_path)
            .flat_map(|folder| [folder.join("redis-server"), folder.join("valkey-server")])
            .find(|program| program.is_file());
        let mut command = Command::new(program.expect("Redis is installed"));
        command.arg(path).args(args).current_dir(folder.path());
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let server = Self {
            process: Supervised::spawn(&mut command).unwrap(),
            port,
            _folder: folder,
        };
        until("the server to answer", async || {
            server.try_command::<String>(&["PING"]).await.is_ok()
        })
        .await;
        server
    }

    pub(super) fn addr(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    pub(super) fn freeze(&mut self) {
        self.process.signal(Signal::SIGSTOP).unwrap();
    }
}

impl RedisServer for SpecialServer {
    fn login_url(&self) -> String {
        format!("redis://:{PASSWORD}@{}", self.addr())
    }
}
