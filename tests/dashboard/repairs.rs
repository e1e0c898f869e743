//! A game's snapshots and repairs, on its page.

use super::browser::Browser;
use crate::support::*;
use crate::workflows::repairs::{Host, SavedGame};

#[tokio::test]
async fn a_game_whose_save_is_lost_is_offered_its_last_snapshot() {
    let browser = Browser::start().await;
    let host = Host::with_processes().await;
    // For this long, an engine without a game is taken to be loading it.
    host.set("TURN_GENERATION_TIMEOUT", "5s");
    let game = SavedGame::start(&host).await;
    game.play(&["first", "second"]).await;
    browser.open(&host, &format!("/games/{}", game.id)).await;
    browser.sees("[aria-label=Snapshots]", "1 Turn").await;

    game.lose_save().await;
    browser
        .sees("[aria-label=Rollback]", "The last snapshot has turn 1")
        .await;
    browser.click("Roll back to the last snapshot").await;
    browser
        .sees("dialog", "Turn 2 is undone. Every order sent since")
        .await;
    browser.fill("reason", "<b>Disk</b>").await;
    browser.click("Roll back to turn 1").await;

    game.reaches(json!({"status": "running", "current_turn": 1}))
        .await;
    browser
        .sees("[aria-label=History]", "Current turn: 2 → 1")
        .await;
    browser
        .sees("[aria-label=History]", "Reason: <b>Disk</b>")
        .await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn a_race_is_handed_over_and_an_ended_game_is_purged() {
    let browser = Browser::start().await;
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;
    browser.open(&app, "/games/orion").await;

    browser.click("Hand over").await;
    browser.choose("race", "Borgs").await;
    browser.fill("user_id", "dave").await;
    browser.click("Hand the race over").await;
    browser.sees("[aria-label=Players]", "Borgs dave").await;

    game.stop().await.expect(200);
    game.events().await;
    browser.click("Purge").await;
    browser.sees("dialog", "This cannot be undone.").await;
    browser.click("Purge game").await;
    browser.sees("main", "No games yet").await;
}
