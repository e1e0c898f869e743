//! Each test starts on another server and ends on the app's own, where the harness looks.
//! With `--nocapture` they print the times that `docs/stores.md` gives.

use std::collections::HashSet;
use std::time::Instant;

use galaxy_sandbox::stores::Redis;

use super::special_server::{PASSWORD, SpecialServer};
use super::*;

const RESUME_WITHIN: Duration = Duration::from_secs(10);

/// Both services with their default limits, and a primary that the app's own Redis replicates.
async fn with_old_primary() -> (Host, Redis) {
    let host = Host::with_processes().await;
    let defaults = [
        ("REDIS_OPERATION_TIMEOUT", ""),
        ("STREAM_BLOCK_TIMEOUT", ""),
        ("SCHEDULER_TICK_INTERVAL", ""),
        ("JOB_RETRY_BACKOFF", ""),
    ];
    set_for_both(&host, &defaults);
    let old = twin_of(&host.redis);
    host.redis.demote(&old).await;
    host.redis.catch_up_with(&old).await;
    (host, old)
}

async fn behind_a_name() -> (Host, Redis, MovingName) {
    let (host, old) = with_old_primary().await;
    let name = MovingName::leading_to(&old.addr());
    set_for_both(&host, &[("REDIS_MASTER_ADDR", &name.addr())]);
    (host, old, name)
}

/// Starts both services, and has each of their connections do some work on the old primary.
async fn at_work<'a>(host: &'a Host, old: &Redis) -> Game<'a> {
    let game = start_both(host).await;
    game.play_turn().await;
    health_event_is_applied(host, &add_health_event(old, "*").await).await;
    add_stop_job(old, "*", "before").await;
    until("the job's offset", async || {
        let key = "rtmanager:stream_offsets:stop_jobs";
        old.command::<bool>(&["EXISTS", key]).await
    })
    .await;
    is_subscribed(old).await;
    host.redis.catch_up_with(old).await;
    game
}

async fn is_subscribed(redis: &Redis) {
    until("the subscription", async || {
        let ask = ["PUBSUB", "NUMSUB", "gamemaster:signals:0"];
        redis.command::<(String, u32)>(&ask).await.1 > 0
    })
    .await;
}

/// Call this when the app's own Redis has begun to take writes.
async fn all_work_resumes(case: &str, host: &Host, game: &Game<'_>) {
    let since = Instant::now();
    let health_event = add_health_event(&host.redis, "*").await;
    add_stop_job(&host.redis, "*", "after").await;
    game.play_turn().await;
    let turn = since.elapsed();
    health_event_is_applied(host, &health_event).await;
    job_is_answered(&host.redis, "after").await;
    is_subscribed(&host.redis).await;
    readiness_becomes(host, 200).await;
    let all = since.elapsed();
    println!("{case}: a turn after {turn:.1?}, and all else after {all:.1?}");
    assert!(all < RESUME_WITHIN, "{case}: it took {all:?}");

    assert_eq!(game.engine_tally(), (2, 2));
    assert_eq!(answered_games(&host.redis).await, ["before", "after"]);
    until("the events of all turns", async || {
        let events = host.stream(LOBBY_EVENTS).await;
        HashSet::from_iter(column(&events, "current_turn")) == HashSet::from(["0", "1", "2"])
    })
    .await;
}

#[tokio::test]
async fn the_old_primary_becomes_a_replica_and_keeps_its_connections() {
    let (host, old, name) = behind_a_name().await;
    let game = at_work(&host, &old).await;

    host.redis.promote().await;
    old.demote(&host.redis).await;
    readiness_becomes(&host, 503).await;
    name.move_to(&host.redis.addr());

    all_work_resumes("demoted", &host, &game).await;
}

#[tokio::test]
async fn the_old_primary_goes_silent() {
    let (host, old, name) = behind_a_name().await;
    let game = at_work(&host, &old).await;

    name.go_silent();
    host.redis.promote().await;
    name.move_to(&host.redis.addr());

    all_work_resumes("silent", &host, &game).await;
}

#[tokio::test]
async fn the_name_leads_to_the_silent_host_for_a_while() {
    let (host, old, name) = behind_a_name().await;
    let game = at_work(&host, &old).await;

    name.go_silent();
    readiness_becomes(&host, 503).await;
    host.redis.promote().await;
    name.move_to(&host.redis.addr());

    all_work_resumes("silent for a while", &host, &game).await;
}

