//! What a rollback does, and what it refuses.

use std::fs;

use super::*;

#[tokio::test]
async fn a_wrong_turn_is_taken_back_and_played_again_under_docker() {
    if let Some(host) = Host::with_docker().await {
        a_wrong_turn_is_taken_back_and_played_again(&host).await;
    }
}

#[tokio::test]
async fn a_wrong_turn_is_taken_back_and_played_again_with_processes() {
    a_wrong_turn_is_taken_back_and_played_again(&Host::with_processes().await).await;
}

async fn a_wrong_turn_is_taken_back_and_played_again(host: &Host) {
    let game = SavedGame::start(host).await;
    let mut feed = host.player_feed("bob").subscribe().await;
    game.play(&["first", "second"]).await;
    let fixed = game.add_next_version(Flavour::Sound).await;
    game.patch(NEXT).await.expect(200);

    let rolled_back = game.roll_back_to(1).await.expect(200);

    assert_eq!(hours_to_next_turn(&rolled_back), 24);
    assert_fields(rolled_back, json!({"status": "running", "current_turn": 1}));
    assert_eq!(game.runtime.running_image().await, fixed);
    assert_eq!(game.mottos().await, mottos("first", "second"));
    game.play_turn().await;
    assert_eq!(game.mottos().await, mottos("second", ()));

    let mut events = game.events().await;
    events.retain(|event| event["player_turn_stats"] != json!([]));
    assert_eq!(column(&events, "current_turn"), ["0", "1", "2", "1", "2"]);
    let ready = |turn| json!({"notification_type": "game.turn.ready", "payload_json": {"turn_number": turn}});
    let told = json!({
        "notification_type": "game.turn.rolled_back",
        "recipient_user_ids_json": ["alice", "bob", "carol"],
        "payload_json": {"from_turn": 2, "current_turn": 1, "reason": "An engine bug"},
    });
    assert_fields(
        game.intents().await,
        json!([ready(1), ready(2), told, ready(2)]),
    );

    let mut seen = vec![feed.next().await];
    while seen.len() < 4 || seen[seen.len() - 4]["event_type"] != "turn_rolled_back" {
        seen.push(feed.next().await);
    }
    let positions: Vec<_> = seen
        .iter()
        .map(|it| it["position"].as_u64().unwrap())
        .collect();
    assert!(positions.windows(2).all(|pair| pair[1] == pair[0] + 1));
    assert_fields(
        seen.split_off(seen.len() - 4),
        json!([
            {"from_turn": 2, "current_turn": 1, "reason": "An engine bug"},
            {"event_type": "deadline_changed", "reason": "rollback"},
            {"current_turn": 1, "player_turn_stats": [{"user_id": "bob"}]},
            {"current_turn": 2},
        ]),
    );
    let audit = game.audit().await;
    let audit = audit
        .iter()
        .find(|row| row["op_kind"] == "rollback")
        .unwrap();
    let details = json!({"reason": "An engine bug", "current_turn": {"old": 2, "new": 1}});
    assert_fields(
        audit.clone(),
        json!({"outcome": "success", "details": details}),
    );
}

#[tokio::test]
async fn a_rollback_that_was_a_mistake_is_undone_by_the_snapshot_that_it_took() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first", "second"]).await;
    game.order_motto("third").await.expect(200);
    game.roll_back_to(0).await.expect(200);
    let present = game.snapshot_before("rollback").await;
    assert_fields(
        game.snapshots().await,
        json!([{"turn": 2, "in_history": false}, {"turn": 1, "in_history": false}, {"in_history": true}]),
    );
    let refusal = game.roll_back_to(2).await.refused(404, "not_found");
    assert!(refusal.contains(text(&present)), "{refusal}");

    let back = game.roll_back(json!({"snapshot_id": present})).await;

    assert_eq!(back.expect(200)["current_turn"], 2);
    assert_eq!(game.mottos().await, mottos("second", "third"));
    game.roll_back_to(1).await.expect(200);
    assert_eq!(game.mottos().await, mottos("first", "second"));
}

#[tokio::test]
async fn a_repeat_with_the_same_key_undoes_no_later_order() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    let request = || game.roll_back_to(0).header("idempotency-key", "once");
    let first = request().await;
    game.order_motto("on second thoughts").await.expect(200);
    host.kill_idle_manager().await;

    let second = request().await;

    assert_eq!(
        (second.expect(200), second.job_id()),
        (first.expect(200), first.job_id())
    );
    assert_eq!(game.mottos().await.1, "on second thoughts");
}

