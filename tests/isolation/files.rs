//! Turns have open files in reserve, and a shortage of ours is never an engine's fault.

use std::net::SocketAddr;

use crate::faults::within;
use crate::support::*;

const CROWD: usize = 1100;

async fn app_with_1024_files(settings: &[(&str, &str)]) -> TestApp {
    let _slot = slots::take_all().await;
    let app = TestApp::unstarted().await;
    app.set_env(FILE_LIMIT, "1024");
    for (name, value) in [("LOG_LEVEL", "info"), ("JOB_MAX_ATTEMPTS", "1")]
        .iter()
        .chain(settings)
    {
        app.set(name, value);
    }
    app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    app
}

/// Gives the connection, and the head of the answer in lower case.
async fn get(addr: SocketAddr, path: &str) -> (Wire, String) {
    let mut wire = Wire::connect(addr).await;
    wire.send(format!("GET {path} HTTP/1.1\r\nHost: gm\r\n\r\n"))
        .await;
    let head = wire.head().await.to_lowercase();
    (wire, head)
}

fn is_refusal(head: &str) -> bool {
    head.starts_with("http/1.1 503") && head.contains("retry-after: 1\r\n")
}

#[tokio::test]
async fn feeds_past_their_share_are_refused_and_those_that_hang_up_free_it_at_once() {
    let app = app_with_1024_files(&[]).await;
    let (game, games) = (
        app.running_game("g").await,
        app.seed_games("due", 300).await,
    );
    let mut subscribers = Vec::new();

    for _ in 0..CROWD {
        let (mut wire, head) = get(app.replica().addr(), &format!("{API}/games/g/events")).await;
        if head.starts_with("http/1.1 200") {
            subscribers.push(wire);
        } else {
            assert!(is_refusal(&head), "{head}");
            assert!(wire.closed().await.contains("another event feed"));
        }
    }

    assert_eq!(subscribers.len(), 120);
    // The rest is for the feeds of other games.
    for id in &games.ids[..41] {
        let (wire, head) = get(app.replica().addr(), &format!("{API}/games/{id}/events")).await;
        subscribers.extend(head.starts_with("http/1.1 200").then_some(wire));
    }
    assert_eq!(subscribers.len(), 160);
    games.make_due().await;
    games.assert_at(1).await;
    game.order("alice").await.expect(200);
    drop(subscribers);
    let all_closed = until("the feeds to end", async || {
        app.metric("gamemaster_feed_subscribers").await == 0.0
    });
    within(Duration::from_secs(2), "closing the feeds", all_closed).await;
    game.feed().subscribe().await;
}

#[tokio::test]
async fn idle_connections_keep_nobody_out_and_those_past_the_limit_are_refused() {
    let app = app_with_1024_files(&[]).await;
    let (addr, games) = (app.replica().addr(), app.seed_games("due", 300).await);
    let mut held = Vec::new();
    for _ in 0..CROWD {
        let (wire, head) = get(addr, "/healthz").await;
        assert!(head.starts_with("http/1.1 200"), "{head}");
        held.extend((!head.contains("connection: close")).then_some(wire));
    }

    // These send nothing, and so take the places that are not kept between requests.
    for _ in 0..40 {
        held.push(Wire::connect(addr).await);
    }
    let (mut refused, head) = get(addr, "/healthz").await;

    assert!(is_refusal(&head), "{head}");
    assert!(refused.closed().await.contains("another connection"));
    games.make_due().await;
    games.assert_at(1).await;
}

#[tokio::test]
async fn hung_engines_past_the_limit_fail_no_game_and_leave_other_turns_their_files() {
    let app = app_with_1024_files(&[("ENGINE_CALL_TIMEOUT", "5m")]).await;
    let (well, hung) = (
        app.running_game("g").await,
        app.seed_games("hung", CROWD).await,
    );
    hung.fault(Op::Turn, &Fault::Hold);

    hung.make_due().await;
    let waiting = "jobs WHERE state = 'running' AND attempt_started_at < now() - interval '4 s'";
    until("all to hang or wait", async || {
        app.count(waiting).await == CROWD as u64
    })
    .await;

    assert!(hung.calls(Op::Turn) <= 256);
    for _ in 0..3 {
        within(Duration::from_secs(1), "a turn", well.play_turn()).await;
        well.order("alice").await.expect(200);
    }
    hung.heal();
    hung.assert_at(1).await;
}

#[tokio::test]
async fn calls_to_a_hung_engine_get_only_a_share_of_the_players_files() {
    let app = app_with_1024_files(&[("ENGINE_CALL_TIMEOUT", "5m")]).await;
    let (hung, well) = (app.running_game("hung").await, app.running_game("b").await);
    hung.fault(Op::Report, Fault::Hold, Always);
    for sent in 1..=33 {
        tokio::spawn(hung.report("alice", 0).status_if_answered());
        hung.called(Op::Report, sent).await;
    }

    for request in [
        hung.order("bob"),
        hung.report("bob", 0),
        hung.banish("Borgs"),
    ] {
        let message = request.await.refused(503, "service_unavailable");
        assert!(
            message.contains("calls under way that one game may"),
            "{message}"
        );
    }

    well.order("alice").await.expect(200);
    assert_fields(hung.play_turn().await, json!({"status": "running"}));
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn jobs_wait_while_the_system_refuses_files_and_blame_no_neighbour() {
    let app = app_with_1024_files(&[]).await;
    let (games, stopped) = (app.seed_games("due", 20).await, app.running_game("s").await);
    app.sql(
        "INSERT INTO paused_queues (queue, paused_at, holds_all) VALUES ('control', now(), true)",
    )
    .await;
    // Under another name the engine has no connection that is open already.
    games
        .update("engine_endpoint = replace(engine_endpoint, '127.0.0.1', 'localhost')")
        .await;
    let stop = stopped.stop().enqueue().await;
    let replica = app.replica();
    let set_limit = |soft: u32| {
        let mut prlimit = std::process::Command::new("prlimit");
        prlimit.arg(format!("--pid={}", replica.pid()));
        let set = prlimit.arg(format!("--nofile={soft}:1024")).status();
        assert!(set.unwrap().success());
    };

    set_limit(3);
    app.sql("DELETE FROM paused_queues").await;
    games.make_due().await;
    replica.logs(json!({"limit": "system"})).await;
    let waiting = "jobs WHERE state = 'running' AND attempt_started_at < now() - interval '1 s'";
    until("the turns to wait", async || app.count(waiting).await >= 19).await;
    set_limit(1024);

    games.assert_at(1).await;
    assert_eq!(app.ended_job(&stop).await["state"], "succeeded");
    assert_eq!(
        app.count("runtime_records WHERE recovery IS NOT NULL")
            .await,
        0
    );
}