#[tokio::test]
async fn the_name_moves_and_the_old_primary_goes_on_taking_writes() {
    let (host, old, name) = behind_a_name().await;
    let game = at_work(&host, &old).await;

    host.redis.promote().await;
    name.move_to(&host.redis.addr());

    all_work_resumes("never demoted", &host, &game).await;
}

#[tokio::test]
async fn the_password_is_refused_for_a_while() {
    let (host, old, name) = behind_a_name().await;
    let game = at_work(&host, &old).await;
    host.redis.promote().await;
    let admin = ["ACL", "SETUSER", "admin", "on", ">admin", "+@all"];
    host.redis::<()>(&admin).await;
    let admin = format!("redis://admin:admin@{}", host.redis.addr());

    host.redis.configure("requirepass", "another").await;
    name.move_to(&host.redis.addr());
    old.kill().unwrap();
    for process in [host.replica(), host.manager()] {
        until("a refused log-in", async || {
            process.output().contains("WRONGPASS")
        })
        .await;
    }
    readiness_becomes(&host, 503).await;
    admin.configure("requirepass", host.redis.password()).await;

    all_work_resumes("password", &host, &game).await;
}

#[tokio::test]
async fn a_job_whose_result_the_replica_never_got_is_answered_again() {
    let (host, old, name) = behind_a_name().await;
    at_work(&host, &old).await;
    host.redis.promote().await;
    let id = format!("{}-0", Utc::now().timestamp_millis() + 1000);
    for redis in [&old, &host.redis] {
        add_stop_job(redis, &id, "replicated").await;
    }
    job_is_answered(&old, "replicated").await;

    name.move_to(&host.redis.addr());
    old.kill().unwrap();

    job_is_answered(&host.redis, "replicated").await;
    assert_eq!(answered_games(&host.redis).await, ["before", "replicated"]);
}

/// A Sentinel that alone may start a failover, which it does only on request.
async fn sentinel_of(primary: &Redis) -> SpecialServer {
    let (addr, password) = (primary.addr().replace(':', " "), primary.password());
    let config = format!("sentinel monitor games {addr} 1\nsentinel auth-pass games {password}");
    SpecialServer::start(&config, &["--sentinel"]).await
}

#[tokio::test]
async fn sentinel_is_followed_through_a_failover_though_one_is_silent_and_one_is_gone() {
    let (host, old) = with_old_primary().await;
    let (sentinel, mut silent) = (sentinel_of(&old).await, sentinel_of(&host.redis).await);
    silent.freeze();
    let gone = ClosedPort::new();
    let addrs = format!("{}, {},{}", silent.addr(), gone.addr(), sentinel.addr());
    let settings = [
        ("REDIS_MASTER_ADDR", ""),
        ("REDIS_SENTINEL_ADDRS", &addrs),
        ("REDIS_SENTINEL_MASTER", "games"),
        ("REDIS_SENTINEL_PASSWORD", PASSWORD),
    ];
    set_for_both(&host, &settings);
    let game = at_work(&host, &old).await;

    until("Sentinel to begin the failover", async || {
        let begun = sentinel.try_command::<()>(&["SENTINEL", "FAILOVER", "games"]);
        begun.await.is_ok()
    })
    .await;
    until("the promotion", async || {
        let written = host.redis.try_command::<()>(&["SET", "test:mark", "1"]);
        written.await.is_ok()
    })
    .await;

    all_work_resumes("Sentinel", &host, &game).await;
}

#[tokio::test]
async fn a_sentinel_that_cannot_be_used_is_refused_with_the_reason() {
    let host = Host::with_processes().await;
    let sentinel = sentinel_of(&host.redis).await;
    let addr = sentinel.addr();
    for (addrs, master, password, reason) in [
        (addr.as_str(), "other", PASSWORD, "No such master"),
        (&addr, "games", "hunter2", "WRONGPASS"),
        (&addr, "", PASSWORD, "REDIS_SENTINEL_MASTER"),
        ("", "games", PASSWORD, "REDIS_SENTINEL_ADDRS"),
    ] {
        let settings = [
            ("REDIS_SENTINEL_ADDRS", addrs),
            ("REDIS_SENTINEL_MASTER", master),
            ("REDIS_SENTINEL_PASSWORD", password),
        ];
        set_for_both(&host, &settings);
        for said in refusals(&host).await {
            assert!(said.contains(reason) && !said.contains(password), "{said}");
        }
    }

    let url = sentinel.login_url();
    set_for_both(&host, &[("REDIS_SENTINEL_MASTER", ""), ("REDIS_URL", &url)]);
    for said in refusals(&host).await {
        assert!(said.contains("it is a Sentinel"), "{said}");
    }
}
