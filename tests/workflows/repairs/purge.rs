//! An ended game is forgotten, and its id is used again.

use std::collections::BTreeSet;

use super::*;

/// The tables in which some row holds `needle`.
async fn tables_with(app: &TestApp, needle: &str) -> Vec<String> {
    let tables = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema ORDER BY 1";
    let mut found = Vec::new();
    for table in column(&app.rows(tables).await, "tablename") {
        if app
            .count(&format!("{table} t WHERE t::text LIKE '%{needle}%'"))
            .await
            > 0
        {
            found.push(table.to_owned());
        }
    }
    found
}

#[tokio::test]
async fn nothing_is_left_of_a_purged_game_but_one_audit_row() {
    let app = TestApp::start().await;
    app.add_version(NEXT).await.expect(201);
    let game = app.running_game("orion").await;
    game.force()
        .header("idempotency-key", "k")
        .await
        .expect(200);
    let rollout = json!({"from": VERSION, "to": NEXT});
    app.post("/rollouts").json(rollout).await.expect(201);
    game.reaches(json!({"current_engine_version": NEXT})).await;
    for user in ["alice", "bob", "carol"] {
        app.player_feed(user).subscribe().await;
    }
    game.hand_over("Borgs", "dave").await.expect(204);
    game.banish("Cetans").await.expect(204);
    game.stop().await.expect(200);
    game.events().await;
    app.sql("DELETE FROM game_events WHERE position = 1").await;
    assert_eq!(tables_with(&app, "orion").await.len(), 12);

    for _ in 0..2 {
        game.purge().query("reason", "Forget it").await.expect(204);
    }

    assert_eq!(tables_with(&app, "orion").await, ["operation_log"]);
    for name in ["alice", "bob", "carol", "dave", "Borgs"] {
        assert_eq!(tables_with(&app, name).await, [""; 0], "{name}");
    }
    let audit = app.get("/runtimes/orion/operations").await.expect(200);
    let details = json!({"reason": "Forget it", "with_save": false});
    assert_fields(
        audit,
        json!({"operations": [{"op_kind": "purge", "details": details}]}),
    );
    assert_eq!(app.queue("control").await["counts"]["succeeded"], 0);
    app.get("/rollouts/1").await.expect(200);
}

#[tokio::test]
async fn feeds_go_through_a_purge_with_no_gap_and_no_event_of_the_next_game() {
    let app = TestApp::start().await;
    let (other, game) = (app.running_game("other").await, app.running_game("g").await);
    let (mut alice, mut of_game) = (
        app.player_feed("alice").subscribe().await,
        game.feed().subscribe().await,
    );
    let in_mid_game = alice.cursor.clone();
    game.play_turn().await;
    game.stop().await.expect(200);
    assert_eq!(alice.take(2).await, ["g:2", "g:3"]);
    assert_eq!(of_game.take(2).await, ["g:2", "g:3"]);
    let at_its_end = alice.cursor.clone();

    game.purge().await.expect(204);

    of_game.ends().await;
    game.feed()
        .after(&of_game.cursor)
        .await
        .refused(404, "runtime_not_found");
    other.play_turn().await;
    assert_eq!(alice.take(1).await, ["other:2"]);
    // The new game of this id comes further than the old one did.
    game.register_with("engine_endpoint", app.engine.endpoint("second"))
        .await
        .expect(200);
    for _ in 0..3 {
        game.play_turn().await;
    }
    assert_eq!(alice.take(4).await, ["g:1", "g:2", "g:3", "g:4"]);
    let mut resumed = app
        .player_feed("alice")
        .after(&at_its_end)
        .subscribe()
        .await;
    assert_eq!(
        resumed.take(5).await,
        ["g:1", "g:2", "g:3", "g:4", "other:2"]
    );
    app.player_feed("alice")
        .after(&in_mid_game)
        .await
        .refused(410, "cursor_expired");
    game.feed().after(&of_game.cursor).await.invalid("cursor");

    let (events, all) = (game.events().await, app.stream(LOBBY_EVENTS).await);
    let ids: BTreeSet<_> = column(&all, "event_id").into_iter().collect();
    assert_eq!((events.len(), ids.len()), (7, all.len()));
    let spans = app
        .rows("SELECT number FROM player_spans WHERE game_id = 'g'")
        .await;
    assert_eq!(spans, [json!({"number": 3})]);
}

