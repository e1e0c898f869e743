//! `rtmanager serve-save`: the program of a short-lived pod, which lends the manager one game's volume.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::net::{Ipv4Addr, Ipv6Addr, TcpStream};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use gamemaster_service::process;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tokio::net::TcpListener;
use tokio::time::{Instant, timeout};
use tokio_util::task::TaskTracker;

use super::protocol::{Action, Call, FrameReader, FrameWriter, Refusal, Reply};
use super::{Limits, Save, SaveFolder, UnpackError};

pub(crate) const HELPER_PORT: u16 = 8081;
pub(crate) const TOKEN_VARIABLE: &str = "RTMANAGER_SAVE_TOKEN";
/// Where the helper has the whole volume.
pub(crate) const VOLUME_PATH: &str = "/volume";
/// The engine gets only this folder of the volume, so that a restore can exchange it for another.
pub(crate) const VOLUME_FOLDER: &str = "save";

/// After this long without a call, its manager must have died.
const IDLE_LIMIT: Duration = Duration::from_secs(900);
const LONGEST_SILENCE: Duration = Duration::from_secs(60);

/// Serves until SIGTERM, or until nobody calls any more.
pub async fn serve_save() -> anyhow::Result<()> {
    let token =
        std::env::var(TOKEN_VARIABLE).with_context(|| format!("{TOKEN_VARIABLE} is not set"))?;
    let save = SaveFolder::named(Path::new(VOLUME_PATH), VOLUME_FOLDER);
    let (shared, calls) = (Arc::new((save, token)), TaskTracker::new());
    let signal = process::shutdown_signal()?;
    let listener = match TcpListener::bind((Ipv6Addr::UNSPECIFIED, HELPER_PORT)).await {
        Ok(listener) => listener,
        Err(_) => TcpListener::bind((Ipv4Addr::UNSPECIFIED, HELPER_PORT)).await?,
    };
    let serve = async {
        loop {
            let stream = match timeout(IDLE_LIMIT, listener.accept()).await {
                Ok(accepted) => accepted?.0.into_std()?,
                Err(_) if calls.is_empty() => return io::Result::Ok(()),
                Err(_) => continue,
            };
            let shared = shared.clone();
            calls.spawn_blocking(move || answer(&stream, &shared.0, &shared.1));
        }
    };
    tokio::select! {
        served = serve => served?,
        () = signal => {}
    }
    calls.close();
    calls.wait().await;
    Ok(shared.0.clear_staging()?)
}

fn answer(stream: &TcpStream, save: &SaveFolder, token: &str) -> io::Result<()> {
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(LONGEST_SILENCE))?;
    stream.set_write_timeout(Some(LONGEST_SILENCE))?;
    let (mut input, mut out) = (BufReader::new(stream), FrameWriter(BufWriter::new(stream)));
    let call: Call = FrameReader::new(&mut input).message()?;
    // Comparing the hashes takes a time that tells nothing of the token.
    if Sha256::digest(&call.token) != Sha256::digest(token) {
        return Ok(());
    }
    let mut body = FrameReader::new(input);
    let reply: Reply<Value> =
        act(call.action, save, &mut body, &mut out).map_err(|error| match error {
            UnpackError::Archive(cause) => Refusal::Archive(cause),
            UnpackError::Disk(error) => Refusal::Other(error.to_string()),
        });
    // The manager reads nothing until it has sent all.
    io::copy(&mut body, &mut io::sink())?;
    out.end()?;
    out.send(&reply)
}

fn act(
    action: Action,
    save: &SaveFolder,
    body: &mut dyn Read,
    out: &mut dyn Write,
) -> Result<Value, UnpackError> {
    let limits = |bytes, time| Limits {
        bytes,
        deadline: Instant::now() + time,
    };
    match action {
        Action::Measure { bytes, time } => return Ok(json!(save.measure(limits(bytes, time))?)),
        Action::Stage => return Ok(json!(save.stage(body)?)),
        Action::Pack { bytes, time } => save.pack(limits(bytes, time), out)?,
        Action::Swap(staged) => save.swap(staged)?,
        Action::ClearStaging => save.clear_staging()?,
    }
    Ok(Value::Null)
}
