//! Both services together, with the test in the Lobby's place and in an operator's. Recovery is
//! off unless a test needs it, so that each restart is the test's own.

use super::support::*;

on_every_driver!(
    a_game_is_started_played_patched_killed_restarted_stopped_and_cleaned_up,
    the_game_masters_patch_sees_through_a_slow_pull_and_a_slow_stop,
    a_patch_to_a_broken_image_is_undone_and_the_manager_tells_of_it_once,
    a_patch_to_an_image_that_cannot_read_the_save_is_undone_and_told_of_once,
    a_patch_ends_on_one_image_when_the_manager_is_killed_in_it,
);

const NEXT: &str = "1.4.3";

/// A registered game on `current`, whose Game Master knows `next` as [`NEXT`].
async fn game<'a>(host: &'a Host, current: &str, next: &str) -> (Game<'a>, Runtime<'a>) {
    host.set("AUTO_RECOVERY", "false");
    game_with_recovery(host, current, next).await
}

async fn game_with_recovery<'a>(
    host: &'a Host,
    current: &str,
    next: &str,
) -> (Game<'a>, Runtime<'a>) {
    host.boot(&[]).await;
    host.add_replica_on_the_manager().await;
    for (version, image) in [(VERSION, current), (NEXT, next)] {
        let body = json!({"version": version, "image_ref": image});
        host.post("/engine-versions").json(body).await.expect(201);
    }

    let runtime = host.runtime("g");
    let resolved = host
        .get(&format!("/engine-versions/{VERSION}/image-ref"))
        .await
        .expect(200);
    runtime.start_job(text(&resolved["image_ref"])).await;
    let result = host.results(1).await.remove(0);
    assert_eq!(result["outcome"], "success", "{result}");
    let game = host.game(&runtime.id);
    game.register_with("engine_endpoint", text(&result["engine_endpoint"]))
        .await
        .expect(200);
    (game, runtime)
}

async fn a_game_is_started_played_patched_killed_restarted_stopped_and_cleaned_up(host: &Host) {
    let next = host.image(NEXT).await;
    let (game, runtime) = game(host, &host.image(VERSION).await, &next).await;
    game.play_turn().await;
    game.play_turn().await;

    let patched = game.patch(NEXT).await.expect(200);
    assert_fields(
        patched,
        json!({"status": "running", "current_turn": 2, "current_image_ref": next}),
    );
    assert_eq!(runtime.running_image().await, next);
    game.play_turn().await;
    assert_eq!(runtime.turn().await, 3);

    runtime.signal(Signal::SIGKILL).await;
    game.reaches(json!({"status": "engine_unreachable", "engine_health": "container_exited"}))
        .await;
    assert_eq!(game.restart().await.expect(200)["status"], "running");
    game.command("alice").await.expect(200);
    game.play_turn().await;
    assert_eq!(runtime.turn().await, 4);

    assert_eq!(game.stop().await.expect(200)["status"], "stopped");
    assert!(!runtime.engine_listens().await);
    assert_eq!(runtime.cleanup().await.expect(200)["status"], "removed");
    assert_eq!(host.containers().await.len(), 0);
    assert_ne!(runtime.state_path().read_dir().unwrap().count(), 0);
}

