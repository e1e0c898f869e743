//! What an operator sees of holds, postponements and readiness.

use super::browser::Browser;
use crate::support::*;

#[tokio::test]
async fn a_game_is_held_released_and_postponed_and_its_page_says_why() {
    let browser = Browser::start().await;
    let app = TestApp::start().await;
    let game = app.early_game("orion").await;
    game.ready("bob", 1).await.expect(200);
    let reason = "<img src=x onerror=alert(1)> holidays";
    browser.open(&app, "/games/orion").await;
    browser.sees(".summary", "1 of 3 are ready").await;
    browser.sees("[aria-label=Players]", "Borgs Ready").await;

    browser.click("Hold").await;
    browser.fill("reason", reason).await;
    browser.click("Hold game").await;
    browser
        .sees(
            "[aria-label=Hold]",
            &format!("Held: {reason}. Operator has held it"),
        )
        .await;
    browser.open(&app, "/games").await;
    browser.sees("tbody", "Held").await;

    browser.click("Postpone turns").await;
    browser
        .eval("document.querySelector('[name=until]').value = '2090-01-01T12:00'")
        .await;
    browser.fill("reason", "New disks").await;
    browser.click("Move the deadlines").await;
    browser.sees("#toasts", "Moved 1 deadline.").await;

    browser.open(&app, "/games/orion").await;
    browser.click("Release").await;
    browser.click("Release game").await;
    browser.sees(".summary", "2090-01-01 12:00:00 UTC").await;
    browser.sees(".summary", "Postponed: New disks").await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn a_games_page_says_why_it_is_not_moving() {
    let (browser, app) = (Browser::start().await, TestApp::start().await);
    app.running_game("g").await;
    browser.open(&app, "/games/g").await;
    browser
        .sees(
            "[aria-label='Right now']",
            "Turn 1 is not due yet. The wait ends in",
        )
        .await;

    app.post("/queues/turns/pause").await.expect(204);

    browser
        .sees(
            "[aria-label='Right now'] code",
            "gamemaster queues resume turns",
        )
        .await;
    browser.expect_a_clean_console().await;
}
