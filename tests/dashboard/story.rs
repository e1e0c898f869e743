//! An engine image is bad, and an operator who has only the dashboard puts it right.

use futures_util::future::join_all;

use super::browser::Browser;
use crate::rollouts;
use crate::support::*;

const FIXED: &str = "1.4.3";
const BROKEN_GAMES: usize = 12;
const ERROR: &str = "<img src=x onerror=document.title=1><b>bad build</b>";
const RACE: &str = "<script>alert(1)</script> & <i>Co";
const INJECTED: &str =
    "document.querySelectorAll('body img[src=x], body b, body script, td i').length";

#[tokio::test]
async fn an_operator_finds_the_cause_rolls_out_a_fix_and_no_game_skips_a_turn() {
    let browser = Browser::start().await;
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "2")]).await;
    browser.open(&app, "/").await;
    browser.sees("main", "Nothing needs repair").await;
    browser.sees("main", "No games yet").await;

    let games: Vec<_> = (0..BROKEN_GAMES)
        .map(|n| app.game(&format!("orion-{n}")))
        .collect();
    let members =
        json!([{"user_id": "alice", "race_name": RACE}, {"user_id": "bob", "race_name": "Borgs"}]);
    join_all(games.iter().map(async |game| {
        game.register_with("members", members.clone())
            .await
            .expect(200);
        game.fault(Op::Turn, Fault::Answer(500, ERROR.into()), Always);
        game.make_due().await;
    }))
    .await;
    let other = app.game_in("generation_failed").await;

    // The open page tells what failed and why, the largest group first.
    let cause = "12 turns failed on engine 1.4.2 engine_unreachable";
    browser.sees(".failure:first-of-type", cause).await;
    browser.sees(".failure:first-of-type", ERROR).await;
    browser
        .sees(
            ".failure:last-of-type",
            "1 turn failed on engine 1.4.2 engine_validation_error",
        )
        .await;
    browser
        .sees("[aria-label=Games]", "Generation failed 13")
        .await;
    browser
        .sees("[aria-label=Failures]", "13 jobs failed")
        .await;
    browser.sees("[aria-label=Workers]", "1 replica").await;
    assert_eq!(browser.eval(INJECTED).await, 0);

    browser.click("See jobs").await;
    browser.sees("tbody", ERROR).await;
    assert_eq!(
        browser.read("tbody .badge").await,
        ["Failed"; BROKEN_GAMES].join(" ")
    );
    assert_eq!(browser.eval(INJECTED).await, 0);

    let job = games[0].jobs("turn_generation").await.remove(0);
    browser.click(&format!("Turn #{}", text(&job["id"]))).await;
    browser.sees(".timeline", "Attempt 2 failed").await;
    assert_eq!(browser.read(".timeline").await.matches(ERROR).count(), 2);
    assert_eq!(browser.eval(INJECTED).await, 0);

    browser.click("orion-0").await;
    browser
        .sees("[aria-label=Players]", &format!("{RACE} alice 1 100"))
        .await;
    browser.sees(".failure", ERROR).await;
    assert_eq!(browser.eval(INJECTED).await, 0);

    browser.click("Versions").await;
    browser.click("Add version").await;
    browser.fill("version", "1.4").await;
    browser.fill("image_ref", "galaxy/game:1.4.3").await;
    browser.click("Add").await;
    browser.sees("dialog .refusal", "version").await;
    browser.fill("version", FIXED).await;
    browser.click("Add").await;
    browser
        .sees("tbody", "1.4.3 Active galaxy/game:1.4.3")
        .await;

    browser.click("Overview").await;
    games.iter().for_each(Game::heal);
    browser.click("Patch games…").await;
    browser.click("Start rollout").await;
    browser.sees(".heading", "1.4.2 to 1.4.3 Succeeded").await;
    browser.sees("[aria-label=Progress]", "Proven 13").await;
    for game in &games {
        assert_eq!(
            app.runtime_manager.runtime(&game.id).image_ref,
            "galaxy/game:1.4.3"
        );
    }

    browser.click("Overview").await;
    browser.sees("[aria-label=Games]", "Running 13").await;
    for game in &games {
        let runtime = game.becomes("running").await;
        assert_fields(
            runtime.clone(),
            json!({"current_turn": 1, "skip_next_tick": false, "current_engine_version": FIXED}),
        );
        assert_eq!(hours_to_next_turn(&runtime), 24);
        assert_eq!(
            game.engine_tally(),
            (3, 1),
            "two failed calls, and one turn"
        );
    }
    assert_eq!(other.runtime().await["current_turn"], 1);
    browser.sees("main", "Nothing needs repair").await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn retry_all_mends_one_group_of_failures_and_leaves_the_others() {
    let browser = Browser::start().await;
    let app = TestApp::with(&[("JOB_MAX_ATTEMPTS", "1")]).await;
    let games = [app.running_game("a").await, app.running_game("b").await];
    for game in &games {
        game.hold_turn(Fault::fail(500)).await;
        game.becomes("generation_failed").await;
    }
    let other = app.game_in("generation_failed").await;
    browser.open(&app, "/").await;
    browser
        .sees(".failure:first-of-type", "2 turns failed")
        .await;

    browser.click("Retry all").await;
    browser.sees("dialog", "Retry 2 turns?").await;
    browser.click("Retry all").await;
    browser.sees("#toasts", "Retried 2 jobs").await;
    browser.sees("[aria-label=Games]", "Running 2").await;
    browser
        .sees(".failure:first-of-type", "1 turn failed")
        .await;
    assert_eq!(other.runtime().await["status"], "generation_failed");

    app.add_version(FIXED).await.expect(201);
    other.patch(FIXED).await.expect(200);
    browser
        .sees(".failure:first-of-type", "1 of 1 patched")
        .await;
    browser.click("generation_failed").await;
    browser.click("Retry turn").await;
    browser.click("Retry").await;
    browser.sees(".summary", "Turn 1").await;
    browser.click("Overview").await;
    browser.sees("main", "Nothing needs repair").await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn an_operator_sees_why_a_rollout_has_halted_and_reverts_it() {
    let browser = Browser::start().await;
    let app = rollouts::prepare(TestApp::with(&[("JOB_MAX_ATTEMPTS", "1")]).await).await;
    let games = rollouts::games(&app, 3).await;
    browser.open(&app, "/versions").await;

    browser.click("Patch games…").await;
    browser.choose("version", rollouts::GOOD).await;
    browser.fill("canary", "2").await;
    browser.click("Start rollout").await;
    browser
        .sees(
            "[aria-label=Progress]",
            "Waiting for 2 canaries; the nearest turn is in 59 min",
        )
        .await;
    games[0].hold_turn(Fault::Answer(500, ERROR.into())).await;

    browser.sees(".heading", "Halted").await;
    browser.sees("[aria-label=Failures]", ERROR).await;
    browser.sees("tbody", "g1 Failed Canary").await;
    assert_eq!(browser.eval(INJECTED).await, 0);
    browser.click("Overview").await;
    browser.sees("main", "is in the state halted").await;
    browser.click("See rollout #1").await;
    browser.click("Revert").await;
    browser.sees("dialog", "Revert rollout #1?").await;
    browser.click("Revert").await;
    browser.sees(".heading", "Reverted").await;
    browser.click("Rollouts").await;
    browser
        .sees("tbody", "1 pending, 1 failed, 1 reverted")
        .await;
    browser.expect_a_clean_console().await;
}
