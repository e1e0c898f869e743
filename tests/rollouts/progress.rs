//! A rollout of a good image, and what an operator and its games do meanwhile.

use super::*;

#[tokio::test]
async fn the_nearest_games_are_canaries_and_the_others_follow_once_each_has_played_a_turn() {
    let app = app().await;
    let games = games(&app, 5).await;
    games[4]
        .update("next_generation_at = now() + interval '10 minutes'")
        .await;

    let rollout = start(&app, GOOD, json!({"canary": 2, "batch_size": 2})).await;

    let waiting = rollout.settles("canary", counts(3, 2, 0, 0, 0)).await;
    assert_eq!(
        (rollout.ids("patched").await, rollout.ids("pending").await),
        ("g1 g5".into(), "g2 g3 g4".into())
    );
    let nearest = games[4].runtime().await["next_generation_at"].take();
    assert_fields(
        waiting["waiting_for"].clone(),
        json!({"first_turns": 2, "next_turn_at": nearest}),
    );
    games[4].play_turn().await;
    games[1].play_turn().await;
    rollout.takes_a_step().await;
    rollout.settles("canary", counts(3, 1, 1, 0, 0)).await;
    games[0].play_turn().await;
    let ended = rollout.settles("succeeded", counts(0, 3, 2, 0, 0)).await;

    assert!(time(&ended["finished_at"]) > time(&ended["created_at"]));
    for game in &games {
        assert_eq!(version_of(game).await, GOOD);
        assert_eq!(game.jobs("patch").await.len(), 1);
    }
    let name = format!("rollout:{}", rollout.id);
    assert_eq!(games[2].audit().await[1]["source_ref"], name);
    assert_eq!(
        column(&app.audit(&name).await, "op_kind"),
        ["rollout_start"]
    );
    assert_eq!(
        app.metric(
            r#"gamemaster_patch_outcomes_total{error_code="",outcome="success",trigger="rollout"}"#
        )
        .await,
        5.0
    );
    for game in &games[1..4] {
        game.play_turn().await;
    }
    rollout.settles("succeeded", counts(0, 0, 5, 0, 0)).await;
    app.until_none("rollouts WHERE advance_at IS NOT NULL")
        .await;
}

#[tokio::test]
async fn no_more_than_a_batch_is_patched_at_a_time_and_a_pause_begins_no_further_patch() {
    let app = app().await;
    let games = games(&app, 5).await;
    for game in &games {
        game.fault(Op::Status, Fault::Hold, Always);
    }
    let rollout = start(&app, GOOD, json!({"canary": 0, "batch_size": 2})).await;
    rollout.takes_a_step().await;
    assert_eq!(app.count("jobs WHERE kind = 'patch'").await, 2);

    assert_eq!(rollout.act("pause").await.expect(200)["state"], "paused");
    games.iter().for_each(Game::heal);

    rollout.settles("paused", counts(3, 2, 0, 0, 0)).await;
    rollout.takes_a_step().await;
    assert_eq!(app.count("jobs WHERE kind = 'patch'").await, 2);
    assert_eq!(rollout.act("resume").await.expect(200)["state"], "rolling");
    rollout.settles("succeeded", counts(0, 5, 0, 0, 0)).await;
    let audit = app.audit(&format!("rollout:{}", rollout.id)).await;
    assert_eq!(
        column(&audit, "op_kind"),
        ["rollout_start", "rollout_pause", "rollout_resume"]
    );
}

#[tokio::test]
async fn a_game_whose_turn_is_near_is_patched_right_after_that_turn() {
    let app = app().await;
    let games = games(&app, 2).await;
    games[0]
        .update("next_generation_at = now() + interval '110 s'")
        .await;

    let rollout = start(&app, GOOD, json!({"canary": 0})).await;

    rollout.settles("rolling", counts(1, 1, 0, 0, 0)).await;
    rollout.takes_a_step().await;
    assert_eq!(version_of(&games[0]).await, VERSION);
    games[0].play_turn().await;
    rollout.settles("succeeded", counts(0, 2, 0, 0, 0)).await;
    assert_eq!(
        games[0].jobs("turn_generation").await[0]["engine_version"],
        VERSION
    );
}

