//! The neighbours as a caller sees them, over real connections.

use std::time::Duration;

use reqwest::Method;
use serde_json::{Value, json};

use crate::*;

/// Gives the status and body, or `None` when the connection was closed without an answer.
async fn try_call(method: Method, url: String, body: Value) -> Option<(u16, Value)> {
    static CLIENT: std::sync::LazyLock<reqwest::Client> = std::sync::LazyLock::new(|| {
        #[allow(deprecated, reason = "these calls never use TLS")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        reqwest::Client::builder()
            .no_proxy()
            .pool_max_idle_per_host(0)
            .build()
            .unwrap()
    });
    let response = CLIENT
        .request(method, url)
        .header("Idempotency-Key", "same")
        .json(&body)
        .send()
        .await
        .ok()?;
    Some((
        response.status().as_u16(),
        response.json().await.unwrap_or_default(),
    ))
}

async fn call(method: Method, url: String, body: Value) -> (u16, Value) {
    try_call(method, url, body).await.unwrap()
}

async fn get(url: String) -> (u16, Value) {
    call(Method::GET, url, Value::Null).await
}

fn api(engine: &Engine, path: &str) -> String {
    format!("{}/api/v1/{path}", engine.endpoint("g"))
}

async fn init(endpoint: String) -> (u16, Value) {
    let roster = json!({"races": [{"raceName": "Ants"}, {"raceName": "Bees"}]});
    call(
        Method::POST,
        format!("{endpoint}/api/v1/admin/init"),
        roster,
    )
    .await
}

fn turn(engine: &Engine) -> impl Future<Output = Option<(u16, Value)>> + use<> {
    try_call(Method::PUT, api(engine, "admin/turn"), Value::Null)
}

async fn started_game() -> Engine {
    let engine = Engine::start(ANY_PORT, EngineOptions::default())
        .await
        .unwrap();
    assert_eq!(init(engine.endpoint("g")).await.0, 201);
    engine
}

#[tokio::test]
async fn a_game_goes_from_init_to_its_end_and_ignores_the_idempotency_key() {
    let engine = Engine::start(ANY_PORT, EngineOptions::default())
        .await
        .unwrap();
    engine.set_rules("g", Rules::TurnLimit(2)).unwrap();
    assert_eq!(get(api(&engine, "admin/status")).await.0, 404);
    let (_, state) = init(engine.endpoint("g")).await;
    assert_eq!(
        (&state["turn"], &state["player"][1]["raceName"]),
        (&json!(0), &json!("Bees"))
    );
    assert_eq!(init(engine.endpoint("g")).await.0, 409);

    assert_eq!(
        turn(&engine).await.unwrap().1["player"][0]["population"],
        122.5
    );
    let banish = json!({"race_name": "Bees"});
    assert_eq!(
        call(Method::POST, api(&engine, "admin/race/banish"), banish)
            .await
            .0,
        204
    );
    let (_, state) = turn(&engine).await.unwrap();
    assert_eq!(
        (&state["finished"], &state["player"][1]["planets"]),
        (&json!(true), &json!(0))
    );
    assert_eq!(turn(&engine).await.unwrap().0, 409);
    assert_eq!(
        engine.calls("g", Op::Turn)[1].headers["idempotency-key"],
        "same"
    );
}

#[tokio::test]
async fn commands_are_judged_one_by_one_and_show_in_their_senders_report_only() {
    let engine = started_game().await;
    turn(&engine).await.unwrap();
    let batch = json!({"actor": "Ants", "cmd": [
        {"cmd_id": "a", "@type": "warp"},
        {"cmd_id": "b", "@type": "set_motto", "text": "March"},
    ]});
    let verdicts = json!({"cmd": [
        {"cmd_id": "a", "cmd_applied": false, "cmd_error_code": "invalid_command"},
        {"cmd_id": "b", "cmd_applied": true, "cmd_error_code": null},
    ]});
    assert_eq!(
        call(Method::PUT, api(&engine, "command"), batch).await,
        (400, verdicts)
    );

    for (query, motto) in [
        ("Ants&turn=1", "March"),
        ("Ants&turn=0", ""),
        ("Bees&turn=1", ""),
    ] {
        assert_eq!(
            get(api(&engine, &format!("report?player={query}"))).await.1["motto"],
            motto
        );
    }
    assert_eq!(get(api(&engine, "report?player=Ants&turn=2")).await.0, 404);
}