#[tokio::test]
async fn a_game_is_not_purged_while_anything_is_left_to_do_for_it() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    let refusal = async |cause: &str| {
        let refusal = game.purge().await.refused(409, "conflict");
        assert!(refusal.contains(cause), "{refusal}");
    };
    refusal("is running").await;
    game.hold_turn(Fault::Hold).await;
    game.stop().await.expect(200);
    refusal("turn_generation job under way").await;
    game.heal();
    game.reaches(json!({"current_turn": 1})).await;

    game.update("call_state = 'unknown', call_sent_at = now()")
        .await;
    refusal("at work on a turn").await;
    game.update("call_state = 'none'").await;
    app.older_replica_arrives().await;
    refusal("0.1.0").await;
    app.older_replica_falls_silent().await;
    app.sql("INSERT INTO notifications VALUES ('g', 9, '{}', now(), now() + interval '1 hour')")
        .await;
    refusal("not published yet").await;
    app.sql("DELETE FROM notifications WHERE position = 9")
        .await;
    game.purge()
        .query("with_save", "yes")
        .await
        .invalid("with_save");

    game.purge().await.expect(204);
    app.game("unknown")
        .purge()
        .await
        .refused(404, "runtime_not_found");
    let refusal = game
        .purge()
        .query("with_save", "true")
        .await
        .refused(404, "runtime_not_found");
    assert!(refusal.contains("without its save"), "{refusal}");
}

#[tokio::test]
async fn a_game_that_is_named_like_a_route_a_queue_or_a_version_takes_only_its_own_rows() {
    let app = TestApp::start().await;
    app.resume_turns().await;
    for (id, kept) in [("postpone", 1), ("turns", 2), (VERSION, 2)] {
        let game = app.running_game(id).await;
        game.stop().await.expect(200);
        game.purge().await.expect(204);
        assert_eq!(game.audit().await.len(), kept, "{id}");
    }
}

#[tokio::test]
async fn with_its_save_a_game_leaves_nothing_at_the_manager_and_a_repeat_spares_the_next() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    // A finished game's engine still runs, for its reports.
    game.update("status = 'finished', finished_at = now()")
        .await;
    let purge = || game.purge().query("with_save", "true");
    host.kill_idle_manager().await;
    purge().await.refused(503, "service_unavailable");
    assert_fields(
        game.audit().await.pop().unwrap(),
        json!({"op_kind": "purge", "outcome": "failure"}),
    );
    host.boot(&[]).await;

    purge().await.expect(204);

    assert!(!game.runtime.state_path().exists());
    assert_eq!(host.containers().await.len(), 0);
    let started = game
        .runtime
        .start(&host.image(VERSION).await)
        .await
        .expect(200);
    purge().await.expect(204);
    game.register_with("engine_endpoint", text(&started["engine_endpoint"]))
        .await
        .expect(200);
    assert_eq!(game.snapshots().await.len(), 0);
    assert_eq!(game.play_turn().await["current_turn"], 1);
}

#[tokio::test]
async fn a_game_that_was_stopped_by_mistake_goes_on_after_a_purge_and_an_attach() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first", "second"]).await;
    game.stop().await.expect(200);

    game.purge().await.expect(204);
    let started = game.runtime.restart().await.expect(200);
    let mut registration = game.registration();
    registration["engine_endpoint"] = started["engine_endpoint"].clone();
    registration["attach"] = true.into();
    assert_eq!(
        game.register().json(registration).await.expect(200)["current_turn"],
        2
    );

    game.play(&["third"]).await;
    assert_fields(
        game.snapshots().await,
        json!([{"turn": 2, "in_history": true}, {"in_history": false}, {"in_history": false}]),
    );
}
