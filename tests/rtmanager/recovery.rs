//! Games that heal themselves, with both real services and engines that really die.
//!
//! No test here asks for a restart, and `TURN_GENERATION_TIMEOUT` is longer than a test waits.

use reqwest::Method;

use super::support::*;

on_every_driver!(
    a_killed_engine_is_restarted_and_its_game_takes_orders_again,
    a_turn_whose_engine_is_killed_before_or_after_saving_it_is_played_once,
    a_frozen_engine_is_replaced,
    an_engine_that_crashes_at_every_start_is_given_up_with_one_notification,
    a_game_that_the_lobby_stops_is_stopped_and_never_restarted,
    after_a_reboot_every_game_plays_the_turn_that_it_missed_but_a_stopped_one,
);

async fn boot_both(host: &Host) {
    host.boot(&[]).await;
    host.set("TURN_GENERATION_TIMEOUT", "10m");
    host.set("ENGINE_CALL_TIMEOUT", "10m");
    host.add_replica_on_the_manager().await;
}

/// Boots both services, and gives the image of the engine version that the Game Master knows.
pub(super) async fn boot_with_version(host: &Host, flavour: Flavour) -> String {
    boot_both(host).await;
    let image = host.image_of(flavour, VERSION).await;
    let version = json!({"version": VERSION, "image_ref": image});
    host.post("/engine-versions")
        .json(version)
        .await
        .expect(201);
    image
}

pub(super) async fn registered<'a>(
    host: &'a Host,
    name: &str,
    image: &str,
) -> (Game<'a>, Runtime<'a>) {
    let runtime = host.runtime(name);
    let endpoint = runtime.start(image).await.expect(200)["engine_endpoint"].take();
    let game = host.game(&runtime.id);
    let registration = game.register_with("engine_endpoint", endpoint);
    registration.await.expect(200);
    (game, runtime)
}

pub(super) async fn is_replaced(runtime: &Runtime<'_>, container: &str) {
    until("a new engine", async || {
        let record = runtime.record().await;
        record["status"] == "running" && record["container_id"] != container
    })
    .await;
}

pub(super) async fn takes_an_order(game: &Game<'_>) {
    until("an order to be taken", async || {
        game.order("alice").await.status == 200
    })
    .await;
}

pub(super) async fn turn_calls(runtime: &Runtime<'_>) -> Value {
    let calls = runtime.engine(Method::GET, "/sandbox/calls").await;
    calls.await.expect(200)["turn"]["count"].take()
}

/// Returns once the engine sits on the call, with `saved_turn` in its save.
pub(super) async fn hold_first_turn(
    game: &Game<'_>,
    runtime: &Runtime<'_>,
    fault: &str,
    saved_turn: u32,
) {
    let hold = runtime.engine(Method::PUT, "/sandbox/faults/turn").await;
    hold.json(json!({"fault": fault})).await.expect(204);
    game.make_due().await;
    until("the turn to be under way", async || {
        turn_calls(runtime).await == 1 && runtime.turn().await == saved_turn
    })
    .await;
}

/// How many restarts the manager was asked for, whatever became of them.
async fn restarts(runtime: &Runtime<'_>) -> usize {
    let log = runtime.log().await;
    log.iter().filter(|row| row["op_kind"] == "restart").count()
}

/// What both services have told the administrators of the game.
pub(super) async fn alarms(game: &Game<'_>, runtime: &Runtime<'_>) -> Vec<Value> {
    // Each of these waits for its own service's outbox.
    runtime.notices().await;
    let mut intents = game.intents().await;
    intents.retain(|intent| intent["audience_kind"] == "admin_email");
    intents
}

async fn a_killed_engine_is_restarted_and_its_game_takes_orders_again(host: &Host) {
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    game.play_turn().await;
    let killed = runtime.container().await;

    runtime.signal(Signal::SIGKILL).await;

    is_replaced(&runtime, &killed).await;
    takes_an_order(&game).await;
    game.play_turn().await;
    assert_eq!(runtime.turn().await, 2);
    assert_eq!(restarts(&runtime).await, 1);
    assert_fields(alarms(&game, &runtime).await, json!([]));
}

async fn a_turn_whose_engine_is_killed_before_or_after_saving_it_is_played_once(host: &Host) {
    let image = boot_with_version(host, Flavour::Sound).await;
    for (fault, saved_turn) in [("hold", 0), ("hold_reply", 1)] {
        let (game, runtime) = registered(host, &fault.replace('_', "-"), &image).await;
        hold_first_turn(&game, &runtime, fault, saved_turn).await;

        runtime.signal(Signal::SIGKILL).await;

        game.reaches(json!({"status": "running", "current_turn": 1}))
            .await;
        // The new engine has a count of its own.
        assert_eq!(turn_calls(&runtime).await, 1 - saved_turn);
        assert_eq!(runtime.turn().await, 1);
        assert_fields(alarms(&game, &runtime).await, json!([]));
    }
}

