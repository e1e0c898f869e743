//! Notices that the connections no longer lead to the primary, and replaces them all at once.
//!
//! sqlx offers no way to end a connection to a silent host, and each keeps its place in the pool.
//! So the pool as a whole is given up, but only once a new connection has shown that there is a
//! better one to be had. A server that is merely slow is slow to accept that connection too.

use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use futures_util::{StreamExt, stream::FuturesUnordered};
use sea_orm::sqlx::{ConnectOptions, Connection};
use tokio::sync::watch;
use tokio::time::{Instant, MissedTickBehavior, interval, sleep, timeout};

use super::Settings;
use super::connections::{Connections, unavailable};
use super::health::SILENCE;
use super::primary::{self, Primary, Refusal};
use super::session::Status;

const PROBE_INTERVAL: Duration = Duration::from_millis(400);
const SEARCH_INTERVAL: Duration = Duration::from_millis(250);
const TRY_NAME_EVERY: Duration = Duration::from_secs(5);
/// How long the pool makes do before it asks for more connections again.
const LIMITED_FOR: Duration = Duration::from_secs(5);

/// Runs until nobody is left to use the connections.
pub(super) async fn run(settings: Settings, current: watch::Sender<Arc<Connections>>) {
    loop {
        let old = current.borrow().clone();
        let primary = tokio::select! {
            primary = search(&settings, &old) => primary,
            primary = moved(&settings, &old) => primary,
            () = probe(&settings, &old) => continue,
            () = watch_limit(&settings, &old) => continue,
            () = current.closed() => return,
        };
        let addr = primary.host.addr();
        tracing::info!(addr, "connecting to PostgreSQL's primary anew");
        current.send_replace(Arc::new(Connections::open(&settings, primary)));
        let is_silent = old.health.quiet_for() > SILENCE;
        old.health.observed().is_abandoned = is_silent;
        old.retire();
    }
}

/// Waits until the host's name leads to another primary. The old one may go on taking writes, which
/// nobody else would see. Of several hosts, the one in use is kept for as long as it works.
async fn moved(settings: &Settings, old: &Connections) -> Primary {
    let host = match &settings.dsn.hosts[..] {
        [host] if host.is_name => host,
        _ => return pending().await,
    };
    loop {
        sleep(TRY_NAME_EVERY).await;
        if let Ok(found) = primary::ask(settings, host, false).await
            && found.started_at != old.primary.started_at
        {
            return found;
        }
    }
}

/// Keeps asking through the pool, so that silence means something while there is no other work.
async fn probe(settings: &Settings, connections: &Connections) {
    let (health, limit) = (&connections.health, settings.operation_timeout);
    loop {
        sleep(PROBE_INTERVAL).await;
        let ask = async {
            let connection = connections.pool.acquire().await;
            let mut connection = connection.map_err(|error| unavailable(error.to_string()))?;
            let status = tokio::select! {
                status = timeout(limit, Status::read(&mut connection)) => status,
                never = async {
                    sleep(SILENCE).await;
                    health.observed().is_probe_late = true;
                    pending().await
                } => never,
            };
            let is_sound = matches!(&status, Ok(Ok(status))
                if status.obstacle().is_none() && status.started_at == connections.primary.started_at);
            if !is_sound {
                connection.close_on_drop();
            }
            let mut observed = health.observed();
            observed.is_probe_late = false;
            observed.is_broken |= !is_sound;
            Ok(())
        };
        connections.attempt(ask, Instant::now() + limit).await;
    }
}

/// Asks every host again and again while the connections are in doubt. No question waits for an
/// earlier one for more than a second, so a silent host delays neither the others nor its own successor.
async fn search(settings: &Settings, old: &Connections) -> Primary {
    let (health, hosts) = (&old.health, &settings.dsn.hosts);
    let mut causes = vec![None; hosts.len()];
    let (mut asked, mut last_asked) = (FuturesUnordered::new(), Instant::now());
    let mut ticks = interval(SEARCH_INTERVAL);
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        let (place, answer) = tokio::select! {
            Some(answered) = asked.next() => answered,
            _ = ticks.tick() => {
                if health.is_in_doubt() {
                    // A server that is slow from overload must not get a flood of log-ins on top.
                    if asked.len() < 4 * hosts.len() || last_asked.elapsed() > SILENCE {
                        last_asked = Instant::now();
                        asked.extend(hosts.iter().enumerate().map(|(place, host)| async move {
                            (place, primary::ask(settings, host, false).await)
                        }));
                    }
                } else if causes.iter().any(Option::is_some) {
                    causes.fill(None);
                    health.observed().refusal = None;
                }
                continue;
            }
        };
        // Statements that wait for locks are quiet too, but the server ends those in this time.
        let is_dead = health.quiet_for() > settings.operation_timeout + SEARCH_INTERVAL;
        let (is_broken, is_late) = {
            let observed = health.observed();
            (observed.is_broken, observed.is_probe_late)
        };
        match answer {
            _ if !health.is_in_doubt() => {}
            Ok(found) => {
                if is_dead || is_broken || is_late || found.started_at != old.primary.started_at {
                    return found;
                }
            }
            // Our own connections may be what fills it.
            Err(refusal) if refusal.is_full && is_broken => return old.primary.clone(),
            Err(Refusal { cause, .. }) => {
                let addr = hosts[place].addr();
                let described = Some(format!("{addr}: {cause}"));
                if causes[place] != described {
                    tracing::warn!(addr, cause, "cannot write to PostgreSQL");
                    causes[place] = described;
                }
                let all: Vec<_> = causes.iter().flatten().map(String::as_str).collect();
                health.observed().refusal = Some(all.join("; "));
            }
        }
    }
}

/// When statements wait for connections, finds out whether the server refuses further ones. The
/// limit may be shared with other replicas or be a pooler's, so only trying tells.
async fn watch_limit(settings: &Settings, connections: &Connections) {
    let (health, primary) = (&connections.health, &connections.primary);
    let mut reported = None;
    loop {
        sleep(SEARCH_INTERVAL / 5).await;
        if !std::mem::take(&mut health.observed().is_starved) {
            continue;
        }
        let refusal = match try_one_more(settings, connections).await {
            Err(refusal) if refusal.is_full || !health.is_in_doubt() => refusal,
            _ => {
                sleep(settings.operation_timeout / 2).await;
                continue;
            }
        };
        let mut cause = refusal.cause;
        if refusal.is_full {
            cause = format!("{cause}; {} is {}", primary.limit_name, primary.limit);
        }
        if reported.as_ref() != Some(&cause) {
            tracing::warn!(
                cause,
                "PostgreSQL gives no further connection, so the pool makes do with those it has"
            );
        }
        {
            let mut observed = health.observed();
            observed.limited_until = Instant::now() + LIMITED_FOR;
            observed.refusal = Some(cause.clone());
        }
        reported = Some(cause);
        sleep(LIMITED_FOR).await;
        let mut observed = health.observed();
        (observed.refusal, observed.is_starved) = (None, false);
    }
}

/// Opens one more connection as the pool would, to learn why it gets none.
async fn try_one_more(settings: &Settings, connections: &Connections) -> Result<(), Refusal> {
    let (limit, options) = (
        settings.operation_timeout,
        &connections.primary.host.options,
    );
    let mut connection = primary::within(limit, options.connect()).await?;
    // A pooler that is full lets a client in, and keeps its first statement waiting.
    let status = primary::within(limit / 2, Status::read(&mut connection)).await?;
    let _ = timeout(limit, connection.close()).await;
    status
        .obstacle()
        .map_or(Ok(()), |obstacle| Err(Refusal::because(obstacle)))
}
