//! When the last player is ready, the turn is generated, once.

use futures_util::future::join_all;

use super::from_now;
use crate::support::*;

fn count(turn: u64, ready: u64, waiting_for: u64) -> Value {
    json!({"turn": turn, "ready": ready, "waiting_for": waiting_for})
}

impl Game<'_> {
    async fn all_ready(&self, users: &[&str], turn: u64) {
        for user in users {
            self.ready(user, turn).await.expect(200);
        }
    }
}

#[tokio::test]
async fn the_last_ready_generates_the_turn_and_a_whole_interval_follows() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    game.update("next_generation_at = now() + interval '15 hours'")
        .await;
    let mut feed = game.feed().subscribe().await;

    assert_eq!(game.ready("alice", 1).await.expect(200), count(1, 1, 2));
    assert_eq!(game.ready("alice", 1).await.expect(200), count(1, 1, 2));
    assert_eq!(game.ready("bob", 1).await.expect(200), count(1, 2, 1));
    assert_eq!(game.not_ready("alice").await.expect(200), count(1, 1, 2));
    assert_eq!(game.ready("carol", 1).await.expect(200), count(1, 2, 1));
    app.another_game_plays_a_turn().await;
    assert_fields(
        game.runtime().await,
        json!({"current_turn": 0, "early_turns": true, "readiness": count(1, 2, 1)}),
    );
    let players = app.get("/runtimes/g/players").await.expect(200);
    assert_fields(
        players,
        json!({"players": [{"ready": false}, {"ready": true}, {"ready": true}]}),
    );
    let states = app.player_feed("bob").subscribe().await.states;
    assert!(
        states
            .iter()
            .any(|state| has_fields(state, &json!({"game_id": "g", "ready": true})))
    );

    assert_eq!(game.ready("alice", 1).await.expect(200), count(1, 3, 0));

    let played = game
        .reaches(json!({"current_turn": 1, "readiness": null, "skip_next_tick": false}))
        .await;
    assert_eq!(
        (hours_to_next_turn(&played), game.engine_tally()),
        (24, (1, 1))
    );
    assert_eq!(feed.next().await["reason"], "early_turn");
    assert_eq!(
        game.operation_kinds().await[1..],
        ["early_turn", "turn_generation"]
    );
}

#[tokio::test]
async fn the_last_ready_on_several_replicas_and_together_with_the_tick_gives_one_turn() {
    let app = TestApp::start().await;
    let replicas = [
        app.replica(),
        app.add_replica().await,
        app.add_replica().await,
    ];
    let game = app.early_game("g").await;

    for turn in 1..=20 {
        game.all_ready(&["alice", "bob"], turn).await;
        if turn % 2 == 0 {
            game.update(&format!(
                "next_generation_at = now() + interval '{} ms'",
                turn * 2
            ))
            .await;
        }
        let last = replicas
            .iter()
            .map(|replica| game.ready("carol", turn).via(replica).spawn());
        for reply in join_all(last).await {
            assert!(matches!(reply.status, 200 | 409), "{}", reply.text());
        }
        game.reaches(json!({"current_turn": turn, "status": "running", "readiness": null}))
            .await;
    }

    app.another_game_plays_a_turn().await;
    assert_eq!(game.engine_tally(), (20, 20));
}

#[tokio::test]
async fn a_late_ready_never_counts_for_the_following_turn() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    game.all_ready(&["alice", "bob"], 1).await;
    game.invalidate_members().await.expect(204);
    game.reviewed(&app).await;
    game.hold_turn(Fault::Hold).await;
    for request in [
        game.ready("carol", 1),
        game.ready("carol", 2),
        game.not_ready("alice"),
    ] {
        assert!(
            request
                .await
                .refused(409, "conflict")
                .contains("is generating turn 1")
        );
    }

    // This one waits for the Lobby while the turn ends.
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::Hold, Always);
    let asked = app.lobby.count("g", LobbyOp::Memberships);
    game.update("roster_epoch = roster_epoch + 1").await;
    let late = game.ready("carol", 1).spawn();
    until("the look-up", async || {
        app.lobby.count("g", LobbyOp::Memberships) > asked
    })
    .await;
    game.heal();
    game.reaches(json!({"current_turn": 1})).await;
    app.lobby.clear_faults("g");

    assert!(late.await.refused(409, "conflict").contains("is 2, not 1"));
    assert_eq!(game.ready("alice", 2).await.expect(200), count(2, 1, 2));
}

#[tokio::test]
async fn a_banishment_or_a_departure_completes_the_set() {
    let app = TestApp::start().await;
    let (banishing, leaving) = (
        app.early_game("banishing").await,
        app.early_game("leaving").await,
    );
    for game in [&banishing, &leaving] {
        game.all_ready(&["alice", "bob"], 1).await;
    }

    banishing.banish("Cetans").await.expect(204);
    app.lobby.set_status("leaving", "carol", "removed");
    leaving.invalidate_members().await.expect(204);

    for game in [&banishing, &leaving] {
        game.reaches(json!({"current_turn": 1})).await;
        game.ready("carol", 2).await.refused(403, "forbidden");
        assert_eq!(game.ready("alice", 2).await.expect(200), count(2, 1, 1));
    }
}

