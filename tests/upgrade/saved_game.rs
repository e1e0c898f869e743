//! A game of release 0.1.0 plays on, from its two records and its engine's saved files.

use std::fs;
use std::path::Path;

use galaxy_sandbox::stores::free_port;
use reqwest::Method;

use super::{DUMP, redated};
use crate::rtmanager::support::{Host, Runtime};
use crate::support::*;

/// `save.py` made it, with the release's own engine.
const SAVE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/upgrade/0.1.0-save");
/// The dump has this game at turn 1, with its engine stopped and this port kept for it.
const GAME: &str = "restart-running";
const DUMPED_PORT: &str = "29994";

#[tokio::test]
async fn a_game_starts_from_its_released_record_and_plays_its_released_save() {
    let host = Host::with_processes().await;
    let port = free_port().unwrap().to_string();
    let endpoint = format!("http://127.0.0.1:{port}");
    // Only the places change, since the dump's folder and port may be taken on this machine.
    let dump = redated(DUMP)
        .replace(&format!("({DUMPED_PORT}, "), &format!("({port}, "))
        .replace(&format!("http://127.0.0.1:{DUMPED_PORT}"), &endpoint)
        .replace(&format!("http://engine.invalid/games/{GAME}"), &endpoint)
        .replace("http://engine.invalid", &host.engine.endpoint(""))
        .replace("/var/lib/galaxy/games", host.root().to_str().unwrap());
    host.database.restore(dump).await;
    let runtime = Runtime {
        host: &host,
        id: GAME.into(),
    };
    fs::create_dir_all(runtime.state_path()).unwrap();
    for file in Path::new(SAVE).join("state").read_dir().unwrap().flatten() {
        fs::copy(file.path(), runtime.state_path().join(file.file_name())).unwrap();
    }

    host.boot(&[("ENGINE_PORTS", "10000-31999")]).await;
    assert_eq!(host.count("rtmanager.runtime_records").await, 2);
    assert_fields(
        runtime.restart().await.expect(200),
        json!({"status": "running", "engine_endpoint": endpoint}),
    );
    assert_eq!(runtime.running_image().await, IMAGE);
    let saved = fs::read(Path::new(SAVE).join("report.json")).unwrap();
    let report = runtime.engine(Method::GET, "/api/v1/report").await;
    assert_fields(
        report.query("player", ROSTER[0].1).await.expect(200),
        serde_json::from_slice(&saved).unwrap(),
    );

    let manager = format!("http://{}", host.manager().addr());
    host.set("RTM_INTERNAL_BASE_URL", &manager);
    let game = host.game(GAME);
    host.add_replica().await;
    assert_eq!(game.play_turn().await["current_turn"], 2);
    assert_fields(
        game.report("alice", 2).await.expect(200),
        json!({"turn": 2, "motto": "Ordered before the upgrade", "orders": []}),
    );
    assert_eq!(game.report("alice", 0).await.expect(200)["turn"], 0);
}
