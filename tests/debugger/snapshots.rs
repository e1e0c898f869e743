//! What a snapshot shows of a game and of the process.

use super::*;

fn entity<'a>(snapshot: &'a Value, name: &str) -> &'a Value {
    let mut entities = items(&snapshot["entities"]).iter();
    let found = entities.find(|entity| text(&entity["name"]).starts_with(name));
    found.unwrap_or_else(|| panic!("no {name} in {snapshot:#}"))
}

fn assert_complete(snapshot: &Value) {
    for (path, fields) in [
        (
            "",
            "debugger diagnostics entities frame route_id scene selection services snapshot_version stats",
        ),
        ("/frame", "delta_seconds index total_seconds"),
        ("/selection", "entity_id scene_id"),
        ("/scene", "active_scene entity_count"),
        ("/entities/0", "components entity_id name"),
        ("/services/0", "detail name owner state updated_frame"),
        ("/stats", "memory network render"),
        ("/stats/network", "bytes_received bytes_sent"),
        ("/debugger", "attached_clients paused time_scale"),
    ] {
        assert_eq!(keys(snapshot.pointer(path).unwrap()).join(" "), fields);
    }
    let mut diagnostics = keys(&snapshot["diagnostics"]);
    diagnostics.retain(|field| *field != "diagnosis");
    assert_eq!(diagnostics, ["errors", "last_fault"]);
    assert_eq!(snapshot["snapshot_version"], 1);
    let entities = items(&snapshot["entities"]).iter();
    let ids = std::collections::HashSet::<_>::from_iter(entities.map(|one| &one["entity_id"]));
    assert_eq!(snapshot["scene"]["entity_count"], ids.len());

    let services = items(&snapshot["services"]).iter();
    let services = services.map(|one| ["name", "owner", "state"].map(|field| text(&one[field])));
    let mut services = Vec::from_iter(services);
    services.sort_unstable();
    let required = [
        ["assets", "asset_manager", "unavailable"],
        ["audio", "audio_adapter", "unavailable"],
        ["capture", "capture_subsystem", "unavailable"],
        ["debugger", "debugger_runtime", "ready"],
        ["memory", "memory_adapter", "ready"],
        ["network", "network_adapter", "ready"],
        ["physics", "physics_adapter", "unavailable"],
        ["profiling", "debugger_runtime", "ready"],
        ["renderer", "renderer_adapter", "unavailable"],
        ["replay", "replay_subsystem", "unavailable"],
        ["window", "window_adapter", "unavailable"],
    ];
    assert_eq!(services, required);
    assert_eq!(snapshot["stats"]["render"], json!({"draw_calls": 0}));
    let memory = snapshot["stats"]["memory"]["tracked_bytes"].as_u64();
    assert!((1 << 20..1 << 32).contains(&memory.unwrap()), "{memory:?}");
}

#[tokio::test]
async fn a_game_shows_its_turn_record_players_and_jobs() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    let _second = debugged.attach("chess").await;
    game.play_turn().await;
    let runtime = game.play_turn().await;

    let snapshot = client.snapshot().await;

    assert_complete(&snapshot);
    let expected = json!({
        "route_id": debugged.route_id("chess").await,
        "frame": {"index": 2},
        "selection": {"scene_id": "chess", "entity_id": null},
        "scene": {"active_scene": "chess", "entity_count": 7},
        "diagnostics": {"errors": [], "last_fault": null},
        "debugger": {"paused": false, "time_scale": 1.0, "attached_clients": 2},
    });
    assert_fields(snapshot.clone(), expected);
    let seconds = |field: &str| snapshot["frame"][field].as_f64().unwrap();
    assert!(0.0 < seconds("delta_seconds") && seconds("delta_seconds") < seconds("total_seconds"));
    let components = |name| &entity(&snapshot, name)["components"];
    assert_eq!(components("runtime")["runtime"], runtime);
    assert_eq!(components("Borgs")["player"]["user_id"], "bob");
    let newest = json!({"kind": "turn_generation", "turn": 2, "state": "succeeded"});
    assert_fields(components("job")["job"].clone(), newest);
}

#[tokio::test]
async fn a_stuck_game_shows_why_until_it_has_recovered() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    game.fail_turn().await;

    let stuck = client.snapshot().await;
    let (errors, fault) = (
        &stuck["diagnostics"]["errors"],
        &stuck["diagnostics"]["last_fault"],
    );
    assert_eq!(*errors, json!(["the game is generation_failed", fault]));
    assert!(text(fault).contains("engine_validation_error"), "{fault}");

    let job = json!({"entity_id": entity(&stuck, "job")["entity_id"]});
    client.call("set_selected_entity", job.clone()).await;
    let selected = client.snapshot().await;
    assert_fields(selected["selection"].clone(), job);
    let attempts = json!({"attempts": [{"error_code": "engine_validation_error"}]});
    assert_fields(entity(&selected, "job")["components"].clone(), attempts);
    let record = client
        .call("set_selected_entity", json!({"entity_id": 1}))
        .await;
    assert_eq!(record["entity"]["components"]["engine"]["turn"], 0);

    client.call("step", json!({"frames": 1})).await;
    client
        .call("set_selected_entity", json!({"entity_id": null}))
        .await;
    let recovered = json!({
        "frame": {"index": 1},
        "selection": {"entity_id": null},
        "diagnostics": {"errors": [], "last_fault": fault},
    });
    assert_fields(client.snapshot().await, recovered);
}

