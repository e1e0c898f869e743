//! Rollouts and rollbacks, which the Game Master carries out as on any driver.

use super::*;

on_kubernetes!(
    a_bad_rollout_is_taken_back_and_a_good_one_succeeds,
    a_turn_is_taken_back_by_a_helper_that_has_no_credentials,
);

async fn a_bad_rollout_is_taken_back_and_a_good_one_succeeds(host: &Host) {
    let old = boot_with_version(host, Flavour::Sound).await;
    let games = [
        registered(host, "a", &old).await,
        registered(host, "b", &old).await,
    ];
    let bad = host.image_of(Flavour::Flawed("bad-turns"), "1.4.3").await;
    let good = host.image("1.4.4").await;

    for (version, image, end, stays) in [
        ("1.4.3", &bad, "halted", &old),
        ("1.4.4", &good, "succeeded", &good),
    ] {
        let body = json!({"version": version, "image_ref": image});
        host.post("/engine-versions").json(body).await.expect(201);
        let body = json!({"from": VERSION, "to": version, "canary": 1});
        let rollout = host.post("/rollouts").json(body).await.expect(201);
        let path = format!("/rollouts/{}", text(&rollout["id"]));
        let (canary, _) = eventually("a canary", async || {
            let patched = host
                .get(&format!("{path}/games?state=patched"))
                .await
                .expect(200);
            games
                .iter()
                .find(|(game, _)| patched["games"][0]["game_id"] == game.id)
        })
        .await;

        canary.play_turn().await;

        until(end, async || {
            host.get(&path).await.expect(200)["state"] == end
        })
        .await;
        for (game, runtime) in &games {
            let played = game
                .reaches(json!({"status": "running", "current_image_ref": stays}))
                .await;
            assert_eq!(runtime.running_image().await, *stays);
            assert_eq!(runtime.turn().await, played["current_turn"]);
        }
        if end == "halted" {
            host.post(&format!("{path}/cancel")).await.expect(200);
        }
    }
}

async fn a_turn_is_taken_back_by_a_helper_that_has_no_credentials(host: &Host) {
    host.configure_env("AWS_SECRET_ACCESS_KEY", "hunter2");
    host.set("SNAPSHOTS", "true");
    let image = boot_with_version(host, Flavour::Sound).await;
    let (game, runtime) = registered(host, "g", &image).await;
    game.play_turn().await;
    game.make_due().await;
    let pods = eventually("a helper", async || {
        Some(host.namespace().all("pods").await).filter(|pods| pods.len() > 1)
    });
    assert!(!json!(pods.await).to_string().contains("hunter2"));
    game.reaches(json!({"current_turn": 2})).await;

    assert_eq!(game.roll_back_to(1).await.expect(200)["current_turn"], 1);

    assert_eq!(runtime.turn().await, 1);
    game.play_turn().await;
    assert_eq!(runtime.turn().await, 2);
    until("the helpers to go", async || {
        host.namespace().all("pods").await.len() == 1
    })
    .await;
}
