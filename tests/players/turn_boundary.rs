//! A command or order counts for the turn that it was sent for, or is refused.

use crate::support::*;

const TURN: &str = "x-galaxy-turn";
const LONG_DRAIN: (&str, &str) = ("TURN_DRAIN_TIMEOUT", "10m");

#[tokio::test]
async fn the_engine_and_the_player_are_told_which_turn_a_batch_is_for() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;

    for (request, op) in [
        (game.command("alice"), Op::Command),
        (game.order("alice"), Op::Order),
    ] {
        let reply = request.query("expected_turn", "2").await;

        assert_eq!((reply.status, reply.header(TURN)), (200, Some("2")));
        assert_eq!(app.engine.calls("g", op)[0].headers[TURN], "2");
    }
    assert_eq!(game.order("alice").await.header(TURN), Some("2"));
}

#[tokio::test]
async fn a_batch_that_expects_another_turn_never_reaches_the_engine() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;

    for turn in ["0", "1", "3"] {
        for request in [game.command("alice"), game.order("alice")] {
            let refusal = request
                .query("expected_turn", turn)
                .await
                .refused(409, "conflict");
            assert!(refusal.contains(&format!("is 2, not {turn}")), "{refusal}");
        }
    }
    for junk in ["", "-1", "2.0", "two", "99999999999"] {
        game.order("alice")
            .query("expected_turn", junk)
            .await
            .invalid("expected_turn");
    }
    assert_eq!((game.calls(Op::Command), game.calls(Op::Order)), (0, 0));
}

#[tokio::test]
async fn an_order_that_waits_for_the_lobby_while_the_turn_passes_or_begins_is_refused() {
    let app = TestApp::start().await;
    for (id, code) in [("passed", "conflict"), ("begun", "runtime_not_running")] {
        let game = app.running_game(id).await;
        app.lobby
            .set_fault(id, LobbyOp::Memberships, Fault::Hold, Always);
        let order = game.order("alice").spawn();
        in_time(
            "the look-up",
            app.lobby.wait_for_calls(id, LobbyOp::Memberships, 1),
        )
        .await;

        match id {
            "passed" => _ = game.play_turn().await,
            _ => game.hold_turn(Fault::Hold).await,
        }
        app.lobby.clear_faults(id);

        order.await.refused(409, code);
        assert_eq!(game.calls(Op::Order), 0);
        game.heal();
    }
}

#[tokio::test]
async fn a_turn_lets_an_order_finish_that_is_on_its_way_from_any_replica() {
    let app = TestApp::with(&[LONG_DRAIN]).await;
    let (first, second) = (app.replica(), app.add_replica().await);
    second
        .logs(json!({"msg": "listening for other replicas"}))
        .await;
    // Either replica may get the turn, so with orders from both each way is likely to be taken.
    for (number, replica) in [&first, &second, &first, &second].into_iter().enumerate() {
        let game = app.running_game(&format!("g{number}")).await;
        game.fault(Op::Order, Fault::Hold, Always);
        let order = game.order("alice").via(replica).spawn();
        game.called(Op::Order, 1).await;

        game.make_due().await;
        until("the turn to begin", async || {
            game.runtime().await["status"] != "running" || game.calls(Op::Turn) > 0
        })
        .await;
        app.another_game_plays_a_turn().await;
        assert_eq!(game.calls(Op::Turn), 0);
        game.heal();

        assert_eq!(order.await.header(TURN), Some("1"));
        game.reaches(json!({"current_turn": 1})).await;
    }
}

#[tokio::test]
async fn a_turn_does_not_wait_for_ever_and_the_engine_refuses_the_order_that_it_left_behind() {
    let app = TestApp::with(&[("TURN_DRAIN_TIMEOUT", "200ms")]).await;
    let game = app.running_game("g").await;
    game.fault(Op::Order, Fault::Hold, Always);
    let order = game.order("alice").spawn();
    game.called(Op::Order, 1).await;

    game.play_turn().await;
    game.heal();

    order.await.refused(409, "conflict");
}

#[tokio::test]
async fn a_cached_status_is_not_trusted_once_the_deadline_has_passed() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    game.queued_turn().await;
    game.order("alice").await.expect(200);

    // This is how a replica that has lost a signal meets a turn that another one has begun.
    game.update("status = 'generation_in_progress'").await;

    game.order("alice")
        .await
        .refused(409, "runtime_not_running");
}

#[tokio::test]
async fn a_frozen_replica_delays_one_turn_and_not_all_that_follow() {
    let app = TestApp::with(&[("TURN_DRAIN_TIMEOUT", "3s")]).await;
    let game = app.running_game("g").await;
    let frozen = app.add_replica().await;
    frozen
        .logs(json!({"msg": "listening for other replicas"}))
        .await;
    frozen.signal(Signal::SIGSTOP);

    for _ in 0..3 {
        game.play_turn().await;
    }

    let output = app.replica().output();
    assert_eq!(output.matches("a turn has waited its longest").count(), 1);
}

#[tokio::test]
async fn a_batch_that_finds_the_engine_a_turn_ahead_has_that_turn_adopted_before_the_tick() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    game.play_turn().await;
    game.update("current_turn = 0").await;

    let refusal = game.order("alice").await.refused(409, "conflict");

    assert!(refusal.contains("already generated turn 1"), "{refusal}");
    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    let reply = game.order("alice").query("expected_turn", "2").await;
    assert_eq!((reply.status, game.engine_tally()), (200, (1, 1)));
}

#[tokio::test]
async fn an_order_whose_body_is_slow_counts_for_the_turn_that_was_next_at_its_head() {
    let app = TestApp::start().await;
    let body = r#"{"commands": [{"cmd_id": "c1", "@type": "set_motto", "text": "Onward"}]}"#;
    for (id, answer) in [("waits", "200"), ("plays", "409")] {
        let game = app.running_game(id).await;
        game.play_turn().await;
        let length = body.len();
        let headers =
            format!("X-User-ID: alice\r\nExpect: 100-continue\r\nContent-Length: {length}");
        let mut wire = Wire::connect(app.replica().addr()).await;
        wire.send(post_head(&format!("/games/{id}/orders"), &headers))
            .await;
        assert!(wire.head().await.contains("100 Continue"));

        match id {
            "plays" => _ = game.play_turn().await,
            _ => app.another_game_plays_a_turn().await,
        }
        wire.send(body).await;

        let head = wire.head().await;
        assert_eq!(head.split(' ').nth(1), Some(answer), "{head}");
    }
}

#[tokio::test]
async fn one_stray_404_from_the_lobby_refuses_one_order_and_not_those_after_it() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    app.lobby
        .set_fault("g", LobbyOp::Memberships, Fault::fail(404), Next(1));

    game.order("alice").await.refused(403, "forbidden");

    game.order("alice").await.expect(200);
}
