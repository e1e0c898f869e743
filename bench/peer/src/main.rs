//! The turn of `bench/baseline.py` on Graphile Worker, with a read of the engine's status before the call.
//!
//! `bench/graphile.py` gives it its settings as JSON. It prints `ready`, waits until the games are
//! due, and plays their turns until it is ended.

use std::sync::OnceLock;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::{Context, ensure};
use deadpool_postgres::tokio_postgres::{Config, NoTls};
use deadpool_postgres::{Manager, Pool};
use graphile_worker::{
    IntoTaskHandlerResult, JobSpec, LocalQueueConfig, TaskHandler, WorkerContext, WorkerOptions,
};
use redis::aio::MultiplexedConnection;
use serde::{Deserialize, Serialize};
use serde_json::json;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
static SHARED: OnceLock<Shared> = OnceLock::new();

#[derive(Deserialize)]
struct Settings {
    postgres_dsn: String,
    redis_url: String,
    /// These are the baseline's statements.
    due: String,
    mark: String,
    finish: String,
    /// Each user, with their race.
    players: Vec<(String, String)>,
    concurrency: usize,
    local_queue: usize,
    completion_ms: u64,
    pool: usize,
}

struct Shared {
    settings: Settings,
    pool: Pool,
    redis: MultiplexedConnection,
    http: reqwest::Client,
}

#[derive(Deserialize)]
struct State {
    turn: i32,
    player: Vec<Player>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Player {
    race_name: String,
    planets: u32,
    population: f64,
}

#[derive(Clone, Deserialize, Serialize)]
struct Turn {
    game: String,
}

impl TaskHandler for Turn {
    const IDENTIFIER: &'static str = "turn";

    async fn run(self, _: WorkerContext) -> impl IntoTaskHandlerResult {
        play(&self.game).await.map_err(|error| format!("{error:#}"))
    }
}

async fn play(game: &str) -> anyhow::Result<()> {
    let Shared {
        settings,
        pool,
        redis,
        http,
    } = SHARED.get().context("it is not set up")?;
    let row = {
        let client = pool.get().await?;
        client
            .query_one(&client.prepare_cached(&settings.mark).await?, &[&game])
            .await?
    };
    let (endpoint, current): (&str, i32) = (row.get(0), row.get(1));
    let status: State = http
        .get(format!("{endpoint}/api/v1/admin/status"))
        .send()
        .await?
        .json()
        .await?;
    ensure!(
        status.turn == current,
        "the engine is at turn {}",
        status.turn
    );
    let key = format!("{game}:{}", current + 1);
    let call = http
        .put(format!("{endpoint}/api/v1/admin/turn"))
        .header("idempotency-key", &key);
    let state: State = call.send().await?.json().await?;
    {
        let client = pool.get().await?;
        client
            .execute(
                &client.prepare_cached(&settings.finish).await?,
                &[&game, &state.turn],
            )
            .await?;
    }

    let figures = |player: &Player| {
        let user = settings
            .players
            .iter()
            .find(|(_, race)| *race == player.race_name);
        json!({"user_id": user.map(|(user, _)| user), "planets": player.planets, "population": player.population.round() as i64})
    };
    let stats = json!(state.player.iter().map(figures).collect::<Vec<_>>()).to_string();
    let users = json!(
        settings
            .players
            .iter()
            .map(|(user, _)| user)
            .collect::<Vec<_>>()
    )
    .to_string();
    let (turn, now) = (
        state.turn.to_string(),
        since_epoch().as_millis().to_string(),
    );
    let payload = json!({"game_id": game, "turn_number": state.turn}).to_string();
    let snapshot = [
        ("event_type", "runtime_snapshot_update"),
        ("game_id", game),
        ("current_turn", &turn),
        ("runtime_status", "running"),
        ("player_turn_stats", &stats),
        ("occurred_at_ms", &now),
    ];
    let intent = [
        ("notification_type", "game.turn.ready"),
        ("idempotency_key", &key),
        ("recipient_user_ids_json", &users),
        ("payload_json", &payload),
        ("occurred_at_ms", &now),
    ];
    let mut both = redis::pipe();
    both.cmd("XADD")
        .arg("gm:lobby_events")
        .arg("*")
        .arg(&snapshot);
    both.cmd("XADD")
        .arg("notification:intents")
        .arg("*")
        .arg(&intent);
    Ok(both.exec_async(&mut redis.clone()).await?)
}

fn since_epoch() -> Duration {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let settings: Settings = serde_json::from_str(&std::env::var("PEER_SETTINGS")?)?;
    let worker = WorkerOptions::default()
        .database_url(&settings.postgres_dsn)
        .concurrency(settings.concurrency)
        .local_queue(LocalQueueConfig::default().with_size(settings.local_queue))
        .complete_job_batch_delay(Duration::from_millis(settings.completion_ms))
        .define_job::<Turn>()
        .init()
        .await?;
    let mut config: Config = settings.postgres_dsn.parse()?;
    config.options("-c search_path=gamemaster");
    let pool = Pool::builder(Manager::new(config, NoTls))
        .max_size(settings.pool)
        .build()?;
    let mut opened = Vec::new();
    for _ in 0..settings.pool {
        opened.push(pool.get().await?);
    }
    drop(opened);
    let patient = redis::AsyncConnectionConfig::new().set_response_timeout(None);
    let redis = redis::Client::open(settings.redis_url.as_str())?;
    let redis = redis
        .get_multiplexed_async_connection_with_config(&patient)
        .await?;
    let http = reqwest::Client::builder().no_proxy().build()?;
    let Shared { settings, pool, .. } = SHARED.get_or_init(|| Shared {
        settings,
        pool,
        redis,
        http,
    });

    let utils = worker.create_utils();
    let enqueue = async {
        println!("ready");
        let line = tokio::task::spawn_blocking(|| std::io::stdin().lines().next()).await?;
        let due = Duration::from_secs_f64(line.context("no due time was given")??.parse()?);
        tokio::time::sleep(due.saturating_sub(since_epoch()) + Duration::from_millis(1)).await;
        let (rows, spec) = (
            pool.get().await?.query(&settings.due, &[]).await?,
            JobSpec::default(),
        );
        for rows in rows.chunks(1000) {
            let jobs: Vec<_> = rows
                .iter()
                .map(|row| (Turn { game: row.get(0) }, &spec))
                .collect();
            utils.add_jobs(&jobs).await?;
        }
        anyhow::Ok(())
    };
    tokio::try_join!(enqueue, async { Ok(worker.run().await?) })?;
    Ok(())
}
