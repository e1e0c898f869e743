//! Players get back the time for which the service was down or their engine was away.

use crate::support::*;

const GRACE: (&str, &str) = ("DOWNTIME_GRACE", "2h");
const SHORT_THRESHOLD: (&str, &str) = ("DOWNTIME_THRESHOLD", "3s");

/// Kills the only replica, and leaves the database as if that had been `span` ago.
async fn go_down_for(app: &TestApp, span: &str) {
    until("a beat", async || app.count("uptime").await == 1).await;
    app.replica().kill();
    app.sql(&format!(
        "UPDATE uptime SET served_at = now() - interval '{span}';
         UPDATE runtime_records SET deadline_set_at = deadline_set_at - interval '{span}'"
    ))
    .await;
}

impl Game<'_> {
    /// As if the engine had been found away `span` ago.
    async fn is_away_for(&self, span: &str) {
        self.fault(Op::Status, Fault::Down, Always);
        self.report_health("probe_failed").await;
        self.becomes("engine_unreachable").await;
        self.backdate_absence(span).await;
    }

    async fn backdate_absence(&self, span: &str) {
        self.update(&format!("timing = jsonb_set(timing, '{{coming,away_since}}', to_jsonb(now() - interval '{span}'))")).await;
    }

    async fn comes_back(&self, app: &TestApp) -> Value {
        self.heal();
        self.report_health("probe_recovered").await;
        self.becomes("running").await;
        self.reviewed(app).await;
        self.runtime().await
    }
}

#[tokio::test]
async fn after_downtime_no_turn_is_played_before_the_players_have_had_that_time() {
    let app = TestApp::with(&[GRACE]).await;
    let mut games = Vec::new();
    for id in ["passed", "soon", "later"] {
        games.push(app.running_game(id).await);
    }
    let overdue = app.seed_games("overdue", 300).await;
    go_down_for(&app, "1 hour").await;
    overdue.make_due().await;
    games[0]
        .update("next_generation_at = now() - interval '30 minutes'")
        .await;
    games[1]
        .update("next_generation_at = now() + interval '10 minutes'")
        .await;

    tokio::join!(app.add_replica(), app.add_replica());

    app.until_none("uptime WHERE down_until IS NULL OR graced_through IS NOT NULL")
        .await;
    assert_eq!(
        app.count("runtime_records WHERE next_generation_at < now() + interval '55 minutes'")
            .await,
        0
    );
    for (game, hours) in games.iter().zip([1, 1, 24]) {
        assert_eq!(
            hours_to_next_turn(&game.runtime().await),
            hours,
            "{}",
            game.id
        );
    }
    games[0].order("alice").await.expect(200);
    let mut feed = games[0].feed().after("start").subscribe().await;
    assert_eq!(feed.next_deadline_change().await["reason"], "grace");
    assert_eq!(
        app.count("operation_log WHERE op_kind = 'grace'").await,
        302
    );

    // What is decided after the downtime owes nothing for it.
    app.another_game_plays_a_turn().await;
    games[1]
        .change_schedule(json!({"next_generation_at": Utc::now()}))
        .await
        .expect(200);
    games[1].reaches(json!({"current_turn": 1})).await;
    assert_eq!(overdue.calls(Op::Turn) + games[0].calls(Op::Turn), 0);
}

#[tokio::test]
async fn grace_is_off_unless_it_is_set_and_is_never_more_than_the_setting() {
    let app = TestApp::start().await;
    let game = app.running_game("g").await;
    go_down_for(&app, "9 hours").await;
    game.make_due().await;
    app.add_replica().await;
    game.reaches(json!({"current_turn": 1})).await;

    app.set(GRACE.0, GRACE.1);
    go_down_for(&app, "9 hours").await;
    game.make_due().await;
    app.add_replica().await;

    let graced = game
        .reaches(json!({"deadline_change": {"reason": "grace"}}))
        .await;
    assert_eq!((hours_to_next_turn(&graced), game.calls(Op::Turn)), (2, 1));
}

#[tokio::test]
async fn a_rolling_restart_and_a_short_blip_give_none() {
    let app = TestApp::with(&[GRACE]).await;
    let game = app.running_game("g").await;
    app.pause_turns().await;
    game.make_due().await;

    let old = app.replica();
    app.add_replica().await;
    old.signal(Signal::SIGTERM);
    old.exited().await;
    go_down_for(&app, "1 minute").await;
    app.add_replica().await;
    game.is_away_for("1 minute").await;
    game.comes_back(&app).await;
    app.resume_turns().await;

    game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(app.count("operation_log WHERE op_kind = 'grace'").await, 0);
}

#[tokio::test]
async fn a_database_that_is_down_locks_players_out_as_no_replica_does() {
    let app = TestApp::with_own_postgres(&[GRACE, SHORT_THRESHOLD]).await;
    let game = app.running_game("g").await;
    game.update("next_generation_at = now() + interval '3 seconds'")
        .await;

    app.database.server().crash().unwrap();
    tokio::time::sleep(Duration::from_secs(5)).await;
    app.database.server().restart().unwrap();
    let back_at = Utc::now();

    game.called(Op::Turn, 1).await;
    let given = app.engine.calls("g", Op::Turn)[0].arrived_at - back_at;
    assert!(given > TimeDelta::seconds(4), "{given}");
}

#[tokio::test]
async fn a_turn_whose_call_was_sent_before_the_downtime_is_not_put_off() {
    let app = TestApp::with(&[GRACE, ("JOB_LEASE", "2s")]).await;
    let game = app.running_game("g").await;
    game.hold_turn(Fault::HoldReply).await;
    until("the work", async || game.engine_tally().1 == 1).await;
    go_down_for(&app, "1 hour").await;

    app.add_replica().await;

    let played = game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(
        (hours_to_next_turn(&played), game.engine_tally()),
        (24, (1, 1))
    );
}

#[tokio::test]
async fn an_owed_turn_waits_for_as_long_as_its_engine_was_away() {
    let app = TestApp::with(&[GRACE]).await;
    let (game, other) = (app.running_game("g").await, app.running_game("other").await);
    game.fault(Op::Status, Fault::Down, Always);
    game.make_due().await;
    game.becomes("generation_failed").await;
    game.backdate_absence("1 hour").await;

    let back = game.comes_back(&app).await;

    other.play_turn().await;
    assert_eq!((hours_to_next_turn(&back), game.calls(Op::Turn)), (1, 0));
    game.order("alice").await.expect(200);
}

#[tokio::test]
async fn an_engine_that_keeps_dying_cannot_put_its_turn_off_for_ever() {
    let app = TestApp::with(&[GRACE]).await;
    let game = app.running_game("g").await;

    for round in 0..4 {
        assert_eq!(game.calls(Op::Turn), 0, "round {round}");
        game.is_away_for("1 hour").await;
        game.make_due().await;
        game.comes_back(&app).await;
    }

    game.reaches(json!({"current_turn": 1})).await;
    assert_eq!(app.count("operation_log WHERE op_kind = 'grace'").await, 3);
}
