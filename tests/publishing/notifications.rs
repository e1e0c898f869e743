//! What people are told of a game, and what becomes of it when the Lobby cannot say who they are.

use crate::support::*;

#[tokio::test]
async fn a_turn_is_announced_to_the_active_members_under_the_games_name() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby.set_page_cap(1);
    app.lobby.set_status("g", "bob", "removed");

    game.play_turn().await;

    assert_fields(
        game.intents().await,
        json!([{
            "notification_type": "game.turn.ready",
            "producer": "game_master",
            "audience_kind": "user",
            "recipient_user_ids_json": ["alice", "carol"],
            "payload_json": {"game_id": "g", "game_name": "Battle of g", "turn_number": 1},
        }]),
    );
}

#[tokio::test]
async fn while_the_lobby_is_down_turns_go_on_and_their_notifications_wait() {
    let app = TestApp::start().await;
    let (game, other) = (app.running_game("g").await, app.running_game("other").await);
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(503), Always);

    game.play_turn().await;
    game.play_turn().await;
    other.play_turn().await;
    assert_eq!(game.events().await.len(), 3);
    assert_eq!(other.intents().await.len(), 1);
    assert_eq!(app.stream(INTENTS).await.len(), 1);
    app.lobby.clear_faults("g");

    assert_eq!(game.intents().await.len(), 2);
    assert_eq!(app.stream(INTENTS).await.len(), 3);
}

#[tokio::test]
async fn a_game_whose_name_is_unknown_goes_by_its_id() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Game, Fault::fail(404), Always);

    game.play_turn().await;

    assert_fields(
        game.intents().await,
        json!([{"payload_json": {"game_name": "g"}}]),
    );
}

#[tokio::test]
async fn a_game_without_active_members_notifies_nobody() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby.set_members("g", []);

    game.play_turn().await;

    assert_eq!(game.intents().await.len(), 0);
}

#[tokio::test]
async fn the_admins_hear_of_each_failure_even_while_the_lobby_is_down() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    for op in [LobbyOp::Memberships, LobbyOp::Game] {
        app.lobby.set_fault("g", op, Fault::Down, Always);
    }

    game.fail_turn().await;
    game.fault(Op::Turn, Fault::fail(400), Always);
    game.force().await.expect(502);

    let intents = game.intents().await;
    assert!(!text(&intents[0]["payload_json"]["failure_reason"]).is_empty());
    let alarm = json!({
        "notification_type": "game.generation_failed",
        "audience_kind": "admin_email",
        "recipient_user_ids_json": null,
        "payload_json": {"game_name": "g"},
    });
    assert_fields(intents, json!([alarm, alarm]));
}

#[tokio::test]
async fn a_notification_waits_while_the_lobby_does_not_know_the_game_yet() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(404), Next(2));
    game.command("alice").await.refused(403, "forbidden");

    game.play_turn().await;

    assert_fields(
        game.intents().await,
        json!([{"recipient_user_ids_json": ["alice", "bob", "carol"]}]),
    );
}

#[tokio::test]
async fn a_notification_for_a_game_that_the_lobby_never_knows_is_logged_and_counted() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(404), Always);
    game.play_turn().await;
    let waiting = "notifications WHERE published_at IS NULL";
    let hurry = "UPDATE notifications SET run_at = now() WHERE run_at > now()";
    let asked = || app.lobby.count("g", LobbyOp::Memberships);
    until("many tries", async || {
        assert_eq!(app.count(waiting).await, 1, "dropped too soon");
        app.sql(hurry).await;
        asked() > 7
    })
    .await;

    app.sql("UPDATE notifications SET created_at = now() - interval '11 minutes', run_at = now()")
        .await;

    let line = json!({"level": "ERROR", "game_id": "g", "notification_type": "game.turn.ready"});
    app.replica().logs(line).await;
    assert_eq!(game.intents().await.len(), 0);
    let scrape = app.get_root("/metrics").await.text();
    let counted = |line: &str| line.contains(r#"result="dropped""#) && line.ends_with(" 1");
    assert!(scrape.lines().any(counted), "{scrape}");
}
