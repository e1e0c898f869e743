//! Process-wide state, which only a binary's `main` should touch.

use std::io::{self, ErrorKind, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};

static IS_LEAVING: AtomicBool = AtomicBool::new(false);

/// Call once, before any client is built: reqwest panics without a TLS provider.
#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but builds in seconds"
)]
pub fn prepare() {
    // Fails only when a provider is already installed.
    let _ = rustls::crypto::ring::default_provider().install_default();
    raise_file_limit();
}

/// The usual soft limit of 1,024 is below our number of open connections.
fn raise_file_limit() {
    let Ok((soft, hard)) = getrlimit(Resource::RLIMIT_NOFILE) else {
        return;
    };
    // macOS reports an unlimited hard limit, yet may refuse more than 10,240.
    for wanted in [hard, hard.min(10_240)] {
        if wanted <= soft || setrlimit(Resource::RLIMIT_NOFILE, wanted, hard).is_ok() {
            return;
        }
    }
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> io::Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

/// Resolves on SIGTERM or SIGINT. Signals count from this call on, not from the first poll.
pub fn shutdown_signal() -> io::Result<impl Future<Output = ()>> {
    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

/// Resolves `delay` after `signal`, or at a second signal. The process serves on meanwhile, but
/// `/readyz` fails and each answer closes its connection, so that callers move to other replicas.
pub async fn leave_after(signal: impl Future<Output = ()>, delay: Option<Duration>) {
    signal.await;
    if let Some(delay) = delay
        && let Ok(second_signal) = shutdown_signal()
    {
        IS_LEAVING.store(true, Ordering::Relaxed);
        tracing::info!("serving on for the shutdown delay");
        let _ = tokio::time::timeout(delay, second_signal).await;
    }
}

pub(crate) fn is_leaving() -> bool {
    IS_LEAVING.load(Ordering::Relaxed)
}
