use std::{
    future::ready,
    os::unix::{fs::PermissionsExt, net::UnixListener},
    process::Command,
    time::Instant,
};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::*;
use crate::{bridge::Bridge, directories::Directories};

/// A private directory of manifests that the test writes itself.
struct Fixture {
    directories: Directories,
    _tmp: TempDir,
}

impl Fixture {
    fn new() -> Self {
        let tmp = tempfile::tempdir_in("/tmp").unwrap();
        Self {
            directories: Directories::new(Some(tmp.path()), tmp.path()),
            _tmp: tmp,
        }
    }

    fn manifest(&self, pid: u32, nonce: u64) -> Value {
        let socket = self
            .directories
            .prepare_socket(&directories::stem(pid, nonce));
        json!({
            "manifest_version": 1, "pid": pid, "process_nonce": nonce, "executable": "test",
            "endpoint": {"transport": "unix", "location": socket.unwrap()},
            "routes": [], "published_at_unix_ms": 1,
        })
    }

    fn put(&self, name: &str, manifest: &Value) -> PathBuf {
        let path = self.directories.manifests().join(format!("{name}.json"));
        fs::write(&path, manifest.to_string()).unwrap();
        path
    }

    async fn scan(&self) -> Found {
        scan(&self.directories.to_search()).await
    }
}

fn socket(manifest: &Value) -> &Path {
    manifest["endpoint"]["location"].as_str().unwrap().as_ref()
}

fn listen(manifest: &Value) -> UnixListener {
    UnixListener::bind(socket(manifest)).unwrap()
}

fn dead_pid() -> u32 {
    let mut child = Command::new("true").spawn().unwrap();
    child.wait().unwrap();
    child.id()
}

#[tokio::test]
async fn the_manifest_of_a_dead_process_is_pruned_even_if_its_socket_answers() {
    let fixture = Fixture::new();
    for pid in [dead_pid(), 0, u32::MAX] {
        let stale = fixture.manifest(pid, 1);
        let (_listener, path) = (listen(&stale), fixture.put("stale", &stale));

        assert!(fixture.scan().await.manifests.is_empty());
        assert!(!path.exists() && !socket(&stale).exists());
    }
}

#[tokio::test]
async fn pruning_leaves_a_socket_that_is_not_the_dead_process_s_own() {
    let fixture = Fixture::new();
    let live = fixture.manifest(std::process::id(), 1);
    let _listener = listen(&live);
    let mut stale = live.clone();
    stale["pid"] = dead_pid().into();
    let path = fixture.put("stale", &stale);

    fixture.scan().await;

    assert!(!path.exists() && socket(&live).exists());
}

#[tokio::test]
async fn a_live_process_that_does_not_answer_is_ignored_for_one_scan_and_not_pruned() {
    let fixture = Fixture::new();
    let manifest = fixture.manifest(std::process::id(), 1);
    fixture.put("silent", &manifest);

    let started = Instant::now();
    assert!(fixture.scan().await.manifests.is_empty());
    assert!(started.elapsed() >= Duration::from_millis(100));

    let _listener = listen(&manifest);
    assert_eq!(fixture.scan().await.manifests.len(), 1);
}

#[tokio::test]
async fn an_endpoint_is_tried_again_exactly_once_after_100_ms() {
    for (failures, expected_tries, opens) in [(0, 1, true), (1, 2, true), (9, 2, false)] {
        let mut tries = Vec::new();
        let opened = with_one_retry(|| {
            tries.push(Instant::now());
            let opened = (tries.len() > failures).then_some(());
            ready(opened.ok_or(io::ErrorKind::ConnectionRefused.into()))
        })
        .await;
        assert_eq!((tries.len(), opened.is_ok()), (expected_tries, opens));
        assert!(
            tries
                .windows(2)
                .all(|pair| (pair[1] - pair[0]).as_millis() >= 100)
        );
    }
}

#[tokio::test]
async fn of_the_copies_of_a_manifest_the_highest_stamp_counts() {
    let fixture = Fixture::new();
    let mut manifest = fixture.manifest(std::process::id(), 1);
    let _listener = listen(&manifest);
    for stamp in [3, 5, 9, 4, 1] {
        manifest["published_at_unix_ms"] = stamp.into();
        fixture.put(&format!("copy-{stamp}"), &manifest);
    }

    let found = fixture.scan().await.manifests;

    let stamps: Vec<u64> = found.iter().map(|one| one.published_at_unix_ms).collect();
    assert_eq!(stamps, [9]);
}

#[tokio::test]
async fn a_manifest_that_cannot_be_used_is_named_kept_and_hides_no_other() {
    let fixture = Fixture::new();
    let good = fixture.manifest(std::process::id(), 1);
    let _listener = listen(&good);
    fixture.put("good", &good);
    let (mut newer, mut remote) = (good.clone(), good.clone());
    newer["manifest_version"] = 2.into();
    remote["endpoint"]["transport"] = "tcp".into();
    let bad = [("newer", newer), ("remote", remote), ("noise", json!([1]))];
    let paths = bad.map(|(name, manifest)| fixture.put(name, &manifest));

    let found = fixture.scan().await;

    assert_eq!((found.manifests.len(), found.notes.len()), (1, 3));
    assert!(paths.iter().all(|path| path.exists()));
}

#[tokio::test]
async fn a_directory_that_others_can_enter_is_not_believed() {
    let fixture = Fixture::new();
    let manifest = fixture.manifest(std::process::id(), 1);
    let _listener = listen(&manifest);
    fixture.put("exposed", &manifest);
    fs::set_permissions(
        fixture.directories.manifests(),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();

    let found = fixture.scan().await;

    assert!(found.manifests.is_empty());
    assert!(found.notes[0].contains("mode 755"), "{:?}", found.notes);
}

#[tokio::test]
async fn the_bridge_lists_a_part_of_many_routes_and_attaches_to_none_by_guessing() {
    let fixture = Fixture::new();
    let mut manifest = fixture.manifest(std::process::id(), 1);
    let route = |id: u64| {
        json!({
            "route_id": {"process_nonce": 1, "context_id": id, "surface_kind": "headless_context"},
            "label": format!("game-{}", id.max(1)), "attachable": false, "capabilities": {},
        })
    };
    manifest["routes"] = (0..130).map(route).collect();
    let _listener = listen(&manifest);
    fixture.put("many", &manifest);
    let bridge = Bridge::new(fixture.directories.clone());

    for (prefix, listed, not_listed) in [("", 100, 30), ("game-12", 11, 0)] {
        let which = serde_json::from_value(json!({"label_prefix": prefix})).unwrap();
        let list = bridge.list_contexts(which).await;
        assert_eq!(list["contexts"].as_array().unwrap().len(), listed);
        assert_eq!(list["not_listed"], not_listed);
    }
    for (wanted, code) in [
        (json!({}), "invalid_request"),
        (json!({"label": "game-1"}), "invalid_request"),
        (json!({"label": "game-999"}), "route_not_found"),
        (json!({"label": "game-2"}), "route_not_attachable"),
    ] {
        let attached = bridge.attach_context(serde_json::from_value(wanted).unwrap());
        assert_eq!(attached.await.unwrap_err().code, code);
    }
}
