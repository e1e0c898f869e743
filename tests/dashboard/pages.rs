//! What each page lets an operator do, and how it behaves while the world changes.

use super::browser::{Browser, ENTER, ESCAPE, TAB};
use crate::support::*;

#[tokio::test]
async fn a_games_page_asks_before_it_acts_and_follows_the_feed() {
    let browser = Browser::start().await;
    let app = TestApp::start().await;
    app.add_version("1.4.3").await.expect(201);
    let game = app.running_game("orion").await;
    app.running_game("vega").await;

    // By keyboard alone: search, open, and back out of a question.
    browser.open(&app, "/games").await;
    browser.sees("tbody", "vega").await;
    browser.press("/ori").await;
    until("the search", async || {
        browser.read("tbody .lead").await == "orion"
    })
    .await;
    browser.press(&[TAB, TAB, TAB, ENTER].concat()).await;
    browser.sees("h1", "orion").await;
    browser.press(&[TAB, TAB, ENTER].concat()).await;
    browser.sees("dialog", "Force turn 1 of orion?").await;
    browser.press(ESCAPE).await;
    assert_eq!(
        browser.eval("document.activeElement.innerText").await,
        "Force turn"
    );

    // The question was about turn 1, which the scheduler plays first.
    browser.click("Force turn").await;
    game.play_turn().await;
    browser.sees(".summary", "Turn 1").await;
    browser.click("Force turn 1").await;
    browser.sees("dialog .refusal", "turn").await;
    browser.click("Go back").await;
    assert_eq!(game.engine_tally(), (1, 1));
    browser.click("Force turn").await;
    browser.click("Force turn 2").await;
    browser
        .sees("[aria-label=History]", "Forced turn Success Operator")
        .await;

    browser.click("Reschedule").await;
    browser.fill("schedule", "0 25 * * *").await;
    browser.sees(".preview .refusal", "25").await;
    browser.fill("schedule", "0 18 1 1 *").await;
    browser.sees(".preview", "-01-01 18:00:00 UTC").await;
    browser.click("Reschedule").await;
    browser.sees(".summary", "0 18 1 1 *").await;
    browser.click("Reschedule").await;
    browser
        .eval("document.querySelector('[name=next]').value = '2099-05-06T07:08'")
        .await;
    browser.click("Reschedule").await;
    browser.sees(".summary", "2099-05-06 07:08:00 UTC").await;

    browser.click("Patch").await;
    browser.click("Patch").await;
    browser.sees(".summary", "Engine 1.4.3").await;
    browser.click("Restart").await;
    browser.click("Restart engine").await;
    browser
        .sees("[aria-label=History]", "Restart Success")
        .await;
    assert_eq!(app.runtime_manager.count("orion", RuntimeOp::Restart), 1);

    // On a page without timers, only the feed can bring news.
    let no_timers = json!({"source": "window.setTimeout = window.setInterval = () => 0"});
    browser
        .devtools("Page.addScriptToEvaluateOnNewDocument", no_timers)
        .await;
    browser.reload().await;
    browser.sees(".summary", "Turn 2").await;
    for turn in [3, 4] {
        game.play_turn().await;
        browser.sees(".summary", &format!("Turn {turn}")).await;
    }

    browser.click("Stop").await;
    browser.sees("dialog", "cannot be undone").await;
    assert_eq!(game.runtime().await["status"], "running");
    browser.click("Stop game").await;
    browser.sees(".heading", "Stopped").await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn the_job_list_keeps_filters_selection_and_scroll_through_updates_and_an_outage() {
    let browser = Browser::start().await;
    let app = TestApp::start().await;
    let failed = app.game_in("generation_failed").await;
    let waiting = app.running_game("waiting").await;
    browser.open(&app, "/").await;
    browser.click("Pause").await;
    browser.sees("[aria-label=Queues]", "Paused").await;
    waiting.make_due().await;
    let id_of_turn = async |game: &Game<'_>| {
        let job = eventually("a turn job", async || {
            game.jobs("turn_generation").await.pop()
        });
        text(&job.await["id"]).to_owned()
    };
    let (failed_job, waiting_job) = (id_of_turn(&failed).await, id_of_turn(&waiting).await);

    browser.click("Jobs").await;
    browser.choose("kind", "turn_generation").await;
    until("the filter", async || {
        browser.read("tbody .badge").await == "Queued Failed"
    })
    .await;
    browser.reload().await;
    browser.sees("tbody", "Queued").await;
    assert_eq!(browser.read("tbody .badge").await, "Queued Failed");
    assert_eq!(
        browser.eval("location.hash").await,
        "#/jobs?kind=turn_generation"
    );

    let short = json!({"width": 1280, "height": 280, "deviceScaleFactor": 1, "mobile": false});
    browser
        .devtools("Emulation.setDeviceMetricsOverride", short)
        .await;
    browser.tick("Select all on this page").await;
    browser.eval("scrollTo(0, 120)").await;
    let place = "[scrollY, document.activeElement.ariaLabel, document.querySelectorAll('td :checked').length]";
    assert_eq!(
        browser.eval(place).await,
        json!([120, "Select all on this page", 2])
    );
    app.sql("UPDATE jobs SET error_message = 'news' WHERE state = 'failed'")
        .await;
    browser.sees("tbody", "news").await;
    assert_eq!(
        browser.eval(place).await,
        json!([120, "Select all on this page", 2])
    );
    browser
        .devtools("Emulation.clearDeviceMetricsOverride", json!({}))
        .await;

    app.replica().signal(Signal::SIGSTOP);
    browser.sees("#outage", "Lost the server").await;
    assert_eq!(browser.read("tbody .badge").await, "Queued Failed");
    app.replica().signal(Signal::SIGCONT);
    browser.sees("#connection", "Live").await;
    assert_eq!(browser.read("#outage").await, "");

    browser.click("Cancel 1").await;
    browser.click("Cancel job").await;
    assert_eq!(app.ended_job(&waiting_job).await["state"], "cancelled");
    browser.sees("tbody", "Cancelled").await;
    browser.click("Overview").await;
    browser.click("Resume").await;
    browser.click("Jobs").await;
    browser.tick(&format!("Select job {failed_job}")).await;
    browser.click("Retry 1").await;
    browser.click("Retry").await;
    failed.reaches(json!({"current_turn": 1})).await;
    assert_eq!(waiting.calls(Op::Turn), 0);
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn a_turn_that_was_cancelled_between_attempts_is_shown_and_can_be_retried() {
    let browser = Browser::start().await;
    let app = TestApp::with(&[LONG_BACKOFF]).await;
    let game = app.running_game("orion").await;
    let job = game.retrying_turn().await;
    app.cancel(&job).await.expect(200);

    browser.open(&app, "/").await;
    browser.sees("main", "1 game is waiting").await;
    browser.open(&app, &format!("/jobs/{job}")).await;
    browser.sees(".heading .actions", "Retry").await;
    browser.open(&app, "/games/orion").await;
    browser.click("Retry turn").await;
    browser.click("Retry").await;

    game.reaches(json!({"current_turn": 1, "skip_next_tick": false}))
        .await;
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn every_page_fits_a_phone_and_says_what_is_missing() {
    let browser = Browser::start().await;
    let app = TestApp::start().await;
    let id = "x".repeat(128);
    let game = app.running_game(&id).await;
    game.hold_turn(Fault::Answer(400, "y".repeat(3000).into()))
        .await;
    game.becomes("generation_failed").await;
    let job = game.jobs("turn_generation").await.remove(0);

    let phone = json!({"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": false});
    browser
        .devtools("Emulation.setDeviceMetricsOverride", phone)
        .await;
    for (page, expected) in [
        ("/", "1 turn failed"),
        ("/jobs", "Registration"),
        (&format!("/jobs/{}", text(&job["id"])), "Attempt 1 failed"),
        ("/games", "xxxx"),
        (&format!("/games/{id}"), "Aelinari"),
        ("/versions", IMAGE),
        ("/jobs?state=cancelled", "No jobs match"),
        ("/games?game_id_prefix=%3Cb%3E", "game_id_prefix"),
        ("/games/nobody", "game nobody is not registered"),
        ("/jobs/999", "Not found"),
        ("/nowhere", "no page at this address"),
    ] {
        browser.open(&app, page).await;
        browser.sees("main", expected).await;
        let boxes = "[document.documentElement, ...document.querySelectorAll('.card, .table')]";
        let spilling =
            format!("{boxes}.filter(e => e.scrollWidth > e.clientWidth).map(e => e.className)");
        assert_eq!(browser.eval(&spilling).await, json!([]), "{page}");
    }

    let mut backgrounds = Vec::new();
    for scheme in ["light", "dark"] {
        let media = json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]});
        browser.devtools("Emulation.setEmulatedMedia", media).await;
        backgrounds.push(
            browser
                .eval("getComputedStyle(document.documentElement).backgroundColor")
                .await,
        );
    }
    assert_ne!(backgrounds[0], backgrounds[1]);
    browser.expect_a_clean_console().await;
}

#[tokio::test]
async fn the_page_may_load_nothing_from_outside() {
    let app = TestApp::start().await;
    let page = app.get_root("/").await;
    let policy = page.header("content-security-policy").unwrap();
    assert!(policy.starts_with("default-src 'none';"), "{policy}");
    let mut sources = policy
        .split(';')
        .flat_map(|rule| rule.split_whitespace().skip(1));
    assert!(
        sources.all(|source| ["'none'", "'self'", "'script'"].contains(&source)),
        "{policy}"
    );
}

#[tokio::test]
async fn a_retry_that_repeats_a_timed_out_call_warns_first() {
    let browser = Browser::start().await;
    let app = TestApp::with(&SHORT_CALLS).await;
    let game = app.running_game("g").await;
    game.timed_out_turn().await;

    browser.open(&app, "/games/g").await;
    for action in ["Force turn", "Retry turn"] {
        browser.click(action).await;
        browser.sees("dialog", "The turn call of g timed out").await;
        browser.click("Go back").await;
    }
    assert_eq!(game.calls(Op::Turn), 1);

    browser.click("Retry turn").await;
    browser.click("Retry all the same").await;
    game.called(Op::Turn, 2).await;
    browser.expect_a_clean_console().await;
}
