//! A Redis whose clock is behind gives ids below those that were read last. The tests choose the
//! ids themselves, which has the same effect.

use super::*;

const AHEAD: &str = "9000000000000-0";
const FURTHER_AHEAD: &str = "9000000000001-0";

async fn host_with_quick_reads() -> Host {
    let host = Host::with_processes().await;
    host.configure(&[("STREAM_BLOCK_TIMEOUT", "200ms")]);
    start_both(&host).await;
    host
}

async fn both_read(host: &Host, id: &str, game: &str) {
    let event = add_health_event(&host.redis, id).await;
    add_stop_job(&host.redis, id, game).await;
    health_event_is_applied(host, &event).await;
    job_is_answered(&host.redis, game).await;
}

async fn offsets_become(host: &Host, id: &str) {
    let get = [
        "MGET",
        "gamemaster:stream_offsets:health_events",
        "rtmanager:stream_offsets:stop_jobs",
    ];
    until("both offsets", async || {
        let offsets: Vec<Option<String>> = host.redis(&get).await;
        offsets.iter().all(|offset| offset.as_deref() == Some(id))
    })
    .await;
}

fn health_events_applied(host: &Host) -> usize {
    let log = host.replica().output();
    log.matches("applied a health event").count()
}

#[tokio::test]
async fn low_ids_are_read_after_a_restart_a_flush_or_the_loss_of_a_stream() {
    let host = host_with_quick_reads().await;

    for (round, loss) in ["restart", "flush", "delete"].into_iter().enumerate() {
        let high = format!("9000000000000-{round}");
        both_read(&host, &high, &format!("before-{loss}")).await;
        offsets_become(&host, &high).await;
        match loss {
            "restart" => host.redis.restart().unwrap(),
            "flush" => host.redis(&["FLUSHALL"]).await,
            _ => {
                let delete = ["DEL", HEALTH_EVENTS, "runtime:stop_jobs"];
                host.redis(&delete).await
            }
        }
        both_read(&host, "*", &format!("after-{loss}")).await;
    }

    assert_eq!(health_events_applied(&host), 6);
}

#[tokio::test]
async fn low_ids_are_read_though_the_clock_has_caught_up_before_the_services_start() {
    let host = host_with_quick_reads().await;
    both_read(&host, AHEAD, "before").await;
    offsets_become(&host, AHEAD).await;
    host.replica().kill();
    host.kill_idle_manager().await;

    host.redis.restart().unwrap();
    // A manager that finishes a job just after the loss stores its id in the empty Redis.
    let offset = ["SET", "rtmanager:stream_offsets:stop_jobs", AHEAD];
    host.redis::<()>(&offset).await;
    let low = add_health_event(&host.redis, "*").await;
    add_stop_job(&host.redis, "*", "low").await;
    add_health_event(&host.redis, FURTHER_AHEAD).await;
    add_stop_job(&host.redis, FURTHER_AHEAD, "high").await;
    host.boot(&[]).await;
    host.add_replica().await;

    for (event, game) in [(low.as_str(), "low"), (FURTHER_AHEAD, "high")] {
        health_event_is_applied(&host, event).await;
        job_is_answered(&host.redis, game).await;
    }
}

#[tokio::test]
async fn what_a_lagging_replica_has_kept_is_not_read_again() {
    let host = host_with_quick_reads().await;
    both_read(&host, "8000000000000-0", "kept").await;
    offsets_become(&host, "8000000000000-0").await;
    host.redis::<()>(&["SAVE"]).await;
    both_read(&host, AHEAD, "lost").await;
    offsets_become(&host, AHEAD).await;

    host.redis.restart().unwrap();
    both_read(&host, "8000000000001-0", "new").await;

    assert_eq!(answered_games(&host.redis).await, ["kept", "new"]);
    assert_eq!(health_events_applied(&host), 3);
}

#[tokio::test]
async fn nothing_is_read_again_when_the_last_entry_is_deleted() {
    let host = host_with_quick_reads().await;
    both_read(&host, "*", "first").await;
    both_read(&host, AHEAD, "deleted").await;

    for stream in [HEALTH_EVENTS, "runtime:stop_jobs"] {
        host.redis::<()>(&["XDEL", stream, AHEAD]).await;
    }
    both_read(&host, FURTHER_AHEAD, "last").await;

    let answered = answered_games(&host.redis).await;
    assert_eq!(answered, ["first", "deleted", "last"]);
    assert_eq!(health_events_applied(&host), 3);
}
