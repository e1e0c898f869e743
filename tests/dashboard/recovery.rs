//! What an operator sees of a game whose engine dies.

use super::browser::Browser;
use crate::support::*;

const LAST_WORDS: &str =
    "loading the save\npanic: <img src=x onerror=alert(1)> no space left on device\n";

#[tokio::test]
async fn a_game_is_seen_to_recover_to_be_given_up_and_to_come_back() {
    let browser = Browser::start().await;
    let app = TestApp::with(&[("RECOVERY_MAX_RESTARTS", "2")]).await;
    app.connect_manager();
    let (game, manager) = (app.running_game("orion").await, &app.runtime_manager);
    let recovery = "[aria-label=Recovery]";
    manager.write_output("orion", LAST_WORDS);
    browser.open(&app, "/games/orion").await;
    browser
        .sees("[aria-label='Engine output']", "loading the save")
        .await;

    manager.set_fault("orion", RuntimeOp::Restart, Fault::Hold, Always);
    manager.kill("orion", Event::Published).await;
    browser.sees(recovery, "Recovering.").await;
    browser.sees(recovery, "restarted 1 time.").await;
    let death = "[aria-label='Last engine death']";
    browser.sees(death, "<img src=x onerror=alert(1)>").await;
    browser.sees(death, "exit code 137").await;
    browser.open(&app, "/games").await;
    browser.sees("tbody", "Recovering").await;
    browser.open(&app, "/").await;
    browser.sees("main", "1 game is recovering").await;

    manager.crash_starts("orion", Always);
    manager.clear_faults("orion");
    browser.sees("main", "Recovery gave up on 1 game").await;
    browser.sees(".failure", "1 restart job failed").await;
    browser.open(&app, "/games/orion").await;
    browser
        .sees(recovery, "Recovery gave up after 2 restarts")
        .await;
    browser
        .sees("[aria-label=History]", "Restart Failure Recovery")
        .await;

    manager.crash_starts("orion", Next(0));
    browser.click("Restart again").await;
    browser.click("Restart engine").await;
    game.becomes("running").await;
    browser.open(&app, "/").await;
    browser.sees("main", "Nothing needs repair").await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn a_turn_that_recovery_will_play_needs_no_repair() {
    let app = TestApp::start().await;
    let (owing, refused) = (
        app.running_game("owing").await,
        app.running_game("refused").await,
    );
    for op in [Op::Status, Op::Turn] {
        owing.fault(op, Fault::Down, Always);
    }
    owing.make_due().await;
    owing.becomes("generation_failed").await;
    refused.fail_turn().await;

    let failures = app.get_root("/dashboard/data/failures").await.expect(200);

    assert_fields(
        failures,
        json!({"groups": [{"game_id": "refused", "count": 1}]}),
    );
}
