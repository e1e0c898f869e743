//! The two services, as child processes that are set up through their environment.

use std::fs::{self, File};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, anyhow, ensure};
use galaxy_sandbox::stores::{Signal, Supervised};
use tokio::task::spawn_blocking;

use super::stack::{EVENT_STREAM, Stack};
use super::terminal::say;
use gamemaster_service::terminal::printable;

/// A minute of play, at the default pace.
const TURN_LIMIT: u32 = 20;
const SHUTDOWN_GRACE: Duration = Duration::from_secs(8);
const LOG_LINES_SHOWN: usize = 10;

/// The sandbox engine is quick, so recovering from a fault need not take the production minute.
/// The caller's own environment wins over these.
const SHORTER_WAITS: [(&str, &str); 4] = [
    ("GAMEMASTER_ENGINE_CALL_TIMEOUT", "10s"),
    ("GAMEMASTER_TURN_GENERATION_TIMEOUT", "20s"),
    ("GAMEMASTER_SHUTDOWN_TIMEOUT", "5s"),
    ("RTMANAGER_SHUTDOWN_TIMEOUT", "5s"),
];

const SNAPSHOTS_ON: [(&str, &str); 1] = [("GAMEMASTER_SNAPSHOTS", "true")];

const DEBUGGER_ON: [(&str, &str); 2] = [
    ("GAMEMASTER_DEBUGGER_ENABLED", "true"),
    ("GAMEMASTER_DEBUGGER_PUBLISH_LOCAL_ATTACH", "true"),
];

pub(super) struct Service {
    name: &'static str,
    process: Supervised,
    log: PathBuf,
}

impl Service {
    pub(super) fn game_master(
        stack: &Stack,
        addr: SocketAddr,
        manager_url: &str,
        debugger: bool,
    ) -> anyhow::Result<Self> {
        let settings = [
            ("REDIS_LOBBY_EVENTS_STREAM", EVENT_STREAM),
            ("LOBBY_INTERNAL_BASE_URL", &stack.lobby.url()),
            ("RTM_INTERNAL_BASE_URL", manager_url),
        ];
        let mut command = command(
            std::env::current_exe()?,
            "GAMEMASTER_",
            stack,
            addr,
            &settings,
        );
        if debugger {
            command.envs(DEBUGGER_ON);
        }
        Self::start("the Game Master", command, stack.folder.log("gamemaster"))
    }

    pub(super) fn runtime_manager(
        stack: &Stack,
        addr: SocketAddr,
        own_engine: Option<&str>,
    ) -> anyhow::Result<Self> {
        let sandbox = sibling("galaxy-sandbox")?;
        let engine = match own_engine {
            Some(command) => stack.lifeline.tie(&sandbox, command),
            None => {
                let engine = stack.lifeline.engine_command(&sandbox);
                // There may be a thousand engines. Each lays out its galaxy by its process id.
                format!("env TOKIO_WORKER_THREADS=1 {engine} --turn-limit {TURN_LIMIT} --seed $$")
            }
        };
        let state_root = stack.folder.engine_state();
        let settings = [
            ("DRIVER", "process"),
            ("PROCESS_COMMAND", &engine),
            ("GAME_STATE_ROOT", &state_root.to_string_lossy()),
        ];
        let command = command(sibling("rtmanager")?, "RTMANAGER_", stack, addr, &settings);
        Self::start(
            "the Runtime Manager",
            command,
            stack.folder.log("rtmanager"),
        )
    }

    fn start(name: &'static str, mut command: Command, log: PathBuf) -> anyhow::Result<Self> {
        say(format!("Starting {name}"));
        let output =
            File::create(&log).with_context(|| format!("cannot write {}", log.display()))?;
        command
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output);
        let process = Supervised::spawn(&mut command)?;
        Ok(Self { name, process, log })
    }

    /// Returns only if the service exits. The error quotes the log, which may be about to be removed.
    pub(super) async fn failure(&mut self) -> anyhow::Error {
        let status = loop {
            match self.process.exit_status() {
                Ok(Some(status)) => break status,
                Ok(None) => tokio::time::sleep(Duration::from_millis(100)).await,
                Err(error) => return error.into(),
            }
        };
        let log = fs::read_to_string(&self.log).unwrap_or_default();
        let mut tail: Vec<_> = log
            .lines()
            .rev()
            .take(LOG_LINES_SHOWN)
            .map(printable)
            .collect();
        tail.reverse();
        anyhow!(
            "{} exited ({status}). Its log ends with:\n{}",
            self.name,
            tail.join("\n")
        )
    }

    pub(super) async fn stop(mut self) -> anyhow::Result<()> {
        spawn_blocking(move || self.process.stop(Signal::SIGTERM, SHUTDOWN_GRACE)).await??;
        Ok(())
    }
}

fn command(
    program: PathBuf,
    prefix: &str,
    stack: &Stack,
    addr: SocketAddr,
    own: &[(&str, &str)],
) -> Command {
    let mut command = Command::new(program);
    let unset = |(name, _): &(&str, &str)| std::env::var_os(name).is_none();
    command
        .arg("serve")
        .envs(SHORTER_WAITS.into_iter().chain(SNAPSHOTS_ON).filter(unset));
    let (addr, dsn) = (addr.to_string(), stack.postgres.dsn("postgres"));
    let redis_addr = stack.redis.addr();
    let shared = [
        ("INTERNAL_HTTP_ADDR", addr.as_str()),
        ("POSTGRES_PRIMARY_DSN", &dsn),
        ("REDIS_MASTER_ADDR", &redis_addr),
        ("REDIS_PASSWORD", stack.redis.password()),
        ("REDIS_DB", "0"),
    ];
    for (name, value) in shared.iter().chain(own) {
        command.env(format!("{prefix}{name}"), value);
    }
    command
}

/// Another of this package's programs.
fn sibling(name: &str) -> anyhow::Result<PathBuf> {
    let path = std::env::current_exe()?.with_file_name(name);
    ensure!(
        path.is_file(),
        "the demo needs {}. Run scripts/demo, which builds it",
        path.display()
    );
    Ok(path)
}
