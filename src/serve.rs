//! `gamemaster serve`: one replica, from its settings to its last log line.

use std::pin::pin;
use std::time::Duration;

use futures_util::FutureExt;
use gamemaster_api::Context;
use gamemaster_debugger::Debugger;
use gamemaster_entities::{Store, values::ZoneRules};
use gamemaster_jobs::{Background, GameMaster};
use gamemaster_migration::Migrator;
use gamemaster_service::http::{Probes, Server};
use gamemaster_service::redis::{Claim, Redis};
use gamemaster_service::telemetry::{self, Telemetry};
use gamemaster_service::{postgres, process};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_util::sync::CancellationToken;
use tracing::Level;

use crate::settings::{self, SERVICE, Settings};

/// For the last traces and metrics, on top of the shutdown timeout.
const EXPORT_TIMEOUT: Duration = Duration::from_secs(3);

pub(crate) async fn migrate() -> anyhow::Result<()> {
    telemetry::init_logs(SERVICE, Level::WARN);
    Ok(postgres::migrate::<Migrator>(&settings::postgres_from_env()?).await?)
}

pub(crate) async fn take_over() -> anyhow::Result<()> {
    telemetry::init_logs(SERVICE, Level::WARN);
    let (settings, pause) = (settings::postgres_from_env()?, Store::hold_every_queue());
    let report = if postgres::take_over::<Migrator>(&settings, &pause).await? {
        "The database now belongs to this installation, and every queue is paused.\n\
         Its games still have the addresses of the original's engines. Once those are changed or \
         out of reach, run `gamemaster queues resume`.\n"
    } else {
        "The database belongs to this installation already. No queue was paused.\n"
    };
    Ok(process::print(report)?)
}

pub(crate) async fn run() -> anyhow::Result<()> {
    let settings = Settings::from_env()?;
    telemetry::init_logs(SERVICE, settings.log_level);
    settings.limits.apply();
    let (delay, limit) = (settings.shutdown_delay, settings.shutdown_timeout);
    let mut signal = pin!(process::shutdown_signal()?);

    let Replica {
        listener,
        stop_listening,
        background,
        debugger,
        telemetry,
        claim,
    } = tokio::select! {
        started = Replica::start(settings) => started?,
        () = &mut signal => return Ok(()),
    };
    let outcome = tokio::select! {
        () = process::leave_after(signal, delay) => Ok(()),
        in_use = claim.keep() => Err(in_use.into()),
    };

    let second_signal = process::shutdown_signal()?;
    tracing::info!("stopping");
    stop_listening.cancel();
    if let Some(debugger) = debugger {
        debugger.stop().await;
    }
    tokio::select! {
        drained = timeout(limit, drain(listener, background, limit)) => if drained.is_err() {
            tracing::warn!("the shutdown timeout has passed; unfinished jobs are left to other replicas");
        },
        () = second_signal => tracing::warn!("told again to stop; unfinished jobs are left to other replicas"),
    }
    telemetry.shutdown(EXPORT_TIMEOUT).await;
    tracing::info!("stopped");
    outcome
}

struct Replica {
    listener: JoinHandle<()>,
    stop_listening: CancellationToken,
    background: Background,
    debugger: Option<Debugger>,
    telemetry: Telemetry,
    claim: Claim,
}

impl Replica {
    /// No work begins until every step that can fail has passed.
    async fn start(settings: Settings) -> anyhow::Result<Self> {
        let ZoneRules {
            source, version, ..
        } = ZoneRules::in_use();
        tracing::info!(source, version, "time zone rules");
        postgres::prepare::<Migrator>(&settings.postgres).await?;
        let pool = postgres::Pool::connect(&settings.postgres).await?;
        let redis = Redis::connect(&settings.redis).await?;
        let claim = Claim::take(&redis, &pool, settings.postgres.operation_timeout).await?;
        let telemetry = telemetry::init(SERVICE)?;
        let server = Server::bind(&settings.http).await?;

        let db_timeout = settings.postgres.operation_timeout;
        let store = Store::on(pool.clone(), db_timeout);
        let context = Context {
            game_master: GameMaster::new(settings.jobs, store, redis.clone())?,
            write_timeout: settings.http.timeouts.write,
            shutdown: CancellationToken::new(),
        };
        let probes = Probes {
            db: pool.current(),
            db_timeout,
            redis,
            metrics: telemetry.metrics(),
        };
        let endpoint = Probes::follow(pool, gamemaster_api::endpoint(&context, probes));
        let debugger = Debugger::start(&settings.debugger, &context.game_master).await?;

        tracing::info!(addr = %server.addr(), version = env!("CARGO_PKG_VERSION"), "listening");
        Ok(Self {
            listener: tokio::spawn(server.run(endpoint, context.shutdown.clone())),
            background: context.game_master.start(),
            stop_listening: context.shutdown,
            debugger,
            telemetry,
            claim,
        })
    }
}

/// Callers that wait for a job need the workers, so those stop second. But one slow caller
/// must not use up the time that running turns need, so the workers get half of it at least.
async fn drain(listener: JoinHandle<()>, background: Background, limit: Duration) {
    background.stop_scheduling();
    let answered = listener.map(drop).shared();
    let _ = timeout(limit / 2, answered.clone()).await;
    tokio::join!(answered, background.shutdown());
}