async fn the_game_masters_patch_sees_through_a_slow_pull_and_a_slow_stop(host: &Host) {
    host.set("RTM_INTERNAL_TIMEOUT", "1s");
    host.configure(&[("CONTAINER_STOP_TIMEOUT_SECONDS", "4")]);
    let next = host.image(NEXT).await;
    let (game, runtime) = game(
        host,
        &host.image_of(Flavour::Stubborn, VERSION).await,
        &next,
    )
    .await;
    game.play_turn().await;
    let gate = host.images().map(|images| &images.gate);
    gate.inspect(|gate| gate.shut());

    let job = game
        .patch(NEXT)
        .header("x-request-id", "slow-patch")
        .enqueue()
        .await;
    if let Some(gate) = gate {
        gate.holds_a_pull().await;
        // It reads the record once before its call, and again when that has timed out.
        let is_read = |line: &&str| line.contains(r#""GET""#) && line.contains("slow-patch");
        let reads = || host.manager().output().lines().filter(is_read).count();
        until("the Game Master to poll", async || reads() > 2).await;
        assert_eq!(runtime.turn().await, 1);
        gate.open();
    }

    assert_eq!(host.ended_job(&job).await["state"], "succeeded");
    assert_fields(
        game.runtime().await,
        json!({"status": "running", "current_image_ref": next}),
    );
    game.play_turn().await;
    assert_eq!(runtime.turn().await, 2);
    assert_eq!(
        column(&runtime.health().await, "event_type"),
        ["container_started"; 2]
    );
}

async fn a_patch_to_a_broken_image_is_undone_and_the_manager_tells_of_it_once(host: &Host) {
    let message = assert_is_undone(host, Flavour::Broken, "runtime.container_start_failed").await;
    assert!(
        message.contains("container_start_failed") && message.contains("--broken"),
        "{message}"
    );
}

async fn a_patch_to_an_image_that_cannot_read_the_save_is_undone_and_told_of_once(host: &Host) {
    host.set("TURN_GENERATION_TIMEOUT", "3s");
    let message = assert_is_undone(host, Flavour::Flawed("bad-save"), "game.patch_failed").await;
    assert!(
        message.contains("cannot read the saved game") && message.contains("listening on"),
        "{message}"
    );
}

/// Gives the patch's error.
async fn assert_is_undone(host: &Host, flavour: Flavour, alarm: &str) -> String {
    let (sound, bad) = (
        host.image(VERSION).await,
        host.image_of(flavour, NEXT).await,
    );
    let (game, runtime) = game(host, &sound, &bad).await;
    game.play_turn().await;

    let job = host.ended_job(&game.patch(NEXT).enqueue().await).await;

    assert_fields(
        game.runtime().await,
        json!({"status": "running", "current_image_ref": sound}),
    );
    game.play_turn().await;
    assert_eq!(
        (runtime.running_image().await, runtime.turn().await),
        (sound.into(), 2.into())
    );
    runtime.notices().await;
    assert_eq!(host.alarm_types().await, [alarm]);
    text(&job["error_message"]).to_owned()
}

async fn a_patch_ends_on_one_image_when_the_manager_is_killed_in_it(host: &Host) {
    let addr = format!("127.0.0.1:{}", galaxy_sandbox::stores::free_port().unwrap());
    host.configure(&[("INTERNAL_HTTP_ADDR", &addr), ("GAME_LEASE_TTL", "3s")]);
    let (old, new) = (
        host.image(VERSION).await,
        host.image_of(Flavour::Switchable, NEXT).await,
    );
    let (game, runtime) = game_with_recovery(host, &old, &new).await;
    game.play_turn().await;
    let hold = runtime.state_path().join("hold");
    std::fs::write(&hold, "").unwrap();
    let first = runtime.container().await;
    let job = game.patch(NEXT).enqueue().await;
    until("the new container", async || {
        host.containers().await.iter().any(|id| *id != first)
    })
    .await;

    // The manager stays away until the job has spent its attempts, and the new engine comes up meanwhile.
    host.manager().kill();
    std::fs::remove_file(hold).unwrap();
    assert_eq!(host.ended_job(&job).await["state"], "failed");
    host.boot(&[]).await;

    until("the old image", async || {
        let record = runtime.record().await;
        has_fields(&record, &json!({"status": "running", "image_ref": old}))
            && record["container_id"] != first
    })
    .await;
    game.reaches(json!({"status": "running", "current_image_ref": old}))
        .await;
    game.play_turn().await;
    assert_eq!(
        (runtime.running_image().await, runtime.turn().await),
        (old.into(), 2.into())
    );
    assert_eq!(host.alarm_types().await, ["game.patch_failed"]);
}
