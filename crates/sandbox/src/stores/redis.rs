//! A private Redis that never writes its data to disk, so every restart is a total loss: the case
//! that the Game Master has to survive.

use std::fmt::Write;
use std::io;
use std::process::{Command, Stdio};
use std::sync::Mutex;

use super::launch::{launch, log_to, new_password, not_installed, program_folders, write_secret};
use super::{Scratch, Signal, Supervised};
use crate::lock;

#[derive(Clone)]
pub struct RedisOptions {
    /// Random by default.
    pub password: String,
    /// How many numbered databases there are.
    pub databases: u32,
}

impl Default for RedisOptions {
    fn default() -> Self {
        Self {
            password: new_password(),
            databases: 16,
        }
    }
}

pub struct Redis {
    server: Mutex<Supervised>,
    port: u16,
    options: RedisOptions,
    folder: Scratch,
}

impl Redis {
    pub fn start(options: RedisOptions) -> io::Result<Self> {
        let folder = Scratch::new("redis")?;
        let (server, port) = run(&folder, &options, None)?;
        Ok(Self {
            server: Mutex::new(server),
            port,
            options,
            folder,
        })
    }

    /// `host:port`.
    pub fn addr(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    pub fn password(&self) -> &str {
        &self.options.password
    }

    /// A `redis://` URL, password included.
    pub fn url(&self) -> String {
        let password = percent_encoding::utf8_percent_encode(
            self.password(),
            percent_encoding::NON_ALPHANUMERIC,
        );
        format!("redis://:{password}@{}", self.addr())
    }

    pub fn kill(&self) -> io::Result<()> {
        lock(&self.server).kill().map(drop)
    }

    /// Kills the server if it still runs, and starts an empty one on the same port.
    pub fn restart(&self) -> io::Result<()> {
        let mut server = lock(&self.server);
        server.kill()?;
        (*server, _) = run(&self.folder, &self.options, Some(self.port))?;
        Ok(())
    }

    /// Connections stay open and nothing is answered, until [`thaw`](Self::thaw).
    pub fn freeze(&self) -> io::Result<()> {
        lock(&self.server).signal(Signal::SIGSTOP)
    }

    pub fn thaw(&self) -> io::Result<()> {
        lock(&self.server).signal(Signal::SIGCONT)
    }
}

fn run(
    folder: &Scratch,
    options: &RedisOptions,
    port: Option<u16>,
) -> io::Result<(Supervised, u16)> {
    let program = program_folders()
        .into_iter()
        .flat_map(|folder| [folder.join("redis-server"), folder.join("valkey-server")])
        .find(|program| program.is_file())
        .ok_or_else(|| not_installed("Redis", "redis-server", "redis"))?;
    let (config, log) = (
        folder.path().join("redis.conf"),
        folder.path().join("redis.log"),
    );
    let password = options
        .password
        .bytes()
        .fold(String::new(), |mut escaped, byte| {
            let _ = write!(escaped, "\\x{byte:02x}");
            escaped
        });
    let databases = options.databases;
    write_secret(
        &config,
        &format!("bind 127.0.0.1\nsave \"\"\ndatabases {databases}\nrequirepass \"{password}\"\n"),
    )?;
    launch("Redis", port, &log, |port| {
        let mut command = Command::new(&program);
        command
            .arg(&config)
            .args(["--port", &port.to_string()])
            .current_dir(folder.path())
            .stdin(Stdio::null());
        log_to(&mut command, &log)?;
        Supervised::spawn_with(&mut command, Signal::SIGKILL, Some(folder))
    })
}
