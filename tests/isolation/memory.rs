//! Bodies in flight have one budget, and one game gets only a share of it.

use futures_util::future::join_all;

use crate::faults::within;
use crate::support::*;

#[cfg(target_os = "linux")]
#[tokio::test]
async fn games_whose_engines_answer_without_end_fail_with_the_cause_and_the_others_play() {
    let app = TestApp::alone(&[("LOG_LEVEL", "info"), ("ENGINE_CALL_TIMEOUT", "5m")]).await;
    let engines = RawServer::answering(|request| {
        let is_status = request.starts_with("GET");
        match is_status && request.contains("/turn-") {
            true => RawAnswer::json(&json!({"turn": 0, "finished": false, "player": []})),
            false => RawAnswer::Endless,
        }
    });
    let well = app.running_game("well").await;
    for endless_at in ["status", "turn"] {
        let games = app.seed_games(endless_at, 128).await;
        let endpoint = format!("engine_endpoint = '{}/' || game_id", engines.url());
        games.update(&endpoint).await;
    }

    app.sql("UPDATE runtime_records SET next_generation_at = now() WHERE game_id <> 'well'")
        .await;
    let failed = "jobs WHERE state = 'failed' AND error_message LIKE '%larger than 16 MiB'";
    until("every such game to fail", async || {
        within(Duration::from_secs(3), "a turn", well.play_turn()).await;
        well.order("alice").await.expect(200);
        app.count(failed).await == 256
    })
    .await;

    let most = app.replica().most_resident_mib();
    assert!(most < 512, "{most} MiB");
    assert_eq!(app.metric("gamemaster_bodies_bytes").await, 0.0);
}

#[tokio::test]
async fn large_commands_to_a_hung_engine_are_refused_past_their_games_share() {
    let app = TestApp::alone(&[("LOG_LEVEL", "info"), ("ENGINE_CALL_TIMEOUT", "5m")]).await;
    let (hung, well) = (app.running_game("hung").await, app.running_game("b").await);
    hung.fault(Op::Command, Fault::Hold, Always);

    // Each caller leaves once its command has reached the engine.
    for sent in 1..=32 {
        let call = tokio::spawn(hung.largest_command().into_future());
        hung.called(Op::Command, sent).await;
        call.abort();
    }
    for _ in 32..200 {
        let refusal = hung.largest_command().await;
        let message = refusal.refused(503, "service_unavailable");
        assert!(message.contains("bytes that one game may"), "{message}");
        assert_eq!(refusal.header("retry-after"), Some("1"));
    }

    assert_eq!(hung.calls(Op::Command), 32);
    well.largest_command().await.expect(200);
    #[cfg(target_os = "linux")]
    assert!(app.replica().most_resident_mib() < 256);
    hung.heal();
    until("the game's share to be free again", async || {
        hung.largest_command().await.status == 200
    })
    .await;
}

#[tokio::test]
async fn callers_cannot_take_the_memory_that_a_turn_needs() {
    let settings = [
        ("MAX_BYTES_IN_FLIGHT", "64m"),
        ("ENGINE_CALL_TIMEOUT", "5m"),
    ];
    let app = TestApp::alone(&settings).await;
    for number in 0..6 {
        let hung = app.running_game(&format!("hung-{number}")).await;
        hung.fault(Op::Command, Fault::Hold, Always);
        for _ in 0..8 {
            tokio::spawn(hung.largest_command().status_if_answered());
        }
    }
    let reached = r#"gamemaster_limits_reached_total{limit="bodies"}"#;
    until("the budget's end", async || app.metric(reached).await > 0.0).await;

    let game = app.running_game("g").await;
    game.fault(Op::Turn, padded_state(1, 8 << 20), Next(1));

    game.order("alice").await.expect(200);
    game.play_turn().await;
    assert_eq!(game.calls(Op::Status), 1);
}

#[tokio::test]
async fn engines_that_send_much_and_then_stall_leave_the_callers_their_memory() {
    let app = TestApp::alone(&[
        ("MAX_BYTES_IN_FLIGHT", "64m"),
        ("ENGINE_PROBE_TIMEOUT", "5m"),
    ])
    .await;
    let (engines, well) = (
        RawServer::answering(|_| RawAnswer::Stalls(900 << 10)),
        app.running_game("well").await,
    );
    let games = app.seed_games("g", 80).await;

    games
        .update(&format!(
            "engine_endpoint = '{}/' || game_id, next_generation_at = now()",
            engines.url()
        ))
        .await;

    let reached = r#"gamemaster_limits_reached_total{limit="bodies"}"#;
    until("the end of the jobs' half", async || {
        app.metric(reached).await > 0.0
    })
    .await;
    well.largest_command().await.expect(200);
}

#[tokio::test]
async fn turns_whose_answers_find_no_room_are_adopted_and_spend_no_attempt() {
    let settings = [("MAX_BYTES_IN_FLIGHT", "64m"), ("JOB_MAX_ATTEMPTS", "1")];
    let app = TestApp::alone(&settings).await;
    let called = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let calls = called.clone();
    let engines = RawServer::answering(move |request| {
        let game = request.split('/').nth(1).unwrap().to_owned();
        let mut calls = calls.lock().unwrap();
        calls.extend(request.starts_with("PUT").then(|| game.clone()));
        let turn = calls.iter().filter(|other| **other == game).count();
        let mut state = json!({"turn": turn, "finished": false, "player": []}).to_string();
        state.push_str(&" ".repeat(turn * (9 << 20)));
        RawAnswer::Whole("200 OK".into(), state.into())
    });
    let games = app.seed_games("g", 12).await;
    let endpoint = format!("engine_endpoint = '{}/' || game_id", engines.url());

    games
        .update(&format!("{endpoint}, next_generation_at = now()"))
        .await;

    games.reaches(1).await;
    assert_eq!(called.lock().unwrap().len(), 12);
    let reached = r#"gamemaster_limits_reached_total{limit="bodies"}"#;
    assert!(app.metric(reached).await > 0.0);
    let intents = join_all(
        games
            .ids
            .iter()
            .map(async |id| app.game(id).intents().await),
    );
    let audiences = intents.await.concat();
    assert_eq!(column(&audiences, "audience_kind"), ["user"; 12]);
}

fn padded_state(turn: u32, bytes: usize) -> Fault {
    Fault::ok(engine_state(turn).to_string() + &" ".repeat(bytes))
}