#[tokio::test]
async fn it_ends_and_its_counts_add_up_while_games_stop_finish_recover_and_register() {
    let app = app().await;
    let games = games(&app, 6).await;
    let rollout = start(&app, GOOD, json!({"canary": 1})).await;
    rollout.settles("canary", counts(5, 1, 0, 0, 0)).await;

    // The canary is stopped, and replaced. One game finishes, and one is stopped at the manager unnoticed.
    games[0].stop().await.expect(200);
    rollout.settles("canary", counts(4, 2, 0, 0, 0)).await;
    app.engine.set_rules("g3", Rules::TurnLimit(1)).unwrap();
    games[2].play_turn().await;
    app.runtime_manager.stop_on_request("g4", Event::Lost).await;
    app.runtime_manager
        .set_fault("g5", RuntimeOp::Restart, Fault::Hold, Always);
    app.runtime_manager.kill("g5", Event::Published).await;
    games[4].job_in("restart", "running").await;
    let newcomer = app.running_game("g7").await;
    games[1].play_turn().await;

    rollout.settles("rolling", counts(1, 3, 1, 0, 0)).await;
    assert_eq!(rollout.ids("pending").await, "g5");
    app.runtime_manager.clear_faults("g5");
    rollout.settles("succeeded", counts(0, 4, 1, 0, 0)).await;
    assert_eq!(rollout.ids("patched").await, "g1 g5 g6 g7");
    assert_eq!(version_of(&newcomer).await, GOOD);
    assert_eq!(app.runtime_manager.runtime("g4").status, "stopped");
    assert_eq!(app.alarm_types().await, [""; 0]);
}

#[tokio::test]
async fn a_revert_brings_back_the_games_that_are_still_where_it_put_them_even_to_a_deprecated_version()
 {
    let app = app().await;
    app.add_version("1.4.9").await.expect(201);
    let games = games(&app, 4).await;
    let rollout = start(&app, GOOD, json!({"canary": 1})).await;
    rollout.settles("canary", counts(3, 1, 0, 0, 0)).await;
    assert_eq!(rollout.act("promote").await.expect(200)["state"], "rolling");
    rollout.settles("succeeded", counts(0, 4, 0, 0, 0)).await;
    games[1].patch("1.4.9").await.expect(200);
    games[2].fail_turn().await;
    games[2].reaches(json!({"current_turn": 1})).await;
    app.delete(&format!("/engine-versions/{VERSION}"))
        .await
        .expect(204);
    let born_there = app.game("new");
    born_there
        .register_with("target_engine_version", GOOD)
        .await
        .expect(200);

    assert_eq!(
        rollout.act("revert").await.expect(200)["state"],
        "reverting"
    );

    rollout.settles("reverted", counts(0, 1, 0, 1, 2)).await;
    for (game, version) in games.iter().zip([VERSION, "1.4.9", VERSION, VERSION]) {
        assert_eq!(version_of(game).await, version, "{}", game.id);
    }
    assert_eq!(version_of(&born_there).await, GOOD);
    rollout.act("revert").await.refused(409, "conflict");
}

#[tokio::test]
async fn games_are_patched_while_the_queue_of_turns_is_paused() {
    let app = app().await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    game.make_due().await;
    game.job_in("turn_generation", "queued").await;

    let rollout = start(&app, GOOD, json!({})).await;

    rollout.settles("canary", counts(0, 1, 0, 0, 0)).await;
    app.resume_turns().await;
    rollout.settles("succeeded", counts(0, 0, 1, 0, 0)).await;
}

#[tokio::test]
async fn a_canary_that_is_paused_is_replaced() {
    let app = app().await;
    let games = games(&app, 3).await;
    let rollout = start(&app, GOOD, json!({"canary": 1})).await;
    rollout.settles("canary", counts(2, 1, 0, 0, 0)).await;

    games[0]
        .update("debug_clock = (SELECT jsonb_build_object('paused_by', min(name)) FROM workers)")
        .await;

    rollout.settles("canary", counts(1, 2, 0, 0, 0)).await;
    games[1].play_turn().await;
    rollout.settles("succeeded", counts(0, 2, 1, 0, 0)).await;
}
