//! An engine that the checker runs itself, as the Runtime Manager would.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::net::{TcpStream, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, ensure};
use galaxy_sandbox::stores::{Scratch, Supervised, free_port};
use gamemaster_entities::values::EngineEndpoint;
use gamemaster_service::terminal::printable;

const LINES_SHOWN: usize = 20;
const END_TIMEOUT: Duration = Duration::from_secs(3);

/// The size and time of each file in a folder.
pub(crate) type Listing = BTreeMap<PathBuf, (u64, Option<SystemTime>)>;

pub(crate) struct EngineProcess {
    running: Option<Supervised>,
    command: String,
    endpoint: EngineEndpoint,
    addr: String,
    folder: Scratch,
}

impl EngineProcess {
    /// Without an endpoint it is given a free port.
    pub(crate) fn start(command: String, endpoint: Option<EngineEndpoint>) -> anyhow::Result<Self> {
        let endpoint = match endpoint {
            Some(endpoint) => endpoint,
            None => format!("http://127.0.0.1:{}", free_port()?).parse()?,
        };
        let mut process = Self {
            running: None,
            command,
            addr: crate::connections::address(&endpoint)?,
            endpoint,
            folder: Scratch::new("check")?,
        };
        ensure!(
            !process.listens(),
            "something listens at {} already. With --command, leave the start to the checker",
            process.addr
        );
        fs::create_dir(process.save())?;
        process.launch()?;
        Ok(process)
    }

    pub(crate) fn endpoint(&self) -> EngineEndpoint {
        self.endpoint.clone()
    }

    pub(crate) fn launch(&mut self) -> anyhow::Result<()> {
        let log = File::options()
            .create(true)
            .append(true)
            .open(self.folder.path().join("output"))?;
        let mut command = Command::new("/bin/sh");
        command
            .args(["-c", &self.command])
            .env("GAME_HTTP_ADDR", &self.addr)
            .env("GAME_STATE_PATH", self.save())
            .env("GAME_IMAGE_REF", "galaxy/check:1.0.0")
            .stdin(Stdio::null())
            .stdout(log.try_clone()?)
            .stderr(log);
        self.running = Some(Supervised::spawn(&mut command)?);
        Ok(())
    }

    /// Sends SIGKILL to all that the command has started.
    pub(crate) fn kill(&mut self) -> anyhow::Result<()> {
        self.running = None;
        let began = Instant::now();
        while self.listens() {
            ensure!(
                began.elapsed() < END_TIMEOUT,
                "the engine outlives its command. Give one that runs it in the foreground, and not in a container"
            );
            std::thread::sleep(Duration::from_millis(10));
        }
        Ok(())
    }

    /// How the command has ended, if it has.
    pub(crate) fn exit(&mut self) -> Option<String> {
        let status = self.running.as_mut()?.exit_status().ok()??;
        Some(format!("the engine has ended ({status})"))
    }

    /// The last lines, with a margin that keeps them from passing for ours.
    pub(crate) fn output(&self) -> String {
        let bytes = fs::read(self.folder.path().join("output")).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        let lines: Vec<_> = text
            .lines()
            .map(|line| format!("| {:.500}", printable(line)))
            .collect();
        lines[lines.len().saturating_sub(LINES_SHOWN)..].join("\n")
    }

    pub(crate) fn list_save(&self) -> Listing {
        let mut listing = Listing::new();
        list(&self.save(), &mut listing);
        listing
    }

    pub(crate) fn take_snapshot(&self) -> anyhow::Result<()> {
        let copied = Command::new("cp")
            .arg("-pRP")
            .args([self.save(), self.snapshot()])
            .output()?;
        ensure!(
            copied.status.success(),
            "cannot copy the save: {}",
            String::from_utf8_lossy(&copied.stderr)
        );
        Ok(())
    }

    /// The engine must not be running.
    pub(crate) fn restore_snapshot(&self) -> anyhow::Result<()> {
        let restored =
            fs::remove_dir_all(self.save()).and_then(|()| fs::rename(self.snapshot(), self.save()));
        restored.context("cannot put the earlier save back")
    }

    fn save(&self) -> PathBuf {
        self.folder.path().join("save")
    }

    fn snapshot(&self) -> PathBuf {
        self.folder.path().join("snapshot")
    }

    fn listens(&self) -> bool {
        let mut addrs = self.addr.to_socket_addrs().into_iter().flatten();
        addrs.any(|addr| TcpStream::connect_timeout(&addr, END_TIMEOUT).is_ok())
    }
}

fn list(folder: &Path, listing: &mut Listing) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        match entry.metadata() {
            Ok(about) if about.is_dir() => list(&entry.path(), listing),
            Ok(about) => _ = listing.insert(entry.path(), (about.len(), about.modified().ok())),
            Err(_) => {}
        }
    }
}
