//! Routes, the manifest, and the files' privacy.

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::Path;

use super::*;

#[tokio::test]
async fn nothing_is_published_unless_both_settings_ask_for_it() {
    let debugged = Debugged::prepare(TestApp::unstarted().await);
    for (enabled, publish) in [("", ""), ("true", "false"), ("false", "true")] {
        debugged.app.set("DEBUGGER_ENABLED", enabled);
        debugged.app.set("DEBUGGER_PUBLISH_LOCAL_ATTACH", publish);
        debugged.app.add_replica().await;
        assert!(!debugged.dir().exists(), "{enabled:?}, {publish:?}");
    }
}

#[tokio::test]
async fn one_private_manifest_describes_the_process_and_its_games() {
    let debugged = Debugged::start().await;
    let _game = debugged.game("chess").await;

    let manifest = debugged.manifest();
    let (pid, nonce) = (&manifest["pid"], &manifest["process_nonce"]);
    let route = |label, kind, control| {
        let capabilities = json!({
            "snapshots": "ready", "profiling": "ready", "memory_stats": "ready",
            "entity_inspection": "ready", "control_plane": control,
            "render_stats": "unavailable", "debug_draw": "unavailable",
            "replay": "unavailable", "capture": "unavailable",
        });
        let id = &debugged.listed(label).unwrap()["route_id"]["context_id"];
        json!({
            "route_id": {"process_nonce": nonce, "context_id": id, "surface_kind": kind},
            "label": label, "attachable": true, "capabilities": capabilities,
        })
    };
    let socket = Path::new(text(&manifest["endpoint"]["location"]));
    let expected = json!({
        "manifest_version": 1, "pid": pid, "process_nonce": nonce,
        "executable": fs::canonicalize(env!("CARGO_BIN_EXE_gamemaster")).unwrap(),
        "endpoint": {"transport": "unix", "location": socket},
        "routes": [
            route("the process", "tool_context", "unavailable"),
            route("chess", "headless_context", "ready"),
        ],
        "published_at_unix_ms": manifest["published_at_unix_ms"].as_u64().unwrap(),
    });
    assert_eq!(manifest, expected);
    let peer = debugged.connect().await.0.peer_cred().unwrap();
    assert_eq!(json!(peer.pid()), *pid);

    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    assert!(socket.is_absolute() && fs::metadata(socket).unwrap().file_type().is_socket());
    for file in [socket, &debugged.manifest_path()] {
        let name = file.file_name().unwrap().to_str().unwrap();
        assert!(name.contains(&format!("{pid}-{nonce}")), "{name}");
        assert_eq!((mode(file), mode(file.parent().unwrap())), (0o600, 0o700));
    }
}

#[tokio::test]
async fn a_route_lasts_as_long_as_its_game_and_its_id_is_not_used_again() {
    let debugged = Debugged::start().await;
    let (stopping, mut attached) = debugged.game("stopping").await;
    let (lasting, _) = debugged.game("lasting").await;
    let gone = debugged.route_id("stopping").await;
    let kept = debugged.route_id("lasting").await;
    let before = debugged.manifest();

    lasting.play_turn().await;
    assert_eq!(debugged.manifest(), before, "a turn rewrote the manifest");
    debugged.app.game_in("finished").await;
    stopping.stop().await.expect(200);
    debugged.app.running_game("newcomer").await;

    assert_ne!(debugged.route_id("newcomer").await, gone);
    let after = debugged.manifest();
    let labels = column(items(&after["routes"]), "label");
    assert_eq!(labels, ["the process", "lasting", "newcomer"]);
    assert_eq!(debugged.route_id("lasting").await, kept);
    assert!(after["published_at_unix_ms"].as_u64() > before["published_at_unix_ms"].as_u64());

    attached.send(json!({"verb": "get_snapshot"})).await;
    attached.expect_closed_with("route_not_found").await;
    let mut late = debugged.connect().await;
    late.send(hello(&gone)).await;
    late.expect_closed_with("route_not_found").await;
}

#[tokio::test]
async fn shutdown_removes_the_files_and_the_next_start_has_another_nonce() {
    let debugged = Debugged::start().await;
    let first = debugged.route_id("the process").await;
    let mut client = debugged.attach("the process").await;
    let replica = debugged.app.replica();

    replica.signal(Signal::SIGTERM);

    assert!(replica.exited().await.success());
    assert_eq!(client.receive().await, None);
    assert_eq!(debugged.files(), [] as [PathBuf; 0]);
    debugged.app.add_replica().await;
    assert_ne!(debugged.manifest()["process_nonce"], first["process_nonce"]);
    let mut client = debugged.connect().await;
    client.send(hello(&first)).await;
    client.expect_closed_with("route_not_found").await;
}

#[tokio::test]
async fn a_directory_that_others_can_enter_gets_no_socket() {
    let debugged = Debugged::prepare(TestApp::unstarted().await);
    fs::create_dir(debugged.dir()).unwrap();
    fs::set_permissions(debugged.dir(), PermissionsExt::from_mode(0o755)).unwrap();

    let replica = debugged.app.launch(&["serve"]);

    assert!(!replica.exited().await.success());
    let reason = format!("{} is open to other users", debugged.dir().display());
    assert!(replica.output().contains(&reason), "{}", replica.output());
    assert_eq!(debugged.files(), [] as [PathBuf; 0]);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn the_debugger_listens_on_no_network_port() {
    let debugged = Debugged::start().await;
    let process = format!("/proc/{}", debugged.manifest()["pid"]);
    let files = fs::read_dir(format!("{process}/fd")).unwrap().flatten();
    let files = Vec::from_iter(files.filter_map(|file| fs::read_link(file.path()).ok()));

    let mut ports = Vec::new();
    for table in ["tcp", "tcp6"] {
        let table = fs::read_to_string(format!("{process}/net/{table}")).unwrap_or_default();
        for line in table.lines() {
            let cells = Vec::from_iter(line.split_whitespace());
            let is_listening = cells[3] == "0A";
            if is_listening && files.contains(&format!("socket:[{}]", cells[9]).into()) {
                ports.push(u16::from_str_radix(cells[1].rsplit(':').next().unwrap(), 16).unwrap());
            }
        }
    }
    assert_eq!(ports, [debugged.app.replica().addr().port()]);
}