#[tokio::test]
async fn a_lobby_that_gives_no_member_list_completes_no_set() {
    let app = TestApp::with(&[("MEMBERSHIP_CACHE_TTL", "1s")]).await;
    for status in [404, 500] {
        let game = app.early_game(&format!("g{status}")).await;
        game.all_ready(&["alice", "bob"], 1).await;
        app.lobby.set_status(&game.id, "carol", "removed");
        app.lobby
            .set_fault(&game.id, LobbyOp::Memberships, Fault::fail(status), Always);
        let asked = app.lobby.count(&game.id, LobbyOp::Memberships);

        game.invalidate_members().await.expect(204);

        until("the look-up", async || {
            app.lobby.count(&game.id, LobbyOp::Memberships) > asked
        })
        .await;
        app.another_game_plays_a_turn().await;
        assert_fields(
            game.runtime().await,
            json!({"current_turn": 0, "readiness": count(1, 2, 1)}),
        );
        app.lobby.clear_faults(&game.id);
        game.reaches(json!({"current_turn": 1})).await;
    }
}

#[tokio::test]
async fn a_race_that_has_died_out_is_not_waited_for() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    let mut state = engine_state(1);
    state["player"].as_array_mut().unwrap().pop();
    game.fault(Op::Turn, Fault::ok(state.to_string()), Next(1));
    game.play_turn().await;

    assert_eq!(game.ready("alice", 2).await.expect(200), count(2, 1, 1));
    assert!(
        game.ready("carol", 2)
            .await
            .refused(403, "forbidden")
            .contains("no longer in game")
    );
}

#[tokio::test]
async fn an_early_turn_waits_for_a_hold_and_a_postponement_to_end() {
    let app = TestApp::start().await;
    let (held, postponed) = (
        app.early_game("held").await,
        app.early_game("postponed").await,
    );
    held.hold().await.expect(200);
    let until = from_now(TimeDelta::seconds(4));
    app.postpone(until, json!({"game_id_prefix": "postponed"}))
        .await
        .expect(200);

    for game in [&held, &postponed] {
        game.all_ready(&["alice", "bob", "carol"], 1).await;
    }

    postponed.reaches(json!({"current_turn": 1})).await;
    assert!(app.engine.calls("postponed", Op::Turn)[0].arrived_at >= until);
    assert_eq!(held.calls(Op::Turn), 0);
    held.release().await.expect(200);
    held.reaches(json!({"current_turn": 1})).await;
}

#[tokio::test]
async fn ready_can_be_taken_back_until_the_turn_begins() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    let deadline = game.runtime().await["next_generation_at"].take();
    app.pause_turns().await;
    game.all_ready(&["alice", "bob", "carol"], 1).await;
    let job = game.job_in("turn_generation", "queued").await;

    game.not_ready("bob").await.expect(200);

    app.resume_turns().await;
    app.another_game_plays_a_turn().await;
    assert_eq!(app.job(&job).await["state"], "cancelled");
    assert_fields(
        game.runtime().await,
        json!({"current_turn": 0, "next_generation_at": deadline}),
    );
}

#[tokio::test]
async fn early_turns_are_off_unless_asked_for_and_only_for_those_who_play() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let before = game.runtime().await;
    assert_eq!(before["early_turns"], false);
    assert!(
        game.ready("alice", 1)
            .await
            .refused(409, "conflict")
            .contains("no early turns")
    );

    let changed = game
        .change_schedule(json!({"early_turns": true}))
        .await
        .expect(200);
    assert_eq!(changed["next_generation_at"], before["next_generation_at"]);
    game.ready("mallory", 1).await.refused(403, "forbidden");
    game.ready("alice", 2).await.refused(409, "conflict");
    game.ready("alice", 1).json(json!({})).await.invalid("turn");
    app.put("/games/g/ready")
        .json(json!({"turn": 1}))
        .await
        .invalid("X-User-ID");
    app.game("unknown")
        .ready("alice", 1)
        .await
        .refused(404, "runtime_not_found");
    game.ready("alice", 1).await.expect(200);

    assert_eq!(
        game.change_schedule(json!({"early_turns": false}))
            .await
            .expect(200)["readiness"],
        Value::Null
    );
    game.change_schedule(json!({"early_turns": true}))
        .await
        .expect(200);
    game.stop().await.expect(200);
    game.ready("alice", 1)
        .await
        .refused(409, "runtime_not_running");
}

#[tokio::test]
async fn a_registration_that_is_retried_keeps_its_early_turns() {
    let app = TestApp::start().await;
    let game = app.game("g");
    game.fault(Op::Init, Fault::fail(400), Next(1));
    let job = game.register_with("early_turns", true).enqueue().await;
    assert_eq!(app.ended_job(&job).await["state"], "failed");

    app.retry(&job).await.expect(202);

    game.reaches(json!({"status": "running", "early_turns": true}))
        .await;
}
