//! Finding a server's program and a port for it, and waiting until it is up.
//!
//! Readiness is read from the server's own log. A connection would prove nothing: when the port was
//! taken in the meantime, it reaches somebody else.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::net::{Ipv4Addr, UdpSocket};
use std::ops::Range;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};
use std::time::{Duration, Instant};

use super::supervised::{POLL, Supervised};
use crate::lock;

/// Below the range that systems hand to outgoing connections, one of which could otherwise take a
/// server's port while it restarts.
const PORTS: Range<u16> = 10_000..32_000;
/// So many of the latest ports stay reserved. Each takes an open file.
const MOST_RESERVED: usize = 128;
const START_TIMEOUT: Duration = Duration::from_secs(120);
const RETRY_FOR: Duration = Duration::from_secs(8);
/// What a server logs when its port is taken, or its predecessor has not quite gone.
const TRANSIENT_ERRORS: [&str; 3] = [
    "already in use",
    "\"postmaster.pid\" already exists",
    "is still in use",
];

/// A loopback port that is free now. Calls within one process get different ports, and other processes
/// that call this pass over the latest of them, whose servers may not be listening yet.
pub fn free_port() -> io::Result<u16> {
    static NEXT: LazyLock<AtomicUsize> =
        LazyLock::new(|| rand::random_range(0..PORTS.len()).into());
    let mut refusal = io::ErrorKind::AddrInUse.into();
    for _ in PORTS {
        let port = PORTS.start + (NEXT.fetch_add(1, Ordering::Relaxed) % PORTS.len()) as u16;
        match probe(port).and_then(|()| reserve(port)) {
            Ok(()) => return Ok(port),
            Err(error) => refusal = error,
        }
    }
    Err(io::Error::other(format!(
        "no free loopback port: {refusal}"
    )))
}

/// Holds the UDP port of the same number. Only one process can, and it leaves the TCP port to its server.
fn reserve(port: u16) -> io::Result<()> {
    static RESERVED: Mutex<VecDeque<UdpSocket>> = Mutex::new(VecDeque::new());
    let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, port))?;
    let mut reserved = lock(&RESERVED);
    reserved.push_front(socket);
    reserved.truncate(MOST_RESERVED);
    Ok(())
}

/// Binds without listening, so a copy of the socket in a concurrent fork cannot block the port.
fn probe(port: u16) -> io::Result<()> {
    let socket = tokio::net::TcpSocket::new_v4()?;
    socket.set_reuseaddr(true)?;
    socket.bind((Ipv4Addr::LOCALHOST, port).into())
}

/// Starts a server on `port`, or else on a free one, and returns once `log` says that it is ready.
pub(super) fn launch(
    name: &str,
    port: Option<u16>,
    log: &Path,
    spawn: impl Fn(u16) -> io::Result<Supervised>,
) -> io::Result<(Supervised, u16)> {
    let started = Instant::now();
    loop {
        let port = port.map_or_else(free_port, Ok)?;
        let mut server = spawn(port)?;
        while server.exit_status()?.is_none() && started.elapsed() < START_TIMEOUT {
            if read_log(log).to_lowercase().contains("ready to accept ") {
                return Ok((server, port));
            }
            std::thread::sleep(POLL);
        }
        let said = read_log(log);
        if started.elapsed() > RETRY_FOR
            || !TRANSIENT_ERRORS.iter().any(|error| said.contains(error))
        {
            return Err(io::Error::other(format!(
                "{name} did not start:\n{}",
                said.trim_end()
            )));
        }
        std::thread::sleep(Duration::from_millis(100));
    }
}

/// Sends the command's output, in English, to an emptied `log`.
pub(super) fn log_to(command: &mut Command, log: &Path) -> io::Result<()> {
    let file = File::create(log)?;
    command
        .env("LC_ALL", "C")
        .stdout(file.try_clone()?)
        .stderr(file);
    Ok(())
}

pub(super) fn read_log(log: &Path) -> String {
    String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into()
}

/// The folders of `PATH`, then Homebrew's.
pub(super) fn program_folders() -> Vec<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path)
        .chain(["/opt/homebrew/bin".into(), "/usr/local/bin".into()])
        .collect()
}

pub(super) fn not_installed(name: &str, apt: &str, brew: &str) -> io::Error {
    let advice = format!(
        "run `apt-get install {apt}` or `brew install {brew}`, or add its programs to PATH"
    );
    io::Error::new(
        io::ErrorKind::NotFound,
        format!("{name} is not installed: {advice}"),
    )
}

pub(super) fn new_password() -> String {
    uuid::Uuid::new_v4().simple().to_string()
}

/// Passwords reach the servers through files, since anyone can read a command line.
pub(super) fn write_secret(path: &Path, text: &str) -> io::Result<()> {
    File::options()
        .write(true)
        .create(true)
        .truncate(true)
        .mode(0o600)
        .open(path)?
        .write_all(text.as_bytes())
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_port_that_was_given_out_is_kept_from_other_callers_but_not_from_its_server() {
        let port = free_port().unwrap();

        assert_eq!(reserve(port).unwrap_err().kind(), io::ErrorKind::AddrInUse);
        TcpListener::bind((Ipv4Addr::LOCALHOST, port)).unwrap();
    }
}
