//! Rollouts of good and bad images, with an operator who changes their mind.

use rand::{Rng, rngs::StdRng, seq::IndexedRandom};

use super::installation::{BAD_IMAGES, Installation, Mode, VERSIONS, pause};
use crate::support::*;

/// Holds for the game `r` if the service knows of no patch that it has yet to finish or to undo.
pub(super) const NO_PATCH_IS_PENDING: &str = "recovery -> 'image_is_in_doubt' IS DISTINCT FROM 'true'
    AND NOT EXISTS (SELECT FROM jobs WHERE game_id = r.game_id AND kind = 'patch' AND finished_at IS NULL)";

/// Starts one rollout, and ends it after a while. Gives the fault's name, if it was accepted.
pub(super) async fn roll_out(chaos: &Installation, round: u64, rng: &mut StdRng) -> Option<String> {
    let from = rng.random_range(0..2) * usize::from(round > 0);
    let (name, to) = match round % 2 {
        0 => *BAD_IMAGES.choose(rng).unwrap(),
        _ => ("good", VERSIONS[1 - from]),
    };
    let body = json!({"from": VERSIONS[from], "to": to, "batch_size": 8, "max_failures": if name == "good" { 5 } else { 0 }});
    let start = chaos
        .post("/rollouts")
        .json(body)
        .via(&chaos.any_replica(rng));
    let is_started = start.status_if_answered().await == Some(201);
    pause(rng, 3000..9000).await;
    // A revert patches games back, which would be an operator's repair.
    let is_reverted = rng.random() && chaos.mode != Mode::Long;
    end_all(chaos, if is_reverted { "revert" } else { "cancel" }).await;
    is_started.then(|| format!("rollout: {name} image"))
}

/// An answer may have been lost, so the rollouts are taken from the list.
async fn end_all(chaos: &Installation, action: &str) {
    let Some(listed) = chaos
        .get("/rollouts?page_size=5")
        .if_answered()
        .await
        .filter(|reply| reply.status == 200)
    else {
        return;
    };
    for rollout in items(&listed.expect(200)["rollouts"]) {
        if matches!(text(&rollout["state"]), "canary" | "rolling" | "halted") {
            let path = format!("/rollouts/{}/{action}", text(&rollout["id"]));
            chaos.post(&path).status_if_answered().await;
        }
    }
}

/// When PostgreSQL loses the commits of a patch, nothing knows that its image runs. That is a stated
/// limit, and an operator patches such a game to the version that it is recorded on.
pub(super) async fn mend_lost_patches(chaos: &Installation) {
    if chaos.history().lost_turns.is_empty() {
        return;
    }
    let settled = format!("SELECT game_id, current_engine_version FROM runtime_records r
                   WHERE status IN ('generation_failed', 'engine_unreachable') AND current_image_ref NOT LIKE '%/bad-%'
                     AND {NO_PATCH_IS_PENDING}");
    for game in chaos.rows(&settled).await {
        let id = text(&game["game_id"]);
        if chaos
            .runtime_manager
            .runtime(id)
            .image_ref
            .contains("/bad-")
        {
            chaos
                .game(id)
                .patch(text(&game["current_engine_version"]))
                .status_if_answered()
                .await;
            chaos.history().lost_patches.insert(id.to_owned());
        }
    }
}

pub(super) async fn findings(chaos: &Installation) -> Vec<String> {
    if !chaos
        .history()
        .faults
        .keys()
        .any(|fault| fault.starts_with("rollout"))
    {
        return Vec::new();
    }
    println!(
        "{:>8}  games patched by rollouts",
        chaos.count("rollout_games").await
    );
    let halts = r#"notifications WHERE body LIKE '{"rollout.halted"%'"#;
    println!(
        "{:>8}  rollouts halted by themselves",
        chaos.count(halts).await
    );
    if chaos.mode == Mode::Operated {
        let count = chaos.history().lost_patches.len();
        println!(
            "{count:>8}  games left on a bad image by lost commits, and patched by the operator"
        );
    }
    bad_images(chaos).await
}

async fn bad_images(app: &TestApp) -> Vec<String> {
    let mut findings = Vec::new();
    for (finding, rows) in [
        (
            "a bad image has passed its canaries",
            "rollout_games JOIN rollouts ON id = rollout_id WHERE image_ref LIKE '%/bad-%' AND NOT is_canary",
        ),
        (
            "a game plays on a bad version",
            "runtime_records WHERE current_image_ref LIKE '%/bad-%' AND status <> 'stopped'",
        ),
    ] {
        if app.count(rows).await > 0 {
            findings.push(finding.to_owned());
        }
    }
    findings
}

#[tokio::test]
async fn the_audit_finds_a_bad_image_that_no_canary_has_stopped() {
    let app = TestApp::start().await;
    app.connect_manager();
    let (name, version) = BAD_IMAGES[0];
    app.add_version_of(name, version).await.expect(201);
    let game = app.running_game("g").await;
    assert_eq!(bad_images(&app).await, [""; 0]);

    let rollout = json!({"from": VERSION, "to": version, "canary": 0});
    app.post("/rollouts").json(rollout).await.expect(201);
    game.reaches(json!({"current_engine_version": version}))
        .await;

    assert_eq!(
        bad_images(&app).await,
        [
            "a bad image has passed its canaries",
            "a game plays on a bad version"
        ]
    );
}