async fn a_frozen_engine_is_replaced(host: &Host) {
    host.configure(&[
        ("PROBE_INTERVAL", "100ms"),
        ("PROBE_FAILURES_THRESHOLD", "1"),
        ("CONTAINER_STOP_TIMEOUT_SECONDS", "600"),
    ]);
    host.set("RECOVERY_DELAY", "3s");
    host.set("ENGINE_PROBE_TIMEOUT", "2s");
    let image = boot_with_version(host, Flavour::Stubborn).await;
    let (game, runtime) = registered(host, "g", &image).await;
    let (frozen, frozen_at) = (runtime.container().await, Utc::now());

    runtime.freeze().await;

    is_replaced(&runtime, &frozen).await;
    takes_an_order(&game).await;
    let log = runtime.log().await;
    let stop = log.iter().find(|row| row["op_kind"] == "stop").unwrap();
    assert!(time(&stop["started_at"]) >= frozen_at + TimeDelta::seconds(3));
    assert_fields(alarms(&game, &runtime).await, json!([]));
}

async fn an_engine_that_crashes_at_every_start_is_given_up_with_one_notification(host: &Host) {
    host.set("RECOVERY_MAX_RESTARTS", "2");
    let image = boot_with_version(host, Flavour::Switchable).await;
    let (game, runtime) = registered(host, "g", &image).await;
    runtime.crash_at_start(true);

    runtime.signal(Signal::SIGKILL).await;

    game.reaches(json!({"recovery": {"restarts": 2, "gave_up": true}}))
        .await;
    let alarms = alarms(&game, &runtime).await;
    assert_eq!(
        column(&alarms, "notification_type"),
        ["game.recovery_gave_up"]
    );
    assert!(alarms[0].to_string().contains("--broken"), "{}", alarms[0]);
    assert_eq!(restarts(&runtime).await, 2);

    runtime.crash_at_start(false);
    assert_eq!(game.restart().await.expect(200)["status"], "running");
    game.play_turn().await;
}

async fn a_game_that_the_lobby_stops_is_stopped_and_never_restarted(host: &Host) {
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    let (_, other) = registered(host, "other", &image).await;

    runtime.stop_job().await;

    game.becomes("stopped").await;
    // Another game's recovery proves that this one has had its chance.
    let killed = other.container().await;
    other.signal(Signal::SIGKILL).await;
    is_replaced(&other, &killed).await;
    assert_fields(
        runtime.record().await,
        json!({"status": "stopped", "desired_status": "stopped", "stop_reason": "cancelled"}),
    );
    assert_eq!(restarts(&runtime).await, 0);
    assert_fields(alarms(&game, &runtime).await, json!([]));
}

async fn after_a_reboot_every_game_plays_the_turn_that_it_missed_but_a_stopped_one(host: &Host) {
    let image = boot_with_version(host, Flavour::Sound).await;
    let (mut games, mut containers) = (Vec::new(), Vec::new());
    for name in ["a", "b", "c"] {
        let (game, runtime) = registered(host, name, &image).await;
        containers.push(runtime.container().await);
        games.push((game, runtime));
    }
    let (stopped, its_runtime) = registered(host, "stopped", &image).await;

    // The event of this stop goes with Redis's data, before the Game Master has read it.
    host.replica().kill();
    its_runtime.stop_job().await;
    its_runtime.reports("container_stopped").await;
    host.manager().kill();
    for container in &containers {
        host.signal_container(container, Signal::SIGKILL).await;
    }
    host.redis::<()>(&["FLUSHALL"]).await;
    host.sql(
        "UPDATE gamemaster.runtime_records SET next_generation_at = now() - interval '1 minute'",
    )
    .await;
    boot_both(host).await;

    for (game, runtime) in &games {
        game.reaches(json!({"status": "running", "current_turn": 1}))
            .await;
        takes_an_order(game).await;
        assert_eq!(runtime.turn().await, 1);
        assert_eq!(restarts(runtime).await, 1);
        assert_fields(alarms(game, runtime).await, json!([]));
    }
    assert_eq!(stopped.becomes("stopped").await["current_turn"], 0);
    assert_eq!(restarts(&its_runtime).await, 0);
    assert_fields(alarms(&stopped, &its_runtime).await, json!([]));
}
