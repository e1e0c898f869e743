//! Repairs through the death of a replica or of the manager.

use super::*;

async fn assert_rolled_back_once(game: &SavedGame<'_>, job: &str) {
    let job = game.host.ended_job(job).await;
    assert_eq!(job["state"], "succeeded", "{job}");
    assert_eq!(game.runtime.turn().await, 0);
    assert_eq!(game.mottos().await.1, "first");
    let told = game.intents().await;
    assert_eq!(
        column(&told, "notification_type"),
        ["game.turn.ready", "game.turn.rolled_back"]
    );
    // The present is the save from before the job, however often the manager was asked.
    assert_fields(
        game.snapshots().await,
        json!([{"cause": "rollback", "turn": 1}, {"turn": 0}]),
    );
    let present = json!({"snapshot_id": game.snapshot_before("rollback").await});
    assert_eq!(game.roll_back(present).await.expect(200)["current_turn"], 1);
}

/// A repeated restore brings the file back, so it is removed until the job has ended.
async fn release_until_ended(game: &SavedGame<'_>, job: &str) {
    until("the job's end", async || {
        let _ = std::fs::remove_file(game.file("hold"));
        !game.host.job(job).await["finished_at"].is_null()
    })
    .await;
}

#[tokio::test]
async fn a_rollback_outlives_its_replica() {
    let host = Host::with_processes().await;
    host.set("JOB_LEASE", "2s");
    let game = SavedGame::start(&host).await;
    game.play_with_switch("hold").await;
    let job = game.held_rollback().await;

    host.crash_and_restart().await;
    game.order("alice")
        .await
        .refused(409, "runtime_not_running");
    game.release_engine();

    assert_rolled_back_once(&game, &job).await;
}

#[tokio::test]
async fn a_rollback_outlives_the_manager_and_waits_for_it() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play_with_switch("hold").await;
    let job = game.held_rollback().await;

    host.manager().kill();
    let claims = format!("jobs WHERE id = {job} AND fence > 5 AND state = 'running'");
    until("more tries than attempts", async || {
        host.count(&claims).await == 1
    })
    .await;
    host.boot(&[]).await;
    release_until_ended(&game, &job).await;

    assert_rolled_back_once(&game, &job).await;
}

#[tokio::test]
async fn a_rollback_whose_replica_dies_at_any_write_ends_once() {
    for write in [
        "NEW.progress ->> 'step' = 'asked'",
        "NEW.progress ->> 'replaced_at' IS NOT NULL",
        "NEW.state = 'succeeded'",
    ] {
        let host = Host::with_processes().await;
        host.set("JOB_LEASE", "2s");
        let game = SavedGame::start(&host).await;
        game.play(&["first"]).await;
        let condition = format!("NEW.kind = 'rollback' AND {write}");
        host.break_writes_with("57P01", "UPDATE ON jobs", &condition)
            .await;
        let job = game.roll_back_to(0).enqueue().await;
        until(write, async || host.a_write_has_failed().await).await;

        host.replica().kill();
        host.mend_writes().await;
        host.add_replica().await;

        assert_rolled_back_once(&game, &job).await;
    }
}

#[tokio::test]
async fn a_purge_that_broke_off_after_the_save_is_finished_by_a_repeat() {
    let host = Host::with_processes().await;
    let game = SavedGame::start(&host).await;
    game.play(&["first"]).await;
    game.stop().await.expect(200);
    host.break_writes_with("57P01", "DELETE ON runtime_records", "true")
        .await;
    let purge = || game.purge().query("with_save", "true");
    purge().await.refused(503, "service_unavailable");
    assert!(!game.runtime.state_path().exists());
    assert_eq!(game.jobs("stop").await.len(), 1);

    host.mend_writes().await;
    purge().await.expect(204);

    game.read().await.refused(404, "runtime_not_found");
}

#[tokio::test]
async fn a_move_and_an_attach_outlive_their_replica() {
    let app = TestApp::with(&[("JOB_LEASE", "2s")]).await;
    let (moving, attaching) = (app.running_game("moving").await, app.game("attaching"));
    let races = ROSTER.map(|(_, race)| race);
    for engine in ["new-host", "attaching"] {
        app.engine.init(engine, &races).unwrap();
        app.engine
            .set_fault(engine, Op::Status, Fault::Hold, Next(1));
    }
    let jobs = [
        moving
            .move_to(&app.engine.endpoint("new-host"))
            .enqueue()
            .await,
        attaching.register_with("attach", true).enqueue().await,
    ];
    for engine in ["new-host", "attaching"] {
        in_time(
            "a status call",
            app.engine.wait_for_calls(engine, Op::Status, 1),
        )
        .await;
    }

    app.crash_and_restart().await;

    for job in jobs {
        assert_eq!(app.ended_job(&job).await["state"], "succeeded");
    }
    assert_eq!(attaching.calls(Op::Init), 0);
    moving.play_turn().await;
    assert_eq!(app.engine.turn("new-host"), Some(1));
}
