//! A replica is frozen past its leases, and then goes on as if no time had passed.

use std::sync::Arc;

use super::gate::{AWAITED_LOCKS, Gate, Moment, Session};
use super::{SHORT_LEASE, assert_one_turn};
use crate::support::*;

const SETTINGS: [(&str, &str); 4] = [
    SHORT_LEASE,
    ("POSTGRES_OPERATION_TIMEOUT", "3s"),
    ("TURN_GENERATION_TIMEOUT", "3s"),
    ("ENGINE_CALL_TIMEOUT", "3s"),
];

/// Freezes the only replica.
fn freeze(app: &TestApp) -> Arc<Replica> {
    let frozen = app.replica();
    frozen.signal(Signal::SIGSTOP);
    frozen
}

/// Draining makes it finish whatever it still believes to be its work.
async fn thaw_and_drain(frozen: &Replica) {
    frozen.signal(Signal::SIGCONT);
    frozen.signal(Signal::SIGTERM);
    assert!(frozen.exited().await.success());
}

/// Another replica plays the turn of game `g` and those of other games, and publishes them.
async fn others_carry_on(app: &TestApp) {
    app.add_replica().await;
    let bystanders = app.seed_games("bystander", 5).await;
    bystanders.make_due().await;
    bystanders.assert_at(1).await;
    app.until_none("runtime_records WHERE current_turn = 0")
        .await;
    app.until_none("game_events WHERE published_at IS NULL")
        .await;
}

#[tokio::test]
async fn frozen_after_its_claim_it_starts_no_call() {
    let app = TestApp::with(&SETTINGS).await;
    // Its statements never time out, so on waking it does read that its claim was committed.
    app.set("POSTGRES_OPERATION_TIMEOUT", "5m");
    app.crash_and_restart().await;
    let game = app.running_game("g").await;
    let claim = Gate::close(&app, Moment::InCommit, "jobs", "NEW.fence = 1", 1).await;
    game.make_due().await;
    claim.reached().await;

    let frozen = freeze(&app);
    claim.open().await;
    others_carry_on(&app).await;
    thaw_and_drain(&frozen).await;

    assert!(frozen.output().contains("no longer this worker's"));
    assert_one_turn(&game).await;
}

#[tokio::test]
async fn frozen_during_its_call_it_commits_nothing() {
    let app = TestApp::with(&SETTINGS).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::HoldReply).await;

    let frozen = freeze(&app);
    game.heal();
    others_carry_on(&app).await;
    thaw_and_drain(&frozen).await;

    assert_one_turn(&game).await;
}

#[tokio::test]
async fn frozen_inside_a_transaction_it_loses_its_locks() {
    let app = TestApp::with(&SETTINGS).await;
    let game = app.running_game("g").await;
    let done = "NEW.state = 'succeeded'";
    let outcome = Gate::close(&app, Moment::BeforeCommit, "jobs", done, 1).await;
    game.make_due().await;
    outcome.reached().await;

    let frozen = freeze(&app);
    outcome.open().await;
    others_carry_on(&app).await;
    thaw_and_drain(&frozen).await;

    assert_one_turn(&game).await;
}

#[tokio::test]
async fn frozen_with_events_in_hand_it_does_not_publish_them_ahead_of_a_replay() {
    let app = TestApp::with(&[SHORT_LEASE, ("POSTGRES_OPERATION_TIMEOUT", "5m")]).await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    game.events().await;
    app.until_none("game_events WHERE published_at IS NULL")
        .await;
    app.crash_and_restart().await;

    // The relay takes its lease, and is frozen as it reads the second event.
    app.until_none("duty_leases WHERE duty = 'game_events' AND expires_at > now()")
        .await;
    let ours = "NEW.duty = 'game_events'";
    let lease = Gate::close(&app, Moment::InCommit, "duty_leases", ours, 1).await;
    app.sql("UPDATE game_events SET published_at = NULL WHERE position = 2")
        .await;
    lease.reached().await;
    let (mut preparing, mut reading) = (Session::open(&app).await, Session::open(&app).await);
    let awaited_by = async |query: &str| {
        let by = format!("pid IN (SELECT pid FROM pg_stat_activity WHERE query LIKE '{query}')");
        app.until_some(&format!("{AWAITED_LOCKS} AND {by}")).await;
    };
    // A first read takes the table's lock twice: to prepare its statement, and to run it.
    preparing.run("BEGIN; LOCK game_events").await;
    lease.open().await;
    awaited_by("%body%FROM%game_events%").await;
    tokio::join!(reading.run("BEGIN; LOCK game_events"), async {
        awaited_by("BEGIN; LOCK%").await;
        preparing.run("COMMIT").await;
    });
    awaited_by("%body%FROM%game_events%").await;
    let frozen = freeze(&app);
    reading.run("COMMIT").await;

    // Another begins to replay, and is kept at the first event since it cannot read it.
    app.sql("UPDATE game_events SET body = '!' || body WHERE position = 1")
        .await;
    app.redis::<()>(&["FLUSHALL"]).await;
    app.add_replica().await;
    let bystander = app.seed_games("bystander", 1).await;
    bystander.make_due().await;
    until("the other relay to publish", async || {
        !app.stream(LOBBY_EVENTS).await.is_empty()
    })
    .await;
    frozen.signal(Signal::SIGCONT);
    until("its entry to be refused or taken", async || {
        frozen.output().contains("Redis has lost its data")
            || app.stream(LOBBY_EVENTS).await.len() > 1
    })
    .await;
    app.sql("UPDATE game_events SET body = ltrim(body, '!')")
        .await;

    assert_one_turn(&game).await;
}

/// Its engine may have been replaced meanwhile, and the new one may have had another worker's call.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn frozen_while_it_connects_it_does_not_send_its_call() {
    use tokio::io::AsyncReadExt;
    use tokio::net::{TcpSocket, TcpStream};

    let timeouts = ["ENGINE_CALL_TIMEOUT", "ENGINE_PROBE_TIMEOUT"].map(|name| (name, "5m"));
    let app = TestApp::with(&[SHORT_LEASE, timeouts[0], timeouts[1]]).await;
    let (game, socket) = (app.running_game("g").await, TcpSocket::new_v4().unwrap());
    socket
        .bind(galaxy_sandbox::ANY_PORT.parse().unwrap())
        .unwrap();
    // While one connection waits to be accepted, no other is established.
    let engine = socket.listen(0).unwrap();
    let addr = engine.local_addr().unwrap();
    let accept = async || in_time("a connection", engine.accept()).await.unwrap().0;
    game.move_engine_to(&format!("http://{addr}")).await;
    game.make_due().await;

    let mut status = Wire::from(accept().await);
    status.head().await;
    let _in_the_way = TcpStream::connect(addr).await.unwrap();
    let state = engine_state(0).to_string();
    let head = "HTTP/1.1 200 OK\r\nconnection: close\r\ncontent-length:";
    let reply = format!("{head} {}\r\n\r\n{state}", state.len());
    status.send(reply).await;
    let syn_sent = format!(":{:04X} 02 ", addr.port());
    until("the call to wait for its connection", async || {
        let sockets = std::fs::read_to_string("/proc/net/tcp").unwrap();
        sockets.contains(&syn_sent)
    })
    .await;

    let frozen = freeze(&app);
    accept().await;
    let mut call = accept().await;
    app.until_none("jobs WHERE lease_until > now()").await;
    frozen.signal(Signal::SIGCONT);

    let mut sent = [0; 15];
    let length = in_time("its next step", call.read(&mut sent)).await;
    assert_eq!(String::from_utf8_lossy(&sent[..length.unwrap()]), "");
}
