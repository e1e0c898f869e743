//! A manager that is killed during a restore leaves the old save or the new one, and can be asked again.

use super::*;

on_every_driver!(a_kill_at_any_step_leaves_a_whole_save_and_a_repeat_keeps_the_first_present);

/// Enough of them that copying takes a while.
const FILES: usize = 200;

fn write_save(game: &Runtime<'_>, content: &str) {
    for number in 0..FILES {
        fs::write(game.state_path().join(format!("part-{number}")), content).unwrap();
    }
}

/// What all of the save's parts hold.
fn whole_save(game: &Runtime<'_>) -> String {
    let read = |number| fs::read_to_string(game.state_path().join(format!("part-{number}")));
    let mut parts: Vec<_> = (0..FILES).map(|number| read(number).unwrap()).collect();
    parts.dedup();
    assert_eq!(parts.len(), 1, "the save is a mix of {parts:?}");
    parts.remove(0)
}

async fn a_kill_at_any_step_leaves_a_whole_save_and_a_repeat_keeps_the_first_present(host: &Host) {
    host.boot(&[]).await;
    let game = game_with_snapshot(host).await;
    write_save(&game, "chosen");
    game.keep(snapshot_at("chosen", 2)).await;
    let first_part = game.state_path().join("part-0");

    for step in ["unpacking", "stopped", "stored", "swapped"] {
        write_save(&game, step);
        let container = game.container().await;
        let roll_back = || game.roll_back("chosen", snapshot_at(step, 2));
        let call = tokio::spawn(roll_back().status_if_answered());
        // Each holds from its step on, so a late look only makes the kill come later.
        let is_swapped = || fs::read(&first_part).unwrap() == b"chosen";
        in_time(step, async {
            while !match step {
                "unpacking" => has_staging(&game) || is_swapped(),
                "stopped" => {
                    let record = game.record().await;
                    record["status"] != "running" || record["container_id"] != container
                }
                "stored" => game.manifest(step).exists(),
                _ => is_swapped(),
            } {
                tokio::time::sleep(Duration::from_millis(1)).await;
            }
        })
        .await;

        replace_busy_manager(&game).await;

        call.await.unwrap();
        assert!([step, "chosen"].contains(&whole_save(&game).as_str()));
        // Docker may still be carrying out what the killed manager asked of it.
        until("the repeat to succeed", async || {
            roll_back().await.status == 200
        })
        .await;
        assert_eq!(whole_save(&game), "chosen");
        assert!(!has_staging(&game));
        game.restore(step).await.expect(200);
        assert_eq!(whole_save(&game), step);
    }
}

#[tokio::test]
async fn a_repeat_after_the_swap_never_promises_that_the_save_is_unchanged() {
    let host = Host::with_processes().await;
    host.boot(&[]).await;
    let game = game_with_snapshot(&host).await;
    let hold = game.state_path().join("hold");
    fs::write(&hold, "").unwrap();
    game.keep(snapshot_at("slow", 2)).await;
    fs::remove_file(&hold).unwrap();
    let roll_back = || game.roll_back("slow", snapshot_at("present", 2));
    tokio::spawn(roll_back().status_if_answered());
    until("the swap", async || hold.exists()).await;

    replace_busy_manager(&game).await;

    let bring_back = take_store_away(&host);
    roll_back().await.refused(503, "service_unavailable");
    bring_back();
    fs::remove_file(game.archive("slow")).unwrap();
    roll_back().await.refused(502, "container_start_failed");
    game.restore("present").await.expect(200);
    assert_eq!(game.turn().await, 2);
}
