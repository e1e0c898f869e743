//! The engine in `examples/openspiel`.

use super::*;
use crate::rtmanager::support::Host;

const ENGINE: &str = "examples/openspiel/engine.py";

#[tokio::test]
async fn the_example_keeps_every_rule_and_takes_all_advice() {
    let _slot = slots::take().await;
    let moves = format!("{ROOT}/examples/openspiel/moves.json");

    let (found, report) = findings(&[
        "--command",
        &python_command(ENGINE).await,
        "--commands",
        &moves,
    ])
    .await;
    let (_, of_one_turn) =
        findings(&["--command", &(python_command(ENGINE).await + " matrix_rps")]).await;

    assert_eq!(found, [""; 0], "{report:#}");
    assert_eq!(of_one_turn["ok"], true, "{of_one_turn:#}");
}

#[tokio::test]
async fn a_game_that_is_played_through_both_services_ends_as_in_openspiel_itself() {
    let host = Host::with_processes().await;
    let engine = python_command(ENGINE).await
        + " 'goofspiel(imp_info=True,num_cards=6,returns_type=total_points)'";
    let lifeline = galaxy_sandbox::stores::Lifeline::new().unwrap();
    host.boot(&[("PROCESS_COMMAND", &lifeline.tie(SANDBOX.as_ref(), &engine))])
        .await;
    host.add_replica_on_the_manager().await;
    host.add_version(VERSION).await.expect(201);
    let runtime = host.started("g").await;
    let game = host.game(&runtime.id);
    let mut body = game.registration();
    (body["engine_endpoint"], body["early_turns"]) = (
        runtime.record().await["engine_endpoint"].take(),
        true.into(),
    );
    host.post(&format!("/games/{}/register-runtime", game.id))
        .json(body)
        .await
        .expect(200);
    let bid = |user, card: u32| {
        let order = json!({"cmd_id": "1", "@type": "move", "action": card});
        game.order(user).json(json!({"commands": [order]}))
    };

    // Carol sends nothing, and so bids her lowest card. The last card is played by itself.
    let mut turns = Vec::new();
    for (turn, (alice, bob)) in (0..).zip([(5, 1), (0, 5), (1, 4), (4, 0), (3, 2)]) {
        bid("alice", alice).await.expect(200);
        bid("bob", bob).await.expect(200);
        bid("bob", 99).await.refused(502, "engine_validation_error");
        let report = game.report("bob", turn).await.expect(200);
        let seen = text(&report["observation"]);
        assert!(
            seen.contains("P1 hand") && !seen.contains("P0 hand"),
            "{seen}"
        );
        assert_eq!(report["order"], bob);
        let prize: u32 = seen
            .lines()
            .next()
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        turns.push(json!([prize, [alice, bob, turn]]));
        match turn {
            1 => {
                for (user, _) in ROSTER {
                    let ready = host
                        .put(&format!("/games/{}/ready", game.id))
                        .header("x-user-id", user);
                    ready.json(json!({"turn": 2})).await.expect(200);
                }
            }
            2 => {
                runtime.signal(Signal::SIGKILL).await;
                game.make_due().await;
            }
            _ => game.make_due().await,
        }
        game.reaches(json!({"current_turn": turn + 1})).await;
    }

    let mut replay = tokio::process::Command::new("sh");
    let command = format!(
        "{} '{}'",
        python_command("tests/engines/replay.py").await,
        json!(turns)
    );
    let scores: Vec<f64> =
        serde_json::from_str(&python::run(replay.args(["-c", &command])).await).unwrap();
    assert_eq!(game.runtime().await["status"], "finished");
    let published = ROSTER
        .iter()
        .zip(&scores)
        .map(|((user, _), score)| json!({"user_id": user, "population": *score as u64}));
    assert_fields(
        game.events().await.pop().unwrap()["player_turn_stats"].take(),
        published.collect(),
    );
    assert!(scores.iter().sum::<f64>() > 0.0);
    assert_eq!(column(&game.jobs("restart").await, "state"), ["succeeded"]);
}

#[tokio::test]
async fn a_generator_takes_the_contracts_document_without_a_warning() {
    let (_slot, folder) = (
        slots::take().await,
        galaxy_sandbox::stores::Scratch::new("engine-client").unwrap(),
    );
    let mut generate =
        tokio::process::Command::new(format!("{}/openapi-python-client", python::tools().await));
    generate.args([
        "generate",
        "--meta",
        "none",
        "--fail-on-warning",
        "--path",
        &format!("{ROOT}/api/engine-openapi.yaml"),
    ]);

    python::run(
        generate
            .env("PATH", python::tools().await)
            .current_dir(folder.path()),
    )
    .await;

    let calls = folder
        .path()
        .join("game_engine_client/api/default")
        .read_dir()
        .unwrap();
    assert_eq!(calls.count(), 8 + 1);
}
