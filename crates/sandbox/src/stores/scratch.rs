//! A temporary folder that is removed even when its owner is killed.
//!
//! A `sh` remover waits for its pipe to close. The watchdog of a server that writes to the folder
//! holds that pipe open too, so the folder goes only after the server has.

use std::fs::Permissions;
use std::io::{self, PipeWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

const REMOVER: &str = r#"
trap '' HUP INT QUIT TERM
read -r _
rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }
"#;

pub struct Scratch {
    path: PathBuf,
    pipe: PipeWriter,
    remover: Child,
}

impl Scratch {
    /// `label` becomes part of the folder's name.
    pub fn new(label: &str) -> io::Result<Self> {
        let folder = tempfile::Builder::new()
            .prefix(&format!("galaxy-{label}-"))
            .permissions(Permissions::from_mode(0o700))
            .tempdir()?;
        let (reader, pipe) = io::pipe()?;
        let remover = Command::new("/bin/sh")
            .args(["-c", REMOVER, "remover"])
            .arg(folder.path())
            .stdin(reader)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        Ok(Self {
            path: folder.keep(),
            pipe,
            remover,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// After the owner's death, the folder stays for as long as a process has this open.
    pub(super) fn hold(&self) -> io::Result<Stdio> {
        Ok(self.pipe.try_clone()?.into())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.pipe.write_all(b"\n").is_ok() {
            let _ = self.remover.wait();
        }
    }
}