#[tokio::test]
async fn a_game_whose_queue_is_paused_says_so() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    debugged.app.post("/queues/turns/pause").await.expect(204);
    game.make_due().await;

    let diagnosis =
        json!({"cause": "queue_paused", "remedy": "Run `gamemaster queues resume turns`."});
    let expected = json!({"errors": ["The queue turns is paused."], "diagnosis": diagnosis});
    assert_fields(client.snapshot().await["diagnostics"].take(), expected);
}

#[tokio::test]
async fn a_game_whose_engine_has_died_shows_its_last_output() {
    let debugged = Debugged::start().await;
    let manager = &debugged.app.runtime_manager;
    debugged.app.connect_manager();
    let (game, mut client) = debugged.game("chess").await;
    manager.write_output("chess", "KeyError: 'Borgs'\n");

    manager.kill("chess", Event::Published).await;

    game.reaches(json!({"recovery": {"restarts": 1}})).await;
    let output = client.snapshot().await["diagnostics"]["last_engine_output"].take();
    assert!(text(&output).contains("KeyError: 'Borgs'"), "{output}");
}

#[tokio::test]
async fn the_largest_roster_fits_a_frame() {
    let debugged = Debugged::start().await;
    let (_game, mut client) = debugged.game("chess").await;
    let crowd =
        "INSERT INTO player_mappings (game_id, user_id, race_name, engine_player_uuid, created_at)
        SELECT 'chess', name, name, gen_random_uuid(), now()
        FROM generate_series(1, 997) AS n, concat(repeat('🚀', 125), n) AS name";
    debugged.app.sql(crowd).await;

    let snapshot = client.snapshot().await;

    assert_eq!(snapshot["scene"]["entity_count"], 1002);
    let last = &snapshot["entities"][1001];
    assert_eq!(last["components"], json!({}));
    let choice = json!({"entity_id": last["entity_id"]});
    let selected = client.call("set_selected_entity", choice).await;
    assert_eq!(
        selected["entity"]["components"]["player"]["user_id"],
        last["name"]
    );
}

#[tokio::test]
async fn the_process_shows_queues_workers_dependencies_and_its_traffic() {
    let debugged = Debugged::start().await;
    let (game, _) = debugged.game("chess").await;
    game.play_turn().await;
    let mut client = debugged.attach("the process").await;

    let before = client.snapshot().await;
    let motto = json!({"cmd_id": "c1", "@type": "set_motto", "text": "Onward"});
    let padding = " ".repeat(100_000);
    let sent = game
        .command("bob")
        .body(format!(r#"{{"commands": [{padding}{motto}]}}"#));
    assert_eq!(sent.await.status, 200);
    let after = client.snapshot().await;

    assert_complete(&after);
    assert_eq!(after["frame"]["index"], 1);
    let components = |name| &entity(&after, name)["components"];
    for name in ["postgres", "redis", "lobby", "runtime_manager"] {
        assert_eq!(components(name)["health"]["state"], "ready");
    }
    assert_eq!(components("queue turns")["queue"]["counts"]["succeeded"], 1);
    assert_eq!(components("worker")["worker"]["concurrency"], 64);
    for way in ["bytes_received", "bytes_sent"] {
        let bytes = |snapshot: &Value| snapshot["stats"]["network"][way].as_u64().unwrap();
        let grown = bytes(&after) - bytes(&before);
        assert!((100_000..110_000).contains(&grown), "{way}: {grown}");
    }
}

#[tokio::test]
async fn the_process_can_be_inspected_while_what_it_depends_on_is_down() {
    let lobby = ClosedPort::new();
    let app = TestApp::with_own_postgres(&[]).await;
    app.running_game("chess").await;
    app.set("POSTGRES_OPERATION_TIMEOUT", "4s");
    app.set("LOBBY_INTERNAL_BASE_URL", &lobby.url());
    let debugged = Debugged::prepare(app);
    debugged.app.add_replica().await;
    let mut game = debugged.attach("chess").await;
    let mut process = debugged.attach("the process").await;

    debugged.app.database.server().crash().unwrap();

    let snapshot = process.snapshot().await;
    let health = |name| &entity(&snapshot, name)["components"]["health"]["state"];
    let states = ["postgres", "lobby", "redis", "runtime_manager"].map(health);
    assert_eq!(states, ["faulted", "faulted", "ready", "ready"]);
    assert!(text(&snapshot["diagnostics"]["errors"][0]).starts_with("postgres: "));
    game.send(json!({"verb": "get_snapshot"})).await;
    game.expect_error("service_unavailable").await;
    until("the manifest to show the fault", async || {
        debugged.listed("chess").unwrap()["capabilities"]["control_plane"] == "faulted"
    })
    .await;
}
