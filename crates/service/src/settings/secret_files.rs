//! Secrets that come in files, as Docker, Kubernetes and systemd hand them out. The environment of
//! a process shows in `docker inspect` and passes to its children, and a file's content does not.

use std::ffi::OsStr;
use std::fs::File;
use std::io::Read;

/// A setting is a secret by its name, so that a new one cannot be left out by mistake.
const SECRET_ENDINGS: [&str; 5] = ["_PASSWORD", "_TOKEN", "_DSN", "_DSNS", "REDIS_URL"];
const MAX_BYTES: u64 = 64 << 10;

pub(super) fn is_secret(name: &str) -> bool {
    SECRET_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// The file's text without its final line ends, which an editor or `echo` has added. An error does
/// not quote the path, since that may be the secret itself, given to the wrong variable.
pub(super) fn read(path: &OsStr) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| format!("cannot read the file: {cause}"))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err("the file is larger than 64 KiB".to_owned());
    }
    let text = crate::text::decode(&bytes).map_err(|_| "the file is not valid UTF-8")?;
    Ok(text.trim_end_matches(['\r', '\n']).to_owned())
}