#[tokio::test]
async fn a_damaged_save_that_recovery_has_given_up_goes_back_to_the_last_snapshot() {
    let host = Host::with_processes().await;
    host.set("RECOVERY_MAX_RESTARTS", "1");
    let game = SavedGame::start(&host).await;
    game.play(&["first", "second"]).await;
    fs::write(game.file("state.json"), "{").unwrap();
    game.runtime.crash_at_start(true);
    game.runtime.signal(Signal::SIGKILL).await;
    game.reaches(json!({"recovery": {"gave_up": true}})).await;
    let (_, alarm) = host.alarms().await.remove(0);
    let offer = format!("gamemaster games rollback {} --last", game.id);
    assert!(text(&alarm["failure_reason"]).contains(&offer), "{alarm}");

    let repaired = game.roll_back_to(1).await.expect(200);

    let expected = json!({"status": "running", "engine_health": "healthy", "recovery": null});
    assert_fields(repaired, expected);
    assert_fields(
        game.snapshots().await[0].clone(),
        json!({"cause": "rollback", "marked": true}),
    );
    game.play_turn().await;
    assert_eq!(game.mottos().await, mottos("second", ()));
    assert_eq!(host.alarm_types().await, ["game.recovery_gave_up"]);
}

#[tokio::test]
async fn a_lost_folder_is_brought_back() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first", "second"]).await;
    fs::remove_dir_all(game.runtime.state_path()).unwrap();
    game.make_due().await;
    game.becomes("generation_failed").await;
    let (_, alarm) = host.alarms().await.remove(0);
    assert!(text(&alarm["failure_reason"]).contains("--last"), "{alarm}");

    game.roll_back_to(1).await.expect(200);

    game.play_turn().await;
    assert_eq!(game.mottos().await, mottos("second", ()));
}

#[tokio::test]
async fn an_older_save_that_was_put_in_place_by_hand_is_accepted_at_its_own_turn() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    let copy = fs::read(game.file("state.json")).unwrap();
    game.play(&["second", "third"]).await;
    game.banish("Borgs").await.expect(204);
    fs::write(game.file("state.json"), copy).unwrap();
    let container = game.runtime.container().await;

    let refusal = game
        .accept_turn(2)
        .await
        .refused(502, "engine_protocol_violation");
    assert!(refusal.contains("at turn 1, not at turn 2"), "{refusal}");
    assert_eq!(game.game.runtime().await["current_turn"], 3);
    assert_eq!(game.accept_turn(1).await.expect(200)["current_turn"], 1);

    assert_eq!(game.runtime.container().await, container);
    assert_eq!(planets_of_the_borgs(&game).await, (0.into(), 0.into()));
    assert_fields(
        game.snapshots().await,
        json!([{"turn": 2, "in_history": false}, {"turn": 1, "in_history": true}, {"turn": 0}]),
    );
    assert_eq!(game.play_turn().await["current_turn"], 2);
}

/// As the engine has them, and as the record does.
async fn planets_of_the_borgs(game: &SavedGame<'_>) -> (Value, Value) {
    let status = game
        .runtime
        .engine(Method::GET, "/api/v1/admin/status")
        .await;
    let players = game.host.get(&format!("/runtimes/{}/players", game.id));
    (
        status.await.expect(200)["player"][1]["planets"].take(),
        players.await.expect(200)["players"][1]["planets"].take(),
    )
}

#[tokio::test]
async fn a_banishment_since_the_snapshot_is_sent_again() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    assert_ne!(planets_of_the_borgs(&game).await.0, 0);
    game.banish("Borgs").await.expect(204);

    game.roll_back_to(0).await.expect(200);

    assert_eq!(planets_of_the_borgs(&game).await, (0.into(), 0.into()));
    game.order("bob").await.refused(403, "forbidden");
}

#[tokio::test]
async fn the_present_is_put_back_if_the_snapshots_engine_does_not_start() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play_with_switch("crash").await;
    game.order_motto("second").await.expect(200);

    let failure = game.roll_back_to(0).await;

    assert_is_as_before(
        &game,
        &failure.refused(503, "service_unavailable"),
        "--broken",
    )
    .await;
    let refusal = host.retry(&failure.job_id()).await.refused(409, "conflict");
    assert!(refusal.contains("asked for anew"), "{refusal}");
}

