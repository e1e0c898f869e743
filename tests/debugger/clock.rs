//! Pause and time scale, across replicas.

use super::*;

#[tokio::test]
async fn every_replica_holds_a_paused_game_and_resuming_plays_one_turn() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    debugged.add_replica_without_debugger().await;

    assert_eq!(client.pause(true).await["paused"], true);
    game.update("next_generation_at = now() - interval '5 days'")
        .await;
    debugged.app.another_game_plays_a_turn().await;
    assert_eq!(game.jobs("turn_generation").await.len(), 0);
    assert_eq!(client.snapshot().await["debugger"]["paused"], true);
    game.command("bob").await.expect(200);
    let shown = debugged.app.get_root("/dashboard/data/clock");
    let shown = shown.query("game_id", "chess").await.expect(200);
    assert_eq!(shown, json!({"paused": true, "time_scale": 1.0}));
    let counts = debugged.app.get_root("/dashboard/data/games").await;
    assert_eq!(counts.expect(200)["overdue"], 0);

    assert_eq!(client.pause(false).await["paused"], false);
    let runtime = game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(hours_to_next_turn(&runtime), 24);
    let audited = game.audit().await;
    let kinds = ["debugger_pause", "debugger_resume", "turn_generation"];
    assert_eq!(column(&audited[1..], "op_kind"), kinds);
}

#[tokio::test]
async fn a_pause_also_holds_a_turn_that_is_already_queued() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    let app = &debugged.app;
    app.sql("INSERT INTO paused_queues VALUES ('turns', now())")
        .await;
    game.make_due().await;
    let queued = async || game.jobs("turn_generation").await.pop();
    let job = eventually("the turn to be queued", queued).await;

    client.pause(true).await;
    app.sql("DELETE FROM paused_queues").await;

    let job = app.ended_job(job["id"].to_string().trim_matches('"')).await;
    assert_eq!(job["state"], "cancelled");
    assert_eq!(game.calls(Op::Turn), 0);
    client.pause(false).await;
    game.reaches(json!({"current_turn": 1})).await;
}

#[tokio::test]
async fn a_time_scale_moves_this_tick_and_each_later_one_until_it_is_undone() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    let scheduled = game.runtime().await["next_generation_at"].take();

    assert_eq!(hours_to_next_turn(&client.scale(4.0).await), 6);
    assert_eq!(hours_to_next_turn(&client.scale(0.5).await), 48);
    assert_eq!(client.snapshot().await["debugger"]["time_scale"], 0.5);
    assert_eq!(client.scale(1.0).await["next_generation_at"], scheduled);

    client.scale(8.0).await;
    assert_eq!(hours_to_next_turn(&game.play_turn().await), 3);
    assert_eq!(hours_to_next_turn(&game.force().await.expect(200)), 6);
    assert_eq!(hours_to_next_turn(&client.scale(1.0).await), 48);

    // The wait is a share of the whole day, however near the schedule's own tick is.
    let soon = Utc::now() + TimeDelta::minutes(10);
    game.update(&soon.format("turn_schedule = '%M %H * * *'").to_string())
        .await;
    client.scale(2.0).await;
    assert_eq!(hours_to_next_turn(&game.play_turn().await), 12);

    client.scale(100_000.0).await;
    until("the daily game to play by itself", async || {
        game.calls(Op::Turn) >= 5
    })
    .await;
}

#[tokio::test]
async fn pause_and_time_scale_outlast_the_session_and_lapse_with_the_process() {
    let debugged = Debugged::start().await;
    let (paused, mut pauser) = debugged.game("paused").await;
    let (slowed, mut slower) = debugged.game("slowed").await;
    let scheduled = slowed.runtime().await["next_generation_at"].take();
    pauser.pause(true).await;
    slower.scale(0.01).await;
    drop((pauser, slower));
    paused.make_due().await;
    debugged.add_replica_without_debugger().await;
    debugged.app.another_game_plays_a_turn().await;
    assert_eq!(paused.calls(Op::Turn), 0);
    assert_eq!(hours_to_next_turn(&slowed.runtime().await), 2400);

    debugged.app.replica().kill();

    paused.reaches(json!({"current_turn": 1})).await;
    slowed
        .reaches(json!({"next_generation_at": scheduled}))
        .await;
    assert_eq!(hours_to_next_turn(&slowed.play_turn().await), 24);
    for game in [paused, slowed] {
        assert_eq!(game.audit().await[2]["op_kind"], "debugger_lapse");
    }
}

#[tokio::test]
async fn slowing_down_from_the_shortest_wait_does_not_put_the_tick_off_for_days() {
    let debugged = Debugged::start().await;
    let (game, mut client) = debugged.game("chess").await;
    client.pause(true).await;
    game.update("next_generation_at = now() + interval '1 minute'")
        .await;

    client.scale(100_000.0).await;
    let slowed = client.scale(0.01).await;

    // One minute at this scale lasts a hundred.
    assert!(hours_to_next_turn(&slowed) <= 2, "{slowed}");
}

#[tokio::test]
async fn a_pause_outlasts_an_outage_that_silenced_every_replica() {
    let debugged = Debugged::start().await;
    let (_game, mut client) = debugged.game("chess").await;
    let (app, debugger) = (&debugged.app, debugged.app.replica());
    let other = debugged.add_replica_without_debugger().await;
    let sweeper = |msg: &str| json!({"duty": "debug clock sweeper", "msg": msg});
    client.pause(true).await;

    app.sql("ALTER TABLE workers RENAME TO away").await;
    other.logs(sweeper("a background duty failed")).await;
    // The other replica is to be the first that is back.
    debugger.signal(Signal::SIGSTOP);
    app.sql("UPDATE away SET seen_at = now() - interval '1 minute'")
        .await;
    app.sql("ALTER TABLE away RENAME TO workers").await;
    other.logs(sweeper("a background duty works again")).await;
    debugger.signal(Signal::SIGCONT);

    assert_eq!(client.snapshot().await["debugger"]["paused"], true);
}
