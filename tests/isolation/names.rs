//! Engines' names that hang, or that have an address which is silent.

use tokio::net::{TcpSocket, TcpStream};

use crate::faults::within;
use crate::support::*;

async fn app_that_knows(names: &Names) -> TestApp {
    let _slot = slots::take_all().await;
    let app = TestApp::unstarted().await;
    for (name, value) in names.variables() {
        app.set_env(name, &value);
    }
    app.set("LOG_LEVEL", "info");
    app.add_replica().await;
    app.add_version(VERSION).await.expect(201);
    app
}

async fn game_at<'a>(app: &'a TestApp, id: &str, host: &str) -> Game<'a> {
    let (game, endpoint) = (app.game(id), app.engine.endpoint(id));
    let registration = game.register_with("engine_endpoint", endpoint.replace("127.0.0.1", host));
    registration.await.expect(200);
    game
}

#[tokio::test]
async fn look_ups_that_hang_delay_no_other_game() {
    let names = Names::build();
    let app = app_that_knows(&names).await;
    let dead = app.seed_games("dead", 600).await;
    let named = "engine_endpoint = replace(engine_endpoint, '127.0.0.1', game_id || '.flaky.test')";
    dead.update(named).await;
    names.set_hanging(true);

    dead.make_due().await;
    let waiting = "jobs WHERE state = 'running' AND attempt_started_at < now() - interval '3 s'";
    until("every look-up to hang", async || {
        app.count(waiting).await == 600
    })
    .await;

    // Each is a new connection, to a name from `/etc/hosts`.
    let second = Duration::from_secs(1);
    let well = within(second, "a registration", game_at(&app, "well", "localhost")).await;
    within(second, "an order", well.order("alice"))
        .await
        .expect(200);
    within(second, "a turn", well.play_turn()).await;
    names.set_hanging(false);
    dead.assert_at(1).await;
}

#[tokio::test]
async fn a_silent_first_address_keeps_neither_turns_nor_orders_from_the_second() {
    let names = Names::build();
    let app = app_that_knows(&names).await;
    // A listener whose backlog is full answers no further connection.
    let addr = ([127, 0, 0, 2], app.engine.addr().port()).into();
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(addr).unwrap();
    let _silent = socket.listen(0).unwrap();
    let _fills_it = TcpStream::connect(addr).await.unwrap();

    let second = Duration::from_secs(1);
    let game = within(second, "a registration", game_at(&app, "g", "two.test")).await;

    within(second, "an order", game.order("alice"))
        .await
        .expect(200);
    within(second, "a report", game.report("alice", 0))
        .await
        .expect(200);
    within(second, "a turn", game.play_turn()).await;
}