#[tokio::test]
async fn saved_games_outlive_the_engine_and_stay_inside_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    let options = EngineOptions {
        state_path: Some(folder.path().join("state")),
        ..Default::default()
    };
    let engine = Engine::start(ANY_PORT, options.clone()).await.unwrap();
    init(engine.endpoint("g")).await;
    init(engine.endpoint(ROOT_GAME)).await;
    assert_eq!(init(engine.endpoint("..%2F..%2Foutside")).await.0, 400);
    turn(&engine).await.unwrap();
    engine.stop().await;

    let engine = Engine::start(ANY_PORT, options).await.unwrap();
    assert_eq!(
        (engine.turn("g"), engine.turn(ROOT_GAME)),
        (Some(1), Some(0))
    );
    assert_eq!(
        get(api(&engine, "report?player=Ants&turn=0")).await.1["turn"],
        0
    );
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[tokio::test]
async fn each_fault_does_or_skips_the_work_and_then_expires() {
    for (fault, status, turns) in [
        (Fault::Slow(Duration::from_millis(1)), Some(200), 1),
        (Fault::fail(500), Some(500), 0),
        (Fault::ok("nonsense"), Some(200), 0),
        (Fault::DropReply, None, 1),
        (Fault::FailAfterWork(502), Some(502), 1),
        (Fault::Down, None, 0),
    ] {
        let engine = started_game().await;
        engine.set_fault("g", Op::Turn, fault.clone(), Times::Next(1));
        assert_eq!(
            turn(&engine).await.map(|(status, _)| status),
            status,
            "{fault:?}"
        );
        assert_eq!(
            turn(&engine).await.unwrap().1["turn"],
            turns + 1,
            "{fault:?}"
        );
        assert_eq!(engine.count("g", Op::Turn), 2);
    }
}

#[tokio::test]
async fn a_held_turn_shows_the_old_status_and_goes_on_without_its_caller() {
    let engine = started_game().await;
    engine.set_fault("g", Op::Turn, Fault::Hold, Times::Always);
    let caller = tokio::spawn(turn(&engine));
    engine.wait_for_calls("g", Op::Turn, 1).await;
    caller.abort();
    assert_eq!(get(api(&engine, "admin/status")).await.1["turn"], 0);

    engine.release("g");
    assert_eq!(turn(&engine).await.unwrap().1["turn"], 2);
}

#[tokio::test]
async fn faults_are_switched_over_http() {
    let engine = started_game().await;
    let control = |path: &str| format!("{}/sandbox/games/{path}", engine.endpoint(ROOT_GAME));
    let (status, refusal) = call(
        Method::PUT,
        control("g/faults/turn"),
        json!({"fault": "slow"}),
    )
    .await;
    assert_eq!(
        (status, &refusal["error"]["message"]),
        (400, &json!("delay_ms: a slow fault needs one"))
    );

    call(
        Method::PUT,
        control("*/faults/all"),
        json!({"fault": "answer", "status": 503}),
    )
    .await;
    assert_eq!(turn(&engine).await.unwrap().0, 503);
    call(Method::DELETE, control("*/faults"), Value::Null).await;
    assert_eq!(turn(&engine).await.unwrap().0, 200);
    assert_eq!(get(control("g/calls")).await.1["turn"]["count"], 2);
}

#[tokio::test]
async fn the_lobby_pages_its_members() {
    let lobby = Lobby::start(ANY_PORT).await.unwrap();
    let game = format!("{}/api/v1/internal/games/g", lobby.url());
    assert_eq!(get(game.clone()).await.0, 404);
    lobby.set_name("g", "Orion");
    lobby.set_members("g", ["a", "b", "c"].map(|name| Member::active(name, name)));
    lobby.set_page_cap(2);
    assert!(lobby.set_status("g", "c", "removed"));

    assert_eq!(get(game.clone()).await.1["game_name"], "Orion");
    let (_, first) = get(format!("{game}/memberships?page_size=50&page_token=")).await;
    let token = first["next_page_token"].as_str().unwrap();
    let (_, last) = get(format!("{game}/memberships?page_token={token}")).await;
    assert_eq!(
        last,
        json!({"items": [{"user_id": "c", "race_name": "c", "status": "removed"}]})
    );
}

#[tokio::test]
async fn the_runtime_manager_runs_one_operation_per_game_at_a_time() {
    let manager = RuntimeManager::start(ANY_PORT).await.unwrap();
    let url = |verb: &str| format!("{}/api/v1/internal/runtimes/g/{verb}", manager.url());
    let stop = || {
        call(
            Method::POST,
            url("stop"),
            json!({"reason": "admin_request"}),
        )
    };
    let before = manager.runtime("g");
    manager.set_fault("g", RuntimeOp::Patch, Fault::Hold, Times::Always);
    let patch = tokio::spawn(call(
        Method::POST,
        url("patch"),
        json!({"image_ref": "game:1.0.1"}),
    ));
    manager.wait_for_calls("g", RuntimeOp::Patch, 1).await;
    assert_eq!(stop().await.1["error"]["code"], "conflict");

    manager.release("g");
    assert_eq!(patch.await.unwrap().1["image_ref"], "game:1.0.1");
    assert_ne!(manager.runtime("g").container_id, before.container_id);
    assert_eq!(stop().await.1["status"], "stopped");
}
