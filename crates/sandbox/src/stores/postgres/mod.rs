//! A private PostgreSQL cluster. It asks for a password although it listens on loopback only,
//! because its superuser can run programs and the machine may have other users.

mod copies;
mod system;

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;

use nix::unistd::User;

use self::system::{find_programs, unprivileged_user};
use super::launch::{launch, log_to, new_password, read_log, write_secret};
use super::supervised::POLL;
use super::{Scratch, Signal, Supervised};
use crate::lock;

const ROLE: &str = "gamemaster";
const DATA: &str = "data";
const PASSWORD: &str = "password";
const SHUTDOWN_GRACE: Duration = Duration::from_secs(10);
/// PostgreSQL's "immediate" mode: no checkpoint, but its children and shared memory are cleared away.
const ABORT: Signal = Signal::SIGQUIT;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Durability {
    /// PostgreSQL's own defaults.
    #[default]
    Full,
    /// No fsync: commits survive a crash of the server, but not of the machine.
    Fast,
}

#[derive(Clone, Debug)]
pub struct PostgresOptions {
    /// A folder that is kept and can be started from again. Without one, a temporary one is used.
    pub data_dir: Option<PathBuf>,
    pub durability: Durability,
    pub max_connections: u32,
    /// Further server settings, each as `name=value`.
    pub settings: Vec<String>,
}

impl Default for PostgresOptions {
    fn default() -> Self {
        Self {
            data_dir: None,
            durability: Durability::Full,
            max_connections: 100,
            settings: Vec::new(),
        }
    }
}

pub struct Postgres {
    server: Mutex<Supervised>,
    port: u16,
    password: String,
    cluster: Cluster,
}

impl Postgres {
    pub fn start(options: PostgresOptions) -> io::Result<Self> {
        let cluster = Cluster::open(options)?;
        let password = fs::read_to_string(cluster.folder.join(PASSWORD))?;
        let (server, port) = cluster.run(None)?;
        Ok(Self {
            server: Mutex::new(server),
            port,
            password,
            cluster,
        })
    }

    /// Connects as a superuser. A new cluster has one database to start from, `postgres`.
    pub fn dsn(&self, database: &str) -> String {
        format!(
            "postgres://{ROLE}:{}@127.0.0.1:{}/{database}?sslmode=disable",
            self.password, self.port
        )
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// Aborts every session and the server; the next start has to recover from the log.
    pub fn crash(&self) -> io::Result<()> {
        lock(&self.server).stop(ABORT, SHUTDOWN_GRACE).map(drop)
    }

    /// Crashes the server if it still runs, and starts it again with the same data and port.
    pub fn restart(&self) -> io::Result<()> {
        self.crash()?;
        let (server, _) = self.cluster.run(Some(self.port))?;
        *lock(&self.server) = server;
        Ok(())
    }

    /// Sets variables for the server from its next start on, such as those that load libfaketime.
    pub fn set_environment(&self, variables: impl IntoIterator<Item = (String, String)>) {
        *lock(&self.cluster.environment) = variables.into_iter().collect();
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        if self.cluster.scratch.is_none() {
            let _ = lock(&self.server).stop(Signal::SIGINT, SHUTDOWN_GRACE);
        }
    }
}

struct Cluster {
    options: PostgresOptions,
    programs: PathBuf,
    folder: PathBuf,
    /// Who runs the server in place of root, whom PostgreSQL refuses.
    run_as: Option<User>,
    scratch: Option<Scratch>,
    environment: Mutex<Vec<(String, String)>>,
}

impl Cluster {
    fn open(options: PostgresOptions) -> io::Result<Self> {
        let (folder, scratch) = match &options.data_dir {
            Some(folder) => (std::path::absolute(folder)?, None),
            None => {
                let scratch = Scratch::new("postgres")?;
                (scratch.path().to_owned(), Some(scratch))
            }
        };
        let cluster = Self {
            options,
            programs: find_programs()?,
            run_as: unprivileged_user(&folder.join(DATA))?,
            folder,
            scratch,
            environment: Mutex::default(),
        };
        if !cluster.folder.join(DATA).exists() {
            cluster.create().map_err(|error| {
                io::Error::other(format!(
                    "cannot create a database in {}: {error}",
                    cluster.folder.display()
                ))
            })?;
        }
        Ok(cluster)
    }

