//! Start-up and shutdown. Engines are left running: the next start finds them again.

use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use gamemaster_service::http::{Probes, Server};
use gamemaster_service::redis::{Claim, Redis};
use gamemaster_service::{postgres, process, telemetry};
use tokio_util::sync::CancellationToken;
use tracing::Level;

use crate::operations::Runtimes;
use crate::settings::{Settings, postgres_from_env};
use crate::store::Migrator;
use crate::{SERVICE, api, driver, duties};

const TELEMETRY_FLUSH: Duration = Duration::from_secs(2);

/// Applies the migrations that the database lacks.
pub async fn migrate() -> anyhow::Result<()> {
    process::prepare();
    telemetry::init_logs(SERVICE, Level::WARN);
    Ok(postgres::migrate::<Migrator>(&postgres_from_env()?).await?)
}

/// Gives a copy of a database this installation's name. The manager's jobs are in Redis, so the
/// copy has no queue to pause.
pub async fn take_over() -> anyhow::Result<()> {
    process::prepare();
    telemetry::init_logs(SERVICE, Level::WARN);
    let report = if postgres::take_over::<Migrator>(&postgres_from_env()?, "").await? {
        "The database now belongs to this installation.\n"
    } else {
        "The database belongs to this installation already.\n"
    };
    Ok(process::print(report)?)
}

/// Migrates, then serves until SIGTERM or SIGINT.
pub async fn serve() -> anyhow::Result<()> {
    process::prepare();
    let mut settings = Settings::from_env()?;
    telemetry::init_logs(SERVICE, settings.log_level);
    let telemetry = telemetry::init(SERVICE)?;
    let mut signal = pin!(process::shutdown_signal()?);
    let server = Server::bind(&settings.http).await?;

    // The root also names this installation, so each folder must have one spelling.
    let root = &settings.state_root;
    settings.state_root = std::fs::create_dir_all(root)
        .and_then(|()| root.canonicalize())
        .with_context(|| format!("cannot keep the games' state in {}", root.display()))?;
    let connect = async {
        let driver = driver::open(&settings.driver, &settings.of_engines()).await?;
        let redis = Redis::connect(&settings.redis).await?;
        postgres::prepare::<Migrator>(&settings.postgres).await?;
        let db = postgres::Pool::connect(&settings.postgres).await?;
        let claim = Claim::take(&redis, &db, settings.postgres.operation_timeout).await?;
        anyhow::Ok((driver, redis, db, claim))
    };
    let (driver, redis, db, claim) = tokio::select! {
        connected = connect => connected?,
        () = &mut signal => return Ok(()),
    };
    let probes = Probes {
        db: db.current(),
        db_timeout: settings.postgres.operation_timeout,
        redis: redis.clone(),
        metrics: telemetry.metrics(),
    };
    let runtimes = Arc::new(Runtimes::new(settings, db.clone(), redis, driver)?);

    let stop = CancellationToken::new();
    duties::spawn_all(&runtimes, &stop);
    tracing::info!(addr = %server.addr(), "listening");
    let site = Probes::follow(db, api::site(runtimes.clone(), probes));
    runtimes.tasks.spawn(server.run(site, stop.clone()));

    let outcome = tokio::select! {
        () = process::leave_after(signal, runtimes.settings.shutdown_delay) => Ok(()),
        in_use = claim.keep() => Err(in_use.into()),
    };
    tracing::info!("shutting down");
    stop.cancel();
    runtimes.tasks.close();
    let drained = async {
        runtimes.tasks.wait().await;
        // What is left stays in the outbox for the next start.
        let _ = duties::Relay::new(&runtimes).publish_pending().await;
    };
    let timeout = runtimes.settings.shutdown_timeout;
    let is_drained = tokio::select! {
        in_time = tokio::time::timeout(timeout, drained) => in_time.is_ok(),
        () = process::shutdown_signal()? => false,
    };
    if !is_drained {
        tracing::warn!("operations were cut off; the next start reconciles their games");
    }
    telemetry.shutdown(TELEMETRY_FLUSH).await;
    outcome
}
