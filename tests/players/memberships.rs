//! What the service remembers of the Lobby's answers, and when it asks again.

use crate::support::*;

fn loads(app: &TestApp, game_id: &str) -> usize {
    app.lobby.count(game_id, LobbyOp::Memberships)
}

#[tokio::test]
async fn members_are_remembered_until_the_lobby_invalidates_them() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.command("alice").await.expect(200);

    app.lobby.set_status("g", "alice", "removed");
    game.command("alice").await.expect(200);
    assert_eq!(loads(&app, "g"), 1);
    game.invalidate_members().await.expect(204);

    game.command("alice").await.refused(403, "forbidden");
}

#[tokio::test]
async fn members_are_read_again_when_their_time_is_up() {
    let app = TestApp::with(&[("MEMBERSHIP_CACHE_TTL", "500ms")]).await;
    let game = app.running_game("g").await;
    game.command("alice").await.expect(200);

    app.lobby.set_status("g", "alice", "removed");

    until("alice to be shut out", async || {
        game.command("alice").await.status == 403
    })
    .await;
}

#[tokio::test]
async fn a_full_cache_forgets_the_game_used_longest_ago() {
    let app = TestApp::with(&[("MEMBERSHIP_CACHE_MAX_GAMES", "2")]).await;
    let (a, b, c) = (
        app.running_game("a").await,
        app.running_game("b").await,
        app.running_game("c").await,
    );

    for game in [&a, &b, &a, &c, &a, &b] {
        game.command("alice").await.expect(200);
    }

    assert_eq!(["a", "b", "c"].map(|id| loads(&app, id)), [1, 2, 1]);
}

#[tokio::test]
async fn simultaneous_players_share_one_load_which_holds_up_no_other_game() {
    let app = TestApp::start().await;
    let (game, other) = (app.running_game("g").await, app.running_game("other").await);
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::Hold, Always);

    let calls: Vec<_> = (0..10).map(|_| game.command("alice").spawn()).collect();
    until("the load", async || loads(&app, "g") > 0).await;
    other.command("alice").await.expect(200);
    app.lobby.clear_faults("g");

    for call in calls {
        call.await.expect(200);
    }
    assert_eq!(loads(&app, "g"), 1);
}

#[tokio::test]
async fn an_invalidation_beats_a_load_that_was_already_under_way() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::HoldReply, Next(1));
    let early = game.command("bob").spawn();
    until("the load", async || loads(&app, "g") > 0).await;

    app.lobby.set_status("g", "alice", "removed");
    game.invalidate_members().await.expect(204);
    app.lobby.clear_faults("g");
    early.await.expect(200);

    game.command("alice").await.refused(403, "forbidden");
}

#[tokio::test]
async fn an_invalidation_a_banishment_and_a_stop_reach_the_other_replica() {
    let app = TestApp::start().await;
    let other = app.add_replica().await;
    let game = app.running_game("g").await;
    let answers = async |user: &str, status: u16| {
        let what = format!("{user} to get {status} from the other replica");
        until(&what, async || {
            game.command(user).via(&other).await.status == status
        })
        .await;
    };
    answers("alice", 200).await;

    app.lobby.set_status("g", "alice", "removed");
    game.invalidate_members().await.expect(204);
    answers("alice", 403).await;
    game.banish("Borgs").await.expect(204);
    answers("bob", 403).await;
    game.stop().await.expect(200);
    answers("carol", 409).await;
}

#[tokio::test]
async fn an_invalidation_reaches_the_other_replica_without_redis() {
    let app = TestApp::with(&[("REDIS_OPERATION_TIMEOUT", "2s")]).await;
    let other = app.add_replica().await;
    let game = app.running_game("g").await;
    game.command("alice").via(&other).await.expect(200);
    app.redis.kill().unwrap();

    app.lobby.set_status("g", "alice", "removed");
    game.invalidate_members().await.expect(204);

    until("alice to be shut out", async || {
        game.command("alice").via(&other).await.status == 403
    })
    .await;
}

#[tokio::test]
async fn every_page_of_members_is_read() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby.set_page_cap(1);

    game.command("carol").await.expect(200);

    assert_eq!(loads(&app, "g"), 3);
}

#[tokio::test]
async fn a_lobby_in_trouble_is_unavailable_and_its_failure_is_not_remembered() {
    let app = TestApp::with(&[("LOBBY_INTERNAL_TIMEOUT", "1s")]).await;
    let game = app.running_game("g").await;
    let endless = json!({"items": [], "next_page_token": "again"}).to_string();

    for fault in [
        Fault::fail(500),
        Fault::Down,
        Fault::ok("<html>"),
        Fault::ok(endless),
        Fault::Hold,
    ] {
        app.lobby
            .set_fault("g", LobbyOp::Memberships, fault, Always);
        game.command("alice")
            .await
            .refused(503, "service_unavailable");
    }
    app.lobby.clear_faults("g");

    game.command("alice").await.expect(200);
}

#[tokio::test]
async fn a_game_that_the_lobby_does_not_know_has_no_members() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(404), Always);

    game.command("alice").await.refused(403, "forbidden");
}
