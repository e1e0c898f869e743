//! Rollouts over many games that play meanwhile.

use super::*;
use crate::faults::seeded::SeededGames;

const FLEET: usize = 1000;
const SETTINGS: [(&str, &str); 3] = [
    ("JOB_MAX_ATTEMPTS", "2"),
    ("LOG_LEVEL", "info"),
    ("JOB_LEASE", "3s"),
];

/// Like [`Rollout::reaches`], for as long as it keeps moving. How long that takes depends on the machine.
async fn comes_to(rollout: &Rollout<'_>, state: &str) -> Value {
    let mut seen = rollout.read().await;
    while seen["state"] != state {
        assert_ne!(seen["state"], "halted", "{seen}");
        seen = eventually(&format!("the rollout to move on from {seen}"), async || {
            tokio::time::sleep(Duration::from_millis(200)).await;
            Some(rollout.read().await)
                .filter(|now| (&now["counts"], &now["state"]) != (&seen["counts"], &seen["state"]))
        })
        .await;
    }
    seen
}

/// Games that play every ten seconds, and that the Lobby knows.
async fn playing_fleet(app: &TestApp) -> SeededGames<'_> {
    let games = app.seed_games("g", FLEET).await;
    for id in &games.ids {
        app.game(id);
    }
    let playing =
        "turn_schedule = '@every 10s', next_generation_at = now() + random() * interval '10 s'";
    games.update(playing).await;
    games
}

async fn assert_no_turn_is_lost_or_doubled(app: &TestApp, ids: &[String]) {
    app.sql("UPDATE runtime_records SET turn_schedule = '@every 24h'")
        .await;
    app.until_none(
        "runtime_records WHERE status <> 'running' OR next_generation_at < now() + interval '1 h'",
    )
    .await;
    let games = "SELECT game_id, current_turn, (SELECT count(*) FROM operation_log WHERE game_id = r.game_id
                     AND op_kind = 'turn_generation' AND outcome = 'success') AS audited FROM runtime_records r";
    let games = app.rows(games).await;
    assert_eq!(games.len(), ids.len());
    for game in games {
        let turn = app.engine.turn(text(&game["game_id"])).unwrap();
        assert!(
            turn > 0 && game["current_turn"] == turn && game["audited"] == turn,
            "{game}: {turn}"
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn only_the_canaries_of_a_thousand_games_run_an_image_that_fails_its_turns() {
    let app = prepare(TestApp::alone(&SETTINGS).await).await;
    let games = playing_fleet(&app).await;

    let rollout = start(&app, BAD_TURNS, json!({})).await;

    let halted = rollout
        .settles("halted", counts(FLEET - 3, 0, 0, 3, 0))
        .await;
    assert!(
        text(&halted["halt_reason"]).contains("divides by zero"),
        "{halted}"
    );
    assert_no_turn_is_lost_or_doubled(&app, &games.ids).await;
    let patched = games
        .ids
        .iter()
        .filter(|id| app.runtime_manager.count(id, RuntimeOp::Patch) > 0);
    let mut patched: Vec<&str> = patched.map(String::as_str).collect();
    patched.sort_unstable();
    assert_eq!(patched.join(" "), rollout.ids("failed").await);
    assert_eq!(
        app.count(&format!(
            "runtime_records WHERE current_image_ref = '{IMAGE}'"
        ))
        .await,
        FLEET as u64
    );
    let alarms = app.alarm_types().await;
    assert_eq!(
        alarms
            .iter()
            .filter(|kind| *kind == "rollout.halted")
            .count(),
        1,
        "{alarms:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_thousand_games_are_each_patched_once_and_reverted_while_they_play_and_replicas_are_killed()
 {
    let app = TestApp::alone(
        &[
            SETTINGS.as_slice(),
            &[
                ("TURN_GENERATION_TIMEOUT", "5s"),
                ("ENGINE_CALL_TIMEOUT", "5s"),
                ("JOB_MAX_ATTEMPTS", "4"),
            ],
        ]
        .concat(),
    )
    .await;
    let app = prepare(app).await;
    app.add_replica().await;
    let games = playing_fleet(&app).await;
    let on = async |version: &str| {
        app.count(&format!(
            "runtime_records WHERE current_engine_version = '{version}'"
        ))
        .await
    };
    let kill_replicas_on_the_way_to = async |version: &str| {
        for done in [100, 400, 700] {
            loop {
                let before = on(version).await;
                if before >= done {
                    break;
                }
                until("a further patch", async || {
                    tokio::time::sleep(Duration::from_millis(200)).await;
                    on(version).await > before
                })
                .await;
            }
            app.crash_and_restart().await;
        }
    };
    let replacements = async || app.stream(HEALTH_EVENTS).await.len();

    let rollout = start(&app, GOOD, json!({})).await;
    kill_replicas_on_the_way_to(GOOD).await;
    comes_to(&rollout, "succeeded").await;

    assert_eq!(on(GOOD).await, FLEET as u64);
    assert_eq!(
        (
            app.count("jobs WHERE kind = 'patch'").await,
            replacements().await
        ),
        (FLEET as u64, FLEET)
    );

    rollout.act("revert").await.expect(200);
    kill_replicas_on_the_way_to(VERSION).await;

    assert_eq!(
        comes_to(&rollout, "reverted").await["counts"],
        counts(0, 0, 0, 0, FLEET)
    );
    assert_eq!(
        (on(VERSION).await, replacements().await),
        (FLEET as u64, 2 * FLEET)
    );
    assert_no_turn_is_lost_or_doubled(&app, &games.ids).await;
    assert_eq!(app.alarm_types().await, [""; 0]);
}

#[tokio::test(flavor = "multi_thread")]
async fn one_rollout_ends_an_incident_in_which_a_version_has_failed_two_hundred_turns() {
    let app = prepare(TestApp::alone(&SETTINGS).await).await;
    let (failed, spared) = (
        app.seed_games("failed", 200).await,
        app.seed_games("spared", 20).await,
    );
    let to_bad = start(&app, BAD_TURNS, json!({"canary": 0})).await;
    comes_to(&to_bad, "succeeded").await;
    // The games are on the bad version as if they had been born there.
    app.sql("DELETE FROM rollouts").await;
    failed.make_due().await;
    app.until_none(&format!(
        "runtime_records WHERE {} AND status <> 'generation_failed'",
        failed.rows
    ))
    .await;

    let rollout = start(&app, GOOD, json!({"from": BAD_TURNS, "retry_failed": true})).await;

    comes_to(&rollout, "succeeded").await;
    rollout.settles("succeeded", counts(0, 20, 200, 0, 0)).await;
    assert_eq!(
        app.count("runtime_records WHERE status = 'running' AND NOT skip_next_tick")
            .await,
        220
    );
    assert_eq!(
        (failed.calls(Op::Turn), spared.calls(Op::Turn)),
        (200 * 3, 0),
        "two failed calls, and one turn"
    );
    assert!(failed.ids.iter().all(|id| app.engine.turn(id) == Some(1)));
}
