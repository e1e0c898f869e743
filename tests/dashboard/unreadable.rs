//! What an operator sees of rows that this release cannot read.

use super::browser::Browser;
use crate::support::*;

#[tokio::test]
async fn an_unreadable_game_is_named_on_the_overview_and_marked_on_its_pages() {
    let browser = Browser::start().await;
    let app = TestApp::start().await;
    let game = app.running_game("orion").await;

    game.update("call_state = 'newer'").await;

    let card = "[aria-label='Cannot be read']";
    browser.open(&app, "/").await;
    browser.sees(card, "orion").await;
    browser.sees(card, "call_state").await;
    browser.open(&app, "/games").await;
    browser.sees("tbody", "Unreadable").await;
    browser.open(&app, "/games/orion").await;
    browser.sees("main", "cannot read call_state").await;

    game.stop().await.expect(200);
    browser.open(&app, "/").await;
    browser.sees("main", "Nothing needs repair").await;
}
