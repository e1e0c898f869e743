//! Copies of a running server: a backup to go back to, and a standby to fail over to.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, chown};
use std::sync::Mutex;

use super::super::{Scratch, launch::write_secret};
use super::{Cluster, DATA, Postgres, ROLE};
use crate::lock;

const BACKUP: &str = "backup";

impl Postgres {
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
        let owner = self.cluster.run_as.as_ref().map(|user| user.uid.as_raw());
        for (name, text) in [("postgresql.auto.conf", &*settings), ("standby.signal", "")] {
            write_secret(&data.join(name), text)?;
            chown(data.join(name), owner, None)?;
        }
        let cluster = Cluster {
            options: self.cluster.options.clone(),
            programs: self.cluster.programs.clone(),
            folder,
            run_as: self.cluster.run_as.clone(),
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
