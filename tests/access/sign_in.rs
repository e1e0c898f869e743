//! The dashboard's cookie, over plain HTTP. `dashboard::sign_in` has it in a browser.

use super::*;

#[tokio::test]
async fn a_cookie_works_on_every_replica_until_its_token_is_withdrawn() {
    let (app, tokens) = (TestApp::start().await, TokensFile::new());
    let (one, other) = (tokens.replica(&app).await, tokens.replica(&app).await);
    let game = app.running_game("g").await;
    let sign_in = || app.post("").at_root("/session").via(&one);
    sign_in().await.expect(401);
    sign_in().by("gateway").await.expect(403);

    let reply = sign_in().by("operator").await;
    assert_eq!(reply.expect(200)["name"], "operator");
    let given = reply.header("set-cookie").unwrap();
    assert_no_token_in(given);
    let (cookie, attributes) = given.split_once("; ").unwrap();
    assert_eq!(attributes, "Max-Age=43200; HttpOnly; SameSite=Strict");
    let over_tls = sign_in()
        .by("operator")
        .header("sec-fetch-site", "same-origin");
    let over_tls = over_tls.header("origin", "https://ops.example").await;
    assert!(over_tls.header("set-cookie").unwrap().ends_with("; Secure"));

    let signed_in = |request: Request| request.via(&other).header("cookie", cookie);
    signed_in(game.force()).await.expect(200);
    signed_in(game.report("alice", 0)).await.expect(403);
    // A cookie does not renew itself, and a page on another port of this host cannot use it.
    signed_in(sign_in()).await.expect(401);
    let neighbours_page = signed_in(game.force()).header("sec-fetch-site", "same-site");
    neighbours_page.await.expect(403);
    // A proxy's own log-in does not hide it.
    let behind_log_in = signed_in(game.read()).header("authorization", "Basic YTpi");
    behind_log_in.await.expect(200);

    let mut feed = signed_in(game.feed()).subscribe().await;
    tokens.save(line("viewer", "viewer"));
    feed.ends().await;
    signed_in(game.read()).await.refused(401, "unauthorized");
}
