//! Redis as it is run in production, under both services.

mod connecting;
mod failover;
mod installations;
mod positions;
mod special_server;

use crate::rtmanager::support::Host;
use crate::support::*;

const JOB_RESULTS: &str = "runtime:job_results";

/// Changes settings of both services, for processes started from now on.
fn set_for_both(host: &Host, settings: &[(&str, &str)]) {
    host.configure(settings);
    for (name, value) in settings {
        host.set(name, value);
    }
}

/// Starts both services, and gives a running game.
async fn start_both(host: &Host) -> Game<'_> {
    host.boot(&[]).await;
    host.add_replica().await;
    host.add_version(VERSION).await.expect(201);
    host.running_game("g").await
}

/// Starts both services, and gives what each said as it refused to run.
async fn refusals(host: &Host) -> [String; 2] {
    let processes = [host.launch(&["serve"]), host.spawn_manager()];
    for process in &processes {
        assert!(!process.starts().await, "it has started");
        assert!(!process.exited().await.success());
    }
    processes.map(|process| process.output())
}

/// Adds a health event of the game `g`, and gives its id. `*` leaves the id to Redis.
async fn add_health_event(redis: &impl RedisServer, id: &str) -> String {
    let fields = ["game_id", "g", "event_type", "inspect_unhealthy"];
    let add = [["XADD", HEALTH_EVENTS, id].as_slice(), &fields].concat();
    redis.command(&add).await
}

async fn health_event_is_applied(app: &TestApp, id: &str) {
    let applied = json!({"msg": "applied a health event", "stream_entry_id": id});
    app.replica().logs(applied).await;
}

/// Adds a job that the manager answers at once, since it does not know the game.
async fn add_stop_job(redis: &impl RedisServer, id: &str, game: &str) {
    let fields = ["game_id", game, "reason", "cancelled"];
    let add = [["XADD", "runtime:stop_jobs", id].as_slice(), &fields].concat();
    redis.command::<String>(&add).await;
}

/// The games of the job results so far.
async fn answered_games(redis: &impl RedisServer) -> Vec<String> {
    let entries: Vec<(String, std::collections::HashMap<String, String>)> =
        redis.command(&["XRANGE", JOB_RESULTS, "-", "+"]).await;
    let games = entries.iter().map(|(_, fields)| fields["game_id"].clone());
    games.collect()
}

async fn job_is_answered(redis: &impl RedisServer, game: &str) {
    until(&format!("the result for {game}"), async || {
        answered_games(redis).await.iter().any(|id| id == game)
    })
    .await;
}

/// Waits until both services answer `/readyz` with `status`.
async fn readiness_becomes(host: &Host, status: u16) {
    until(&format!("/readyz to be {status}"), async || {
        let manager = host.call(reqwest::Method::GET, "").at_root("/readyz");
        host.get_root("/readyz").await.status == status && manager.await.status == status
    })
    .await;
}
