//! The sandbox engine's side of "an order counts for the turn that it was sent for".

use std::collections::BTreeMap;
use std::net::SocketAddr;

use galaxy_sandbox::ANY_PORT;
use galaxy_sandbox::stores::Scratch;
use reqwest::Method;

use crate::support::*;

struct Player<'a> {
    app: &'a TestApp,
    engine: SocketAddr,
}

impl Player<'_> {
    fn call(&self, method: Method, path: &str) -> Request {
        let request = self.app.request_to(self.engine, method, "");
        request.at_root(&format!("/games/g/api/v1/{path}"))
    }

    fn send(&self, route: &str, motto: &str) -> Request {
        let batch = [json!({"cmd_id": "1", "@type": "set_motto", "text": motto})];
        let request = self.call(Method::PUT, route);
        request.json(json!({"actor": "Ants", "cmd": batch}))
    }

    async fn init(&self) {
        let races = json!({"races": [{"raceName": "Ants"}]});
        let init = self.call(Method::POST, "admin/init").json(races);
        init.await.expect(201);
    }

    async fn play_turn(&self) {
        self.call(Method::PUT, "admin/turn").await.expect(200);
    }

    fn report(&self) -> Request {
        self.call(Method::GET, "report").query("player", "Ants")
    }
}

#[tokio::test]
async fn a_batch_is_taken_only_for_the_turn_that_is_next() {
    let app = &TestApp::unstarted().await;
    let engine = app.engine.addr();
    let player = Player { app, engine };
    player.init().await;
    player.play_turn().await;

    for route in ["command", "order"] {
        let for_turn = |turn: &str| player.send(route, turn).header("x-galaxy-turn", turn);
        player.send(route, "any").await.expect(200);
        for_turn("2").await.expect(200);
        for turn in ["0", "1", "3"] {
            let message = for_turn(turn).await.refused(409, "conflict");
            assert!(message.contains(&format!("turn {turn}, but turn 2")));
        }
        for junk in ["", "-2", "2.0", "two", "4294967298"] {
            for_turn(junk).await.invalid("X-Galaxy-Turn");
        }
    }
    let unchanged = json!({"motto": "2", "orders": [{"text": "2"}], "played_orders": []});
    assert_fields(player.report().await.expect(200), unchanged);

    player.play_turn().await;
    player.play_turn().await;
    for (turn, played) in [("2", json!([{"text": "2"}])), ("3", json!([]))] {
        let report = player.report().query("turn", turn).await.expect(200);
        assert_fields(report, json!({"played_orders": played}));
    }
}

#[tokio::test]
async fn an_order_that_a_turn_overtakes_is_refused() {
    let app = &TestApp::unstarted().await;
    let engine = app.engine.addr();
    let player = Player { app, engine };
    player.init().await;
    app.engine.set_fault("g", Op::Order, Fault::Hold, Always);
    let order = player.send("order", "late").header("x-galaxy-turn", "1");
    let order = order.spawn();
    app.game("g").called(Op::Order, 1).await;

    player.play_turn().await;
    app.engine.release("g");

    order.await.refused(409, "conflict");
    let untouched = json!({"orders": [], "played_orders": []});
    assert_fields(player.report().await.expect(200), untouched);
}

#[tokio::test]
async fn what_was_answered_survives_a_kill() {
    let app = &TestApp::unstarted().await;
    let folder = Scratch::new("save").unwrap();
    let start = async || {
        let folder = folder.path().to_str().unwrap();
        let args = ["engine", "--addr", ANY_PORT, "--state-path", folder];
        let program = env!("CARGO_BIN_EXE_galaxy-sandbox");
        let process = Replica::spawn_program(program, &args, &BTreeMap::new());
        let engine = eventually("the engine to listen", async || {
            let output = process.output();
            let addr = output.strip_prefix("listening on http://")?;
            addr.strip_suffix('\n')?.parse().ok()
        });
        let engine = engine.await;
        (Player { app, engine }, process)
    };
    let (player, process) = start().await;
    player.init().await;
    player.send("command", "now").await.expect(200);
    player.send("order", "later").await.expect(200);

    process.kill();

    let (player, _process) = start().await;
    let saved = json!({"motto": "now", "orders": [{"text": "later"}]});
    assert_fields(player.report().await.expect(200), saved);
}

#[tokio::test]
async fn a_repeated_turn_call_is_carried_out_and_noted() {
    let app = &TestApp::unstarted().await;
    let engine = app.engine.addr();
    let player = Player { app, engine };
    player.init().await;

    for key in ["g:1", "g:1", "g:3", "no number"] {
        let turn = player.call(Method::PUT, "admin/turn");
        turn.header("idempotency-key", key).await.expect(200);
    }

    assert_eq!(app.engine.turn("g"), Some(4));
    let doubled = player.call(Method::GET, "");
    let doubled = doubled.at_root("/sandbox/games/g/doubled-turns").await;
    assert_eq!(doubled.expect(200), json!({"turns": [2]}));
}
