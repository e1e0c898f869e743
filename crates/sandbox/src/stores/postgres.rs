//! A private PostgreSQL cluster. It asks for a password although it listens on loopback only,
//! because its superuser can run programs and the machine may have other users.

use std::fs::{self, File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Duration;

use nix::unistd::{Uid, User};

use super::launch::{
    launch, log_to, new_password, not_installed, program_folders, read_log, write_secret,
};
use super::supervised::POLL;
use super::{Scratch, Signal, Supervised};
use crate::lock;

const ROLE: &str = "gamemaster";
const DATA: &str = "data";
const BACKUP: &str = "backup";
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

    /// Copies the cluster while it runs, in place of any earlier copy.
    pub fn back_up(&self) -> io::Result<()> {
        let (cluster, log) = (&self.cluster, self.cluster.folder.join("backup.log"));
        cluster.make_empty_folder(BACKUP)?;
        let (mut command, folder) = cluster.command("pg_basebackup", &log)?;
        command
            .arg("--pgdata")
            .arg(folder.join(BACKUP))
            .args(["-h", "127.0.0.1", "-p", &self.port.to_string(), "-U", ROLE])
            .args(["--checkpoint=fast", "--no-sync", "--no-manifest"])
            .env("PGPASSWORD", &self.password);
        cluster.complete("pg_basebackup", &mut command, &log)
    }

    /// Crashes the server, and starts the copy of [`back_up`](Self::back_up) on the same port. Every
    /// commit since that copy is lost, as in a failover to a standby that was behind.
    pub fn restore_backup(&self) -> io::Result<()> {
        let (backup, data) = (
            self.cluster.folder.join(BACKUP),
            self.cluster.folder.join(DATA),
        );
        if !backup.join("backup_label").exists() {
            return Err(io::Error::other("there is no backup to restore"));
        }
        self.crash()?;
        fs::remove_dir_all(&data)?;
        fs::rename(backup, data)?;
        self.restart()
    }

    /// Starts an asynchronous standby of this server on another port. `pg_promote()` promotes it.
    pub fn start_standby(&self) -> io::Result<Self> {
        self.back_up()?;
        let scratch = Scratch::new("standby")?;
        let (folder, data) = (scratch.path().to_owned(), scratch.path().join(DATA));
        fs::set_permissions(&folder, Permissions::from_mode(0o711))?;
        fs::rename(self.cluster.folder.join(BACKUP), &data)?;
        let (port, password) = (self.port, self.password.clone());
        let source = format!("host=127.0.0.1 port={port} user={ROLE} password={password}");
        let settings = format!("primary_conninfo = '{source}'\n");
        let owner = self.cluster.deputy.as_ref().map(|user| user.uid.as_raw());
        for (name, text) in [("postgresql.auto.conf", &*settings), ("standby.signal", "")] {
            write_secret(&data.join(name), text)?;
            chown(data.join(name), owner, None)?;
        }
        let cluster = Cluster {
            options: self.cluster.options.clone(),
            programs: self.cluster.programs.clone(),
            folder,
            deputy: self.cluster.deputy.clone(),
            scratch: Some(scratch),
            environment: Mutex::new(lock(&self.cluster.environment).clone()),
        };
        let (server, port) = cluster.run(None)?;
        Ok(Self {
            server: Mutex::new(server),
            port,
            password,
            cluster,
        })
    }

    /// Crashes the server, and has `standby` take its port, still as a standby.
    pub fn replace_with(&self, standby: Self) -> io::Result<()> {
        self.crash()?;
        standby.crash()?;
        let data = self.cluster.folder.join(DATA);
        fs::remove_dir_all(&data)?;
        fs::rename(standby.cluster.folder.join(DATA), &data)?;
        // It would otherwise try to follow itself.
        fs::write(data.join("postgresql.auto.conf"), "")?;
        self.restart()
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
    deputy: Option<User>,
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
            deputy: deputy(&folder)?,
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
        if let Some(user) = &self.deputy {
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
        if let Some(user) = &self.deputy {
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
        // The deputy may be barred from a folder above ours, such as root's home. A descriptor that
        // root has opened leads past it, and `sh` moves that to a number which children inherit.
        let (mut command, folder) = if self.deputy.is_some() && Path::new("/proc/self/fd").is_dir()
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
        if let Some(user) = &self.deputy {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        log_to(command.current_dir("/"), log)?;
        Ok((command, folder))
    }

    fn log(&self) -> PathBuf {
        self.folder.join("postgres.log")
    }
}

/// For root: whoever owns the existing data, or else an unprivileged system user.
fn deputy(folder: &Path) -> io::Result<Option<User>> {
    if !Uid::effective().is_root() {
        return Ok(None);
    }
    let owner = fs::metadata(folder.join(DATA))
        .ok()
        .map(|data| User::from_uid(data.uid().into()));
    let candidates = owner
        .into_iter()
        .chain(["postgres", "nobody"].map(User::from_name));
    let user = candidates
        .flatten()
        .flatten()
        .find(|user| !user.uid.is_root());
    user.map(Some).ok_or_else(|| {
        io::Error::other(
            "PostgreSQL cannot run as root, and there is no user `postgres` or `nobody`",
        )
    })
}

/// Debian and Homebrew keep the server's programs off `PATH`, in one folder per major version.
fn find_programs() -> io::Result<PathBuf> {
    let layouts = [
        ("/usr/lib/postgresql", ""),
        ("/opt/homebrew/opt", "postgresql@"),
        ("/usr/local/opt", "postgresql@"),
    ];
    let mut versions = Vec::new();
    for (parent, prefix) in layouts {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            let major = entry
                .file_name()
                .to_str()
                .and_then(|name| name.strip_prefix(prefix)?.parse::<u32>().ok());
            versions.extend(major.map(|major| (major, entry.path().join("bin"))));
        }
    }
    versions.sort();
    let newest_first = versions.into_iter().rev().map(|(_, folder)| folder);
    let mut folders = program_folders().into_iter().chain(newest_first);
    let found =
        folders.find(|folder| folder.join("initdb").is_file() && folder.join("postgres").is_file());
    let found = found.ok_or_else(|| not_installed("PostgreSQL", "postgresql", "postgresql@17"))?;
    // A folder on `PATH` may hold links to only some of the programs, and the rest lie beside the real ones.
    let mut real = found.join("initdb").canonicalize()?;
    real.pop();
    Ok(if real.join("postgres").is_file() {
        real
    } else {
        found
    })
}
