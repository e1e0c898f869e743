//! One process of a service. Its output goes to a file, through a pipe only if asked.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, PipeReader, Read, Write};
use std::net::SocketAddr;
use std::process::{Command, ExitStatus, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

use galaxy_sandbox::stores::{Scratch, Signal, Supervised};
use serde_json::{Value, json};

use super::checks::has_fields;
use super::{eventually, text};

/// This variable gives the process a hard limit of open files.
pub(crate) const FILE_LIMIT: &str = "TEST_FILE_LIMIT";
/// This variable gives it a log that a test can stall.
pub(crate) const PIPED_LOG: &str = "TEST_PIPED_LOG";
/// Unless it is empty, this variable names a folder from which the program is taken, such as an older release's.
pub(crate) const PROGRAM_FOLDER: &str = "TEST_PROGRAM_FOLDER";

const OUTPUT: &str = "output";
const LINES_SHOWN: usize = 40;
const LINE_WIDTH: usize = 600;

pub(crate) struct Replica {
    process: Mutex<Supervised>,
    addr: OnceLock<SocketAddr>,
    log_is_stalled: Arc<AtomicBool>,
    folder: Scratch,
}

impl Replica {
    /// The process sees `environment` alone, whatever the developer's shell has set.
    pub(crate) fn spawn(args: &[&str], environment: &BTreeMap<String, String>) -> Self {
        let other_build = std::env::var("TESTED_PROGRAM");
        let program = other_build
            .as_deref()
            .unwrap_or(env!("CARGO_BIN_EXE_gamemaster"));
        Self::spawn_program(program, args, environment)
    }

    pub(crate) fn spawn_program(
        program: &str,
        args: &[&str],
        environment: &BTreeMap<String, String>,
    ) -> Self {
        let program = &match environment.get(PROGRAM_FOLDER) {
            Some(folder) if !folder.is_empty() => {
                format!("{folder}/{}", program.rsplit('/').next().unwrap())
            }
            _ => program.to_owned(),
        };
        let folder = Scratch::new("replica").unwrap();
        let output = File::create(folder.path().join(OUTPUT)).unwrap();
        let mut command = Command::new(program);
        if environment.contains_key(FILE_LIMIT) {
            command = Command::new("/bin/sh");
            let script = format!(r#"ulimit -n "${FILE_LIMIT}" && exec "$0" "$@""#);
            command.args(["-c", &script, program]);
        }
        let log_is_stalled = Arc::default();
        let mut stdout = Stdio::from(output.try_clone().unwrap());
        if environment.contains_key(PIPED_LOG) {
            let ((from, to), file) = (io::pipe().unwrap(), output.try_clone().unwrap());
            let is_stalled = Arc::downgrade(&log_is_stalled);
            std::thread::spawn(move || ship_log(from, file, &is_stalled));
            stdout = to.into();
        }
        command
            .args(args)
            .env_clear()
            .envs(environment)
            .stdin(Stdio::null())
            .stderr(output)
            .stdout(stdout);
        Self {
            process: Mutex::new(Supervised::spawn(&mut command).unwrap()),
            addr: OnceLock::new(),
            log_is_stalled,
            folder,
        }
    }

    /// It needs [`PIPED_LOG`].
    pub(crate) fn set_log_stalled(&self, is_stalled: bool) {
        self.log_is_stalled.store(is_stalled, Ordering::Relaxed);
    }

    #[cfg(target_os = "linux")]
    pub(crate) fn most_resident_mib(&self) -> u64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.pid())).unwrap();
        let field = status.split_once("VmHWM:").unwrap().1;
        let kibibytes: u64 = field.split_whitespace().next().unwrap().parse().unwrap();
        println!("at most {} MiB were resident", kibibytes >> 10);
        kibibytes >> 10
    }

    pub(crate) async fn listening(&self) {
        assert!(self.starts().await, "the replica did not start");
    }

    /// Waits until it listens or has given up, and says which.
    pub(crate) async fn starts(&self) -> bool {
        eventually("the replica to listen", async || {
            if !self.is_running() {
                return Some(false);
            }
            let line = self.find_log(&json!({"msg": "listening"}))?;
            self.addr
                .get_or_init(|| text(&line["addr"]).parse().unwrap());
            Some(true)
        })
        .await
    }

    pub(crate) fn pid(&self) -> u32 {
        self.process.lock().unwrap().id()
    }

    pub(crate) fn addr(&self) -> SocketAddr {
        *self.addr.get().expect("the replica is not listening yet")
    }

    pub(crate) fn signal(&self, signal: Signal) {
        self.process.lock().unwrap().signal(signal).unwrap();
    }

    /// Returns once the process is gone.
    pub(crate) fn kill(&self) {
        self.process.lock().unwrap().kill().unwrap();
    }

    pub(crate) fn is_running(&self) -> bool {
        self.exit_status().is_none()
    }

    pub(crate) async fn exited(&self) -> ExitStatus {
        eventually("the process to exit", async || self.exit_status()).await
    }

    fn exit_status(&self) -> Option<ExitStatus> {
        self.process.lock().unwrap().exit_status().unwrap()
    }

    /// Standard output and standard error so far.
    pub(crate) fn output(&self) -> String {
        let bytes = fs::read(self.folder.path().join(OUTPUT)).unwrap_or_default();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    /// Waits for a log line that has these fields.
    pub(crate) async fn logs(&self, fields: Value) -> Value {
        let what = format!("a log line with {fields}");
        eventually(&what, async || self.find_log(&fields)).await
    }

    fn find_log(&self, fields: &Value) -> Option<Value> {
        self.output()
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .find(|line| has_fields(line, fields))
    }
}

fn ship_log(mut pipe: PipeReader, mut file: File, is_stalled: &Weak<AtomicBool>) -> io::Result<()> {
    let mut buffer = vec![0; 1 << 16];
    while let size @ 1.. = pipe.read(&mut buffer)? {
        file.write_all(&buffer[..size])?;
        while is_stalled
            .upgrade()
            .is_some_and(|is| is.load(Ordering::Relaxed))
        {
            std::thread::sleep(Duration::from_millis(10));
        }
    }
    Ok(())
}

impl Drop for Replica {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            return;
        }
        let output = self.output();
        // Polling fills the log with these, and they would push out what went wrong.
        let is_poll = |line: &str| line.contains("request served") && line.contains(r#""GET""#);
        let lines: Vec<_> = output.lines().filter(|line| !is_poll(line)).collect();
        eprintln!("--- last output of replica {:?} ---", self.addr.get());
        for line in &lines[lines.len().saturating_sub(LINES_SHOWN)..] {
            eprintln!("{line:.LINE_WIDTH$}");
        }
    }
}
