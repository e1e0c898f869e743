//! No input makes a real driver panic, so this test runs the reconciler on one that does.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use async_trait::async_trait;
use galaxy_sandbox::stores::{Postgres, PostgresOptions, Redis, RedisOptions};
use gamemaster_entities::values::{GameId, ImageRef};
use gamemaster_service::duty::perform;
use gamemaster_service::settings::Reader;
use gamemaster_service::{postgres, process, redis};
use tokio_util::sync::CancellationToken;

use super::Reconciler;
use crate::clock::now;
use crate::driver::{Container, Driver, HostPlacer, Launch, Listed, Placer, State};
use crate::error::Result;
use crate::operations::Runtimes;
use crate::output::Tail;
use crate::settings::Settings;
use crate::store::Migrator;

/// It panics when it is first asked, and from then on shows one running container.
struct PanickingDriver {
    placer: HostPlacer,
    has_panicked: AtomicBool,
}

#[async_trait]
impl Driver for PanickingDriver {
    fn placer(&self) -> &dyn Placer {
        &self.placer
    }

    async fn list(&self, _: Option<&GameId>) -> Result<Vec<Listed>> {
        assert!(self.has_panicked.swap(true, Ordering::Relaxed));
        Ok(vec![Listed {
            id: "c1".into(),
            game: "orion".parse().unwrap(),
            alive: true,
            unhealthy: false,
            is_ending: false,
        }])
    }

    async fn inspect(&self, _: &str) -> Result<Option<Container>> {
        Ok(Some(Container {
            image_ref: "galaxy/game:1.4.2".into(),
            port: None,
            started_at: now(),
            state: State::Alive { unhealthy: None },
        }))
    }

    async fn changed(&self) {
        std::future::pending().await
    }

    async fn prepare(&self, _: &GameId, _: &ImageRef) -> Result<()> {
        unreachable!()
    }

    async fn run(&self, _: &Launch<'_>) -> Result<String> {
        unreachable!()
    }

    async fn stop(&self, _: &str, _: Duration) -> Result<()> {
        unreachable!()
    }

    async fn remove(&self, _: &str) -> Result<()> {
        unreachable!()
    }

    async fn output(&self, _: &str, _: Tail) -> Result<Option<String>> {
        unreachable!()
    }

    async fn watch(&self) -> Result<Duration> {
        unreachable!()
    }
}

#[tokio::test]
async fn the_reconciler_goes_on_after_a_panic() {
    process::prepare();
    let database = Postgres::start(PostgresOptions::default()).unwrap();
    let cache = Redis::start(RedisOptions::default()).unwrap();
    let variables = [
        ("INTERNAL_HTTP_ADDR", galaxy_sandbox::ANY_PORT),
        ("POSTGRES_PRIMARY_DSN", &database.dsn("postgres")),
        ("POSTGRES_OPERATION_TIMEOUT", "15s"),
        ("REDIS_MASTER_ADDR", &cache.addr()),
        ("REDIS_PASSWORD", cache.password()),
        ("REDIS_OPERATION_TIMEOUT", "15s"),
        ("GAME_STATE_ROOT", "/unused"),
    ];
    let settings = Settings::read(&mut Reader::new("", variables)).unwrap();
    let migrated = postgres::migrate::<Migrator>(&settings.postgres).await;
    migrated.unwrap();
    let db = postgres::Pool::connect(&settings.postgres).await.unwrap();
    let redis = redis::Redis::connect(&settings.redis).await.unwrap();
    let driver = Arc::new(PanickingDriver {
        placer: HostPlacer::new(&settings.of_engines()),
        has_panicked: false.into(),
    });
    let runtimes = Arc::new(Runtimes::new(settings, db, redis, driver).unwrap());

    let stop = CancellationToken::new();
    tokio::spawn(perform(Reconciler::new(&runtimes, &stop), stop));

    // The adoption's event is the first commit that wakes the relay.
    let adoption = runtimes.store.committed.notified();
    let waited = tokio::time::timeout(Duration::from_secs(40), adoption).await;
    waited.expect("the reconciler has ended");
    let record = runtimes.store.record(&"orion".parse().unwrap()).await;
    assert_eq!(record.unwrap().unwrap().running_container(), Some("c1"));
}
