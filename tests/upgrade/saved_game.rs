//! A game of an earlier release plays on, from its two records and its engine's saved files.

use std::fs;
use std::path::Path;

use galaxy_sandbox::stores::free_port;
use regex::Regex;
use reqwest::Method;

use super::{FOLDER, dump_of, for_releases};
use crate::rtmanager::support::{Host, Runtime};
use crate::support::*;

/// The dump has this game at turn 1, with its engine stopped and a port kept for it.
const GAME: &str = "restart-running";

for_releases!(a_game_starts_from_its_released_record_and_plays_its_released_save);

async fn a_game_starts_from_its_released_record_and_plays_its_released_save(release: &str) {
    // `save.py` made it, with the release's own engine.
    let save = Path::new(FOLDER).join(format!("{release}-save"));
    let dump = dump_of(release);
    let kept_port = Regex::new(&format!(r"\((\d{{5}}), '{GAME}', '20")).unwrap();
    let dumped_port = &kept_port.captures(&dump).unwrap()[1];
    let host = Host::with_processes().await;
    let port = free_port().unwrap().to_string();
    let endpoint = format!("http://127.0.0.1:{port}");
    // Only the places change, since the dump's folder and port may be taken on this machine.
    let dump = dump
        .replace(&format!("({dumped_port}, "), &format!("({port}, "))
        .replace(&format!("http://127.0.0.1:{dumped_port}"), &endpoint)
        .replace(&format!("http://engine.invalid/games/{GAME}"), &endpoint)
        .replace("http://engine.invalid", &host.engine.endpoint(""))
        .replace("/var/lib/galaxy/games", host.root().to_str().unwrap());
    host.database.restore(dump).await;
    let runtime = Runtime {
        host: &host,
        id: GAME.into(),
    };
    fs::create_dir_all(runtime.state_path()).unwrap();
    for file in save.join("state").read_dir().unwrap().flatten() {
        fs::copy(file.path(), runtime.state_path().join(file.file_name())).unwrap();
    }

    host.boot(&[("ENGINE_PORTS", "10000-31999")]).await;
    assert_eq!(host.count("rtmanager.runtime_records").await, 2);
    assert_fields(
        runtime.restart().await.expect(200),
        json!({"status": "running", "engine_endpoint": endpoint}),
    );
    assert_eq!(runtime.running_image().await, IMAGE);
    let saved = fs::read(save.join("report.json")).unwrap();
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
