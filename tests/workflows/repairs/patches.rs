//! The save of a patch that fails.

use std::fs;

use super::*;

/// A game with an order waiting, and a patch whose new engine has written over the save and is
/// about to fail.
async fn rewritten_by_a_patch(host: &Host) -> (SavedGame<'_>, String) {
    let game = SavedGame::start(host).await;
    game.add_next_version(Flavour::Switchable).await;
    game.play(&["first"]).await;
    game.order_motto("second").await.expect(200);
    // The snapshot gets this file too, so the test has to remove it from what is restored.
    fs::write(game.file("hold"), "").unwrap();
    let job = game.patch(NEXT).enqueue().await;
    until("the snapshot", async || game.snapshots().await.len() == 2).await;
    fs::write(game.file("state.json"), "a format of tomorrow").unwrap();
    game.runtime.crash_at_start(true);
    (game, job)
}

async fn end_of(game: &SavedGame<'_>, job: &str) -> Value {
    eventually("the job's end", async || {
        let _ = fs::remove_file(game.file("hold"));
        Some(game.host.job(job).await).filter(|job| !job["finished_at"].is_null())
    })
    .await
}

async fn assert_is_back(game: &SavedGame<'_>, job: Value) {
    assert!(
        text(&job["error_message"]).ends_with("the game stays on 1.4.2"),
        "{job}"
    );
    assert_fields(
        game.game.runtime().await,
        json!({"status": "running", "current_engine_version": VERSION}),
    );
    assert!(text(&game.runtime.running_image().await).ends_with(VERSION));
    assert_eq!(game.mottos().await, mottos("first", "second"));
    game.runtime.notices().await;
    assert_eq!(game.host.alarm_types().await.len(), 1);
}

#[tokio::test]
async fn a_save_that_a_failed_patch_has_rewritten_goes_back_with_the_old_image() {
    let host = Host::with_processes().await;
    let (game, job) = rewritten_by_a_patch(&host).await;

    assert_is_back(&game, end_of(&game, &job).await).await;
}

#[tokio::test]
async fn the_save_goes_back_although_the_manager_is_killed_in_the_patch() {
    let host = Host::with_processes().await;
    let (game, job) = rewritten_by_a_patch(&host).await;

    host.manager().kill();
    let given_up = format!("jobs WHERE id = {job} AND progress ->> 'failed' IS NOT NULL");
    until("the patch to be given up", async || {
        host.count(&given_up).await == 1
    })
    .await;
    host.boot(&[]).await;

    assert_is_back(&game, end_of(&game, &job).await).await;
}

#[tokio::test]
async fn the_save_is_left_alone_beside_an_older_replica() {
    let host = Host::with_processes().await;
    let (game, job) = rewritten_by_a_patch(&host).await;
    host.older_replica_arrives().await;

    assert_eq!(end_of(&game, &job).await["state"], "failed");

    assert_eq!(
        fs::read(game.file("state.json")).unwrap(),
        b"a format of tomorrow"
    );
}

#[tokio::test]
async fn without_its_snapshot_the_old_image_still_goes_back_and_the_error_says_so() {
    let host = Host::with_processes().await;
    let store = host.root().with_file_name("snapshots");
    host.configure(&[("SNAPSHOT_STORE", &format!("file://{}", store.display()))]);
    let game = SavedGame::start(&host).await;
    game.add_next_version(Flavour::Broken).await;
    fs::write(&store, "no folder").unwrap();

    let failure = game.patch(NEXT).await.refused(503, "service_unavailable");

    assert!(
        failure.contains("stays on 1.4.2; its save from before the patch was not put back"),
        "{failure}"
    );
    assert_eq!(game.play_turn().await["status"], "running");
}

#[tokio::test]
async fn going_back_after_a_patch_has_committed_keeps_the_orders_since() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.add_next_version(Flavour::Sound).await;
    game.patch(NEXT).await.expect(200);
    game.order_motto("on the new engine").await.expect(200);

    game.patch(VERSION).await.expect(200);

    assert_eq!(game.mottos().await.1, "on the new engine");
}

#[tokio::test]
async fn an_outage_of_the_managers_database_is_not_held_against_the_image() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    let next = game.add_next_version(Flavour::Sound).await;
    // The connection ends as the new engine is first recorded. A sequence outlasts that rollback.
    host.sql(&format!(
        "CREATE SEQUENCE rtmanager.tries;
         CREATE FUNCTION rtmanager.end_connection() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
             IF nextval('rtmanager.tries') = 1 THEN PERFORM pg_terminate_backend(pg_backend_pid()); END IF;
             RETURN NEW;
         END $$;
         CREATE TRIGGER outage BEFORE UPDATE ON rtmanager.runtime_records
             FOR EACH ROW WHEN (NEW.image_ref = '{next}') EXECUTE FUNCTION rtmanager.end_connection()"
    ))
    .await;

    game.patch(NEXT).await.expect(200);

    assert_eq!(game.runtime.running_image().await, next);
    assert_eq!(host.count("rtmanager.tries WHERE last_value > 1").await, 1);
    assert_eq!(game.intents().await.len(), 0);
}
