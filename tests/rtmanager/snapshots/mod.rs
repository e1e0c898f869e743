//! Snapshots of a game's folder, and what is done with them.

mod deleting;
mod kills;
mod large_saves;
mod patches;
mod pruning;
mod restoring;
mod s3;
mod taking;

use std::fs;

use super::support::*;

/// A game that stands at turn 2, and has the snapshot `one` of turn 1.
async fn game_with_snapshot(host: &Host) -> Runtime<'_> {
    let game = host.runtime("g");
    let image = host.image_of(Flavour::Switchable, VERSION).await;
    game.start(&image).await.expect(200);
    game.play().await;
    game.keep(snapshot_at("one", 1)).await;
    game.play_turn().await;
    game
}

/// Puts a file in place of the default store, until what it gives is called.
fn take_store_away(host: &Host) -> impl FnOnce() + use<> {
    let store = host.snapshot_store();
    let aside = store.with_extension("aside");
    fs::rename(&store, &aside).unwrap();
    fs::write(&store, "").unwrap();
    move || {
        fs::remove_file(&store).unwrap();
        fs::rename(aside, store).unwrap();
    }
}

/// Kills the manager in the middle of an operation, and starts another without waiting for the lease.
async fn replace_busy_manager(game: &Runtime<'_>) {
    game.host.manager().kill();
    game.host.redis::<()>(&["DEL", &game.lease_key()]).await;
    game.host.boot(&[]).await;
}

fn has_staging(game: &Runtime<'_>) -> bool {
    let staging = game.state_path().with_file_name(".staging");
    staging
        .read_dir()
        .is_ok_and(|mut games| games.next().is_some())
}
