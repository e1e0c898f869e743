//! Signing in, behind nginx under a prefix and with two replicas.

use super::browser::{Browser, ENTER, PLAIN_HOST};
use crate::access::proxy::{Nginx, PREFIX};
use crate::access::{TokensFile, assert_no_token_in, line, token_of};
use crate::support::*;

fn url(nginx: &Nginx, path: &str) -> String {
    format!("http://{PLAIN_HOST}:{}{PREFIX}{path}", nginx.addr.port())
}

async fn sign_in(browser: &Browser, name: &str) {
    browser.fill("token", &token_of(name)).await;
    browser.press(ENTER).await;
}

#[tokio::test]
async fn a_viewer_looks_an_operator_acts_and_a_withdrawn_token_signs_out() {
    let browser = Browser::start().await;
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let (one, other) = (tokens.replica(&app).await, tokens.replica(&app).await);
    let nginx = Nginx::before(&[&one, &other]).await;
    let game = app.running_game("orion").await;
    let job = game.failed_turn().await;

    browser.visit(&url(&nginx, "/#/games/orion")).await;
    sign_in(&browser, "nobody").await;
    browser.sees(".sign-in", "the token is unknown").await;
    sign_in(&browser, "gateway").await;
    browser.sees(".sign-in", "role viewer or operator").await;
    sign_in(&browser, "viewer").await;
    browser.sees("[aria-label=Players]", "Borgs").await;
    assert_eq!(browser.eval("document.cookie").await, "");

    for (page, content) in [
        ("/games/orion", "Borgs"),
        ("/", "Needs repair"),
        ("/jobs?state=failed", "orion"),
        (&format!("/jobs/{job}"), "Attempt"),
        ("/games", "orion"),
        ("/versions", IMAGE),
    ] {
        browser.visit(&url(&nginx, &format!("/#{page}"))).await;
        browser.sees("main", content).await;
        let controls = "document.querySelectorAll('main :is(button, [type=checkbox])').length";
        assert_eq!(browser.eval(controls).await, 0, "{page}");
    }
    browser.reload().await;
    browser.sees("#account", "viewer").await;
    browser.click("Sign out").await;

    sign_in(&browser, "operator").await;
    browser.sees("#account", "operator").await;
    game.heal();
    browser.visit(&url(&nginx, "/#/games/orion")).await;
    browser.click("Retry turn").await;
    browser.click("Retry").await;
    game.reaches(json!({"current_turn": 1})).await;

    tokens.save(line("viewer", "viewer"));
    browser.sees(".sign-in", "Your sign-in has ended").await;
    assert_no_token_in(text(&browser.eval("location.href").await));
    assert_no_token_in(&(one.output() + &other.output()));
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn swagger_ui_sends_a_token_and_keeps_the_prefix() {
    let browser = Browser::start().await;
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let nginx = Nginx::before(&[&*tokens.replica(&app).await]).await;

    let page = "/docs#/Versions/listEngineVersions";
    browser.visit(&url(&nginx, page)).await;
    browser.click("Authorize").await;
    browser.sees(".auth-container", "Value").await;
    let field = "document.querySelector('.auth-container input').focus()";
    browser.eval(field).await;
    browser.press(&(token_of("viewer") + ENTER)).await;
    browser.sees(".auth-container", "Authorized").await;
    browser.click("Close").await;
    browser.click("Try it out").await;
    browser.click("Execute").await;

    browser.sees(".live-responses-table", IMAGE).await;
}
