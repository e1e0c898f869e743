//! Looks up the names of engines so that those which hang delay no other.
//!
//! The system's resolver is used, since only it knows `/etc/hosts`, search domains and the other
//! sources of names. It blocks and cannot be cancelled, so it gets threads of its own, apart from
//! those that the stores' look-ups and files need. All who ask for one name share one look-up.
//! No answer is kept: Docker may give a dead engine's address to another game.

use std::collections::HashMap;
use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::{LazyLock, Mutex};
use std::time::Duration;

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::watch;
use tokio::time::timeout;

use super::{Files, Limit, Place, Places, Shortage, lock};

/// What a look-up has found. The error of the system cannot be cloned, so its words are kept.
type Answer = Result<Vec<SocketAddr>, Failed>;

#[derive(Clone)]
enum Failed {
    Shortage(Shortage),
    NotFound(String),
}

struct LookUps {
    places: Places,
    /// Only its pool of blocking threads is used.
    threads: io::Result<Runtime>,
    underway: Mutex<HashMap<String, watch::Receiver<Option<Answer>>>>,
}

static LOOK_UPS: LazyLock<LookUps> = LazyLock::new(|| {
    let count = Files::shares().look_ups;
    LookUps {
        places: Places::new(count, Limit::LookUps),
        threads: Builder::new_current_thread()
            .max_blocking_threads(count)
            .thread_name("look-up")
            .build(),
        underway: Mutex::default(),
    }
});

/// The addresses of `host`, with port 0. If it cannot begin within `may_wait`, the error holds a
/// [`Shortage`]. So a caller whose own timeout is longer can tell that from a name that hangs.
pub async fn look_up(host: &str, may_wait: Duration) -> io::Result<Vec<SocketAddr>> {
    if let Ok(ip) = host.trim_matches(['[', ']']).parse() {
        return Ok(vec![SocketAddr::new(ip, 0)]);
    }
    let underway = lock(&LOOK_UPS.underway).get(host).cloned();
    let mut answer = match underway {
        Some(answer) => answer,
        None => match timeout(may_wait, LOOK_UPS.places.take(host)).await {
            Ok(place) => begin(host, place)?,
            Err(_) => return Err(io::Error::other(Limit::LookUps.reached())),
        },
    };
    let answer = answer.wait_for(Option::is_some).await;
    match answer.ok().and_then(|answer| answer.clone()) {
        Some(Ok(addresses)) => Ok(addresses),
        Some(Err(Failed::NotFound(cause))) => Err(io::Error::other(cause)),
        Some(Err(Failed::Shortage(shortage))) => Err(io::Error::other(shortage)),
        None => Err(io::Error::other(Limit::System.reached())),
    }
}

/// Starts the look-up, unless another caller has done so while this one waited for its place.
fn begin(host: &str, place: Place) -> io::Result<watch::Receiver<Option<Answer>>> {
    let threads = LOOK_UPS.threads.as_ref();
    let threads = threads.map_err(|_| io::Error::other(Limit::System.reached()))?;
    let mut underway = lock(&LOOK_UPS.underway);
    if let Some(answer) = underway.get(host) {
        return Ok(answer.clone());
    }
    let ((tell, answer), host) = (watch::channel(None), host.to_owned());
    underway.insert(host.clone(), answer.clone());
    drop(underway);
    threads.spawn_blocking(move || {
        let found = ask_the_system(&host);
        lock(&LOOK_UPS.underway).remove(&host);
        drop(place);
        tell.send_replace(Some(found));
    });
    Ok(answer)
}

fn ask_the_system(host: &str) -> Answer {
    let found = (host, 0).to_socket_addrs().map(Iterator::collect);
    found.map_err(|error| {
        // With no file left to open, the C library may say that the name does not exist.
        let no_file = std::fs::File::open("/").err();
        let mut errors = [&error].into_iter().chain(&no_file);
        match errors.find_map(|error| Shortage::behind(error)) {
            Some(shortage) => Failed::Shortage(shortage),
            None => Failed::NotFound(error.to_string()),
        }
    })
}

/// [`look_up`] for a reqwest client.
pub struct Resolver {
    may_wait: Duration,
}

impl Resolver {
    pub fn new(may_wait: Duration) -> Self {
        Self { may_wait }
    }
}

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        let may_wait = self.may_wait;
        Box::pin(async move {
            let addresses = look_up(name.as_str(), may_wait).await?;
            Ok(Box::new(addresses.into_iter()) as Addrs)
        })
    }
}
