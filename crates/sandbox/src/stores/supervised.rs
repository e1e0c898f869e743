//! A child process that ends when its parent does, however that happens.
//!
//! Destructors do not run after SIGKILL or for a `static`, and Linux's parent-death signal follows
//! the spawning thread, not the process. So a small `sh` watchdog reads a pipe that only the parent
//! can write to: the kernel closes it when the parent dies. The watchdog starts first and the child
//! joins its process group, which leaves no unguarded moment and no reused pid to hit by mistake.
//! A group of its own also keeps the terminal's Ctrl-C away, so the parent decides the order of shutdown.

use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill, killpg};
use nix::unistd::Pid;

use super::Scratch;

const WATCHDOG: &str = r#"
trap '' HUP INT QUIT TERM
read -r child
read -r _
kill -s "$1" 0
kill -s CONT 0
tries=50
while [ $((tries -= 1)) -gt 0 ] && kill -0 "$child"; do sleep 0.1; done
kill -s KILL 0
"#;

const GRACE: Duration = Duration::from_secs(5);
pub(super) const POLL: Duration = Duration::from_millis(5);

/// Dropping it kills the child and waits for it.
pub struct Supervised {
    child: Child,
    last_signal: Signal,
    _watchdog: Watchdog,
}

impl Supervised {
    /// Give `command` a standard input that is not the terminal: it runs in the background.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        Self::spawn_with(command, Signal::SIGKILL, None)
    }

    /// `last_signal` gets a few seconds to work before SIGKILL; `scratch` is kept until it has.
    pub(super) fn spawn_with(
        command: &mut Command,
        last_signal: Signal,
        scratch: Option<&Scratch>,
    ) -> io::Result<Self> {
        let mut watchdog = Watchdog(
            Command::new("/bin/sh")
                .args([
                    "-c",
                    WATCHDOG,
                    "watchdog",
                    last_signal.as_str().trim_start_matches("SIG"),
                ])
                .stdin(Stdio::piped())
                .stdout(scratch.map_or(Ok(Stdio::null()), Scratch::hold)?)
                .stderr(Stdio::null())
                .process_group(0)
                .spawn()?,
        );
        let child = command
            .process_group(pid(&watchdog.0).as_raw())
            .spawn()
            .map_err(|error| {
                io::Error::new(
                    error.kind(),
                    format!("cannot run {}: {error}", command.get_program().display()),
                )
            })?;
        if let Some(pipe) = &mut watchdog.0.stdin {
            writeln!(pipe, "{}", child.id())?;
        }
        Ok(Self {
            child,
            last_signal,
            _watchdog: watchdog,
        })
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// `None` while the child runs.
    pub fn exit_status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    /// Does nothing once the child has exited. On Linux, SIGSTOP has taken effect on return.
    pub fn signal(&mut self, signal: Signal) -> io::Result<()> {
        if self.exit_status()?.is_none() {
            kill(pid(&self.child), signal)?;
            // Until the thread that was given the signal gets a core, the others run on.
            #[cfg(target_os = "linux")]
            if signal == Signal::SIGSTOP {
                use nix::sys::wait::{Id, WaitPidFlag as Flag, waitid};
                let halted = Flag::WSTOPPED | Flag::WEXITED | Flag::WNOWAIT;
                waitid(Id::Pid(pid(&self.child)), halted)?;
            }
        }
        Ok(())
    }

    /// Sends `signal` and waits for the exit, which SIGKILL forces after `grace`.
    pub fn stop(&mut self, signal: Signal, grace: Duration) -> io::Result<ExitStatus> {
        self.signal(signal)?;
        self.signal(Signal::SIGCONT)?;
        let deadline = Instant::now() + grace;
        while self.exit_status()?.is_none() && Instant::now() < deadline {
            std::thread::sleep(POLL);
        }
        self.kill()
    }

    /// Sends SIGKILL and waits for the exit.
    pub fn kill(&mut self) -> io::Result<ExitStatus> {
        self.signal(Signal::SIGKILL)?;
        self.child.wait()
    }
}

impl Drop for Supervised {
    fn drop(&mut self) {
        let _ = self.stop(self.last_signal, GRACE);
    }
}

struct Watchdog(Child);

impl Drop for Watchdog {
    fn drop(&mut self) {
        // Until it is waited for, the watchdog keeps the group's id from being reused.
        let _ = killpg(pid(&self.0), Signal::SIGKILL);
        let _ = self.0.wait();
    }
}

fn pid(child: &Child) -> Pid {
    Pid::from_raw(child.id().cast_signed())
}