#[tokio::test]
async fn the_present_is_put_back_if_the_snapshot_holds_other_races() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    game.order_motto("second").await.expect(200);
    // A save of another game is in the folder while a patch takes its snapshot.
    let ours = fs::read_to_string(game.file("state.json")).unwrap();
    fs::write(game.file("state.json"), ours.replace("Borgs", "Vogons")).unwrap();
    game.add_next_version(Flavour::Sound).await;
    game.patch(NEXT).await.expect(200);
    fs::write(game.file("state.json"), ours).unwrap();

    let foreign = json!({"snapshot_id": game.snapshot_before("patch").await});
    let failure = game.roll_back(foreign).await;

    assert_is_as_before(
        &game,
        &failure.refused(502, "engine_protocol_violation"),
        "Vogons",
    )
    .await;
}

async fn assert_is_as_before(game: &SavedGame<'_>, message: &str, cause: &str) {
    assert!(
        message.contains(cause) && message.ends_with("keeps the save that it had"),
        "{message}"
    );
    assert_fields(
        game.game.runtime().await,
        json!({"status": "running", "current_turn": 1}),
    );
    assert_eq!(game.mottos().await, mottos("first", "second"));
    assert_eq!(
        column(&game.intents().await, "notification_type"),
        ["game.turn.ready"]
    );
    game.play_turn().await;
}

#[tokio::test]
async fn bad_input_is_refused_with_its_cause_and_changes_nothing() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    let refusal = game.roll_back_to(0).await.refused(404, "not_found");
    assert!(refusal.ends_with("nor of any other"), "{refusal}");
    game.play(&["first", "second"]).await;
    let before = (game.game.runtime().await, game.runtime.container().await);

    let refusal = game.roll_back_to(7).await.refused(404, "not_found");
    assert!(refusal.ends_with("of the turns 0, 1"), "{refusal}");
    let unknown = game.roll_back(json!({"snapshot_id": "turn-0"}));
    unknown.await.refused(404, "not_found");
    for (target, culprit) in [
        (json!({}), "either"),
        (json!({"turn": 1, "snapshot_id": "a"}), "not both"),
        (json!({"turn": -1}), "turn"),
        (json!({"turn": "1"}), "turn"),
        (json!({"snapshot_id": "../other"}), "snapshot_id"),
        (json!({"snapshot_id": "a", "restore": false}), "snapshot_id"),
        (json!({"restore": false}), "turn"),
        (json!({"turn": 1, "restore": null}), "restore"),
    ] {
        game.roll_back(target).await.invalid(culprit);
    }
    game.roll_back_to(1)
        .json(json!({"turn": 1}))
        .await
        .invalid("reason");
    host.game("unknown")
        .roll_back_to(1)
        .await
        .refused(404, "runtime_not_found");
    host.older_replica_arrives().await;
    assert!(
        game.roll_back_to(1)
            .await
            .refused(409, "conflict")
            .contains("0.1.0")
    );
    host.older_replica_falls_silent().await;

    assert_eq!(
        (game.game.runtime().await, game.runtime.container().await),
        before
    );
    assert_eq!(game.jobs("rollback").await.len(), 0);
    game.stop().await.expect(200);
    game.roll_back_to(1)
        .await
        .refused(409, "runtime_not_running");
}

#[tokio::test]
async fn readiness_ends_a_hold_stays_and_a_calendar_leaves_a_whole_interval() {
    let app = TestApp::start().await;
    let game = app.early_game("g").await;
    let schedule = app.patch("/runtimes/g/schedule");
    let daily = schedule.json(json!({"turn_schedule": "@daily"})).await;
    let tick = time(&daily.expect(200)["next_generation_at"]);
    game.ready("bob", 1).await.expect(200);
    let hold = app
        .post("/runtimes/g/hold")
        .json(json!({"reason": "Repairs"}));
    hold.await.expect(200);

    let accepted = game.accept_turn(0).await.expect(200);

    assert!(time(&accepted["next_generation_at"]) >= tick + TimeDelta::days(1));
    assert_fields(
        accepted,
        json!({"readiness": null, "hold": {"reason": "Repairs"}}),
    );
}