    /// Builds the cluster under another name first, so that an interrupted run is never taken for a database.
    fn create(&self) -> io::Result<()> {
        const DRAFT: &str = "data.new";
        let (password, log) = (self.folder.join(PASSWORD), self.log());
        let draft = self.make_empty_folder(DRAFT)?;
        write_secret(&password, &new_password())?;
        if let Some(user) = &self.run_as {
            fs::set_permissions(&self.folder, Permissions::from_mode(0o711))?;
            chown(&password, Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
        }
        let (mut command, folder) = self.command("initdb", &log)?;
        command
            .arg("--pgdata")
            .arg(folder.join(DRAFT))
            .arg("--pwfile")
            .arg(folder.join(PASSWORD));
        command.args([
            "--username",
            ROLE,
            // The password is long and random, and stretching it would be most of a connection's cost.
            "--auth=md5",
            "--encoding=UTF8",
            "--locale=C",
        ]);
        if self.scratch.is_some() || self.options.durability == Durability::Fast {
            command.arg("--no-sync");
        }
        self.complete("initdb", &mut command, &log)?;
        fs::rename(draft, self.folder.join(DATA))
    }

    /// PostgreSQL refuses a data folder that others can write to, or that is not its user's own.
    fn make_empty_folder(&self, name: &str) -> io::Result<PathBuf> {
        let folder = self.folder.join(name);
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir_all(&folder)?;
        fs::set_permissions(&folder, Permissions::from_mode(0o700))?;
        if let Some(user) = &self.run_as {
            chown(&folder, Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
        }
        Ok(folder)
    }

    /// Runs one of PostgreSQL's tools to its end.
    fn complete(&self, name: &str, command: &mut Command, log: &Path) -> io::Result<()> {
        let mut tool = Supervised::spawn_with(command, Signal::SIGKILL, self.scratch.as_ref())?;
        loop {
            match tool.exit_status()? {
                None => std::thread::sleep(POLL),
                Some(status) if status.success() => return Ok(()),
                Some(status) => {
                    let said = read_log(log);
                    return Err(io::Error::other(format!(
                        "{name} failed ({status}):\n{said}"
                    )));
                }
            }
        }
    }

    fn run(&self, port: Option<u16>) -> io::Result<(Supervised, u16)> {
        launch("PostgreSQL", port, &self.log(), |port| {
            let (mut command, folder) = self.command("postgres", &self.log())?;
            command.envs(lock(&self.environment).clone());
            command.arg("-D").arg(folder.join(DATA));
            command.args([
                "-h",
                "127.0.0.1",
                "-p",
                &port.to_string(),
                "-c",
                "unix_socket_directories=",
            ]);
            command.args(["-N", &self.options.max_connections.to_string()]);
            if self.options.durability == Durability::Fast {
                command.args(["-c", "fsync=off", "-c", "full_page_writes=off"]);
            }
            for setting in &self.options.settings {
                command.args(["-c", setting]);
            }
            Supervised::spawn_with(&mut command, ABORT, self.scratch.as_ref())
        })
    }

    /// Returns the command, and the path by which it reaches our folder.
    fn command(&self, program: &str, log: &Path) -> io::Result<(Command, &Path)> {
        let program = self.programs.join(program);
        // That user may be barred from a folder above ours, such as root's home. A descriptor that
        // root has opened leads past it, and `sh` moves that to a number which children inherit.
        let (mut command, folder) = if self.run_as.is_some() && Path::new("/proc/self/fd").is_dir()
        {
            let mut command = Command::new("/bin/sh");
            command
                .args(["-c", r#"exec "$@" 3<&0 </dev/null"#, "sh"])
                .arg(program)
                .stdin(File::open(&self.folder)?);
            (command, Path::new("/proc/self/fd/3"))
        } else {
            let mut command = Command::new(program);
            command.stdin(Stdio::null());
            (command, self.folder.as_path())
        };
        if let Some(user) = &self.run_as {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        log_to(command.current_dir("/"), log)?;
        Ok((command, folder))
    }

    fn log(&self) -> PathBuf {
        self.folder.join("postgres.log")
    }
}
