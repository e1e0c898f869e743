//! The count of a game's restarts, the pause between them, and the limit.

use std::time::Duration;

use gamemaster_entities::{LockedGame, Notice, Outage, Recovery, Time};

use super::RecoveryPolicy;
use crate::rules::snapshots;

const FIRST_BACKOFF: Duration = Duration::from_secs(1);
const MAX_BACKOFF: Duration = Duration::from_secs(60);

/// The earliest time for the next restart. The first needs no pause.
pub(super) fn next_restart_at(recovery: &Recovery, now: Time) -> Time {
    let doublings = recovery.tries.saturating_sub(1).min(30);
    let pause = FIRST_BACKOFF
        .saturating_mul(1 << doublings)
        .min(MAX_BACKOFF);
    let last = recovery.last_try_at.filter(|_| recovery.tries > 0);
    // The minimum matters after the database's clock has stepped back.
    last.map_or(now, |last| (last.min(now) + pause).max(now))
}

/// Counts the restart that is due, and gives what it is to replace.
pub(crate) fn begin_restart(game: &mut LockedGame) -> Option<Outage> {
    let now = game.now;
    game.runtime.restart_at.take_if(|at| *at <= now)?;
    game.runtime.examine_at = None;
    game.edit_recovery(|recovery| {
        let outage = recovery.outage.clone()?;
        recovery.count_restart(outage.container_id.as_ref());
        recovery.tries += 1;
        recovery.last_try_at = Some(now);
        Some(outage)
    })
}

/// Takes back the count of a restart that started no engine, as when the manager was away. If
/// somebody else has replaced the container meanwhile, the next look counts that instead.
pub(crate) fn restart_did_nothing(game: &mut LockedGame, container: Option<&str>) {
    game.edit_recovery(|recovery| {
        recovery.restarts = recovery.restarts.saturating_sub(1);
        recovery
            .counted_containers
            .retain(|counted| Some(counted.as_str()) != container);
    });
}

/// Counts a death after which somebody else started the engine again.
pub(super) fn count_death(game: &mut LockedGame, policy: RecoveryPolicy, container: String) {
    let recovery = game.runtime.recovery.clone().unwrap_or_default();
    if recovery.counted_containers.contains(&container) {
        return;
    }
    if recovery.restarts >= policy.max_restarts {
        return give_up(game, "died again");
    }
    game.edit_recovery(|recovery| recovery.count_restart(Some(&container)));
}

/// Tells the administrators, once, that the engine `how` and is left as it is.
pub(super) fn give_up(game: &mut LockedGame, how: &str) {
    game.runtime.restart_at = None;
    if game.runtime.recovery_has_given_up() {
        return;
    }
    let (reason, restarts, output) = game.edit_recovery(|recovery| {
        let (restarts, output) = (
            recovery.restarts,
            recovery.last_output.clone().unwrap_or_default(),
        );
        let plural = if restarts == 1 { "" } else { "s" };
        let mut reason = format!("the engine {how} after {restarts} restart{plural}");
        if let Some(failure) = &recovery.last_failure {
            reason = format!("{reason}. The last one failed with {failure}");
        }
        if !output.is_empty() {
            reason = format!("{reason}. Its last output:\n{output}");
        }
        recovery.gave_up = Some(reason.clone());
        recovery.failure_is_unreported = false;
        (reason, restarts, output)
    });
    game.emit_snapshot(Vec::new());
    game.notify(Notice::RecoveryGaveUp {
        failure_reason: snapshots::with_offer(&game.runtime, reason),
        restarts,
        output,
    });
}

/// Notes that the engine answers.
pub(crate) fn engine_is_back(game: &mut LockedGame) {
    let now = game.now;
    game.runtime.restart_at = None;
    game.edit_recovery(|recovery| {
        (recovery.down_since, recovery.silent_since, recovery.outage) = (None, None, None);
        recovery.last_failure = None;
        if recovery.tries > 0 || recovery.restarts > 0 {
            recovery.healthy_since.get_or_insert(now);
        } else {
            recovery.last_output = None;
        }
    });
}

/// Forgets the restarts so far, and what the administrators were told. An operator's action does this.
pub(crate) fn start_afresh(game: &mut LockedGame) {
    if game.runtime.recovery.is_none() {
        return;
    }
    game.runtime.restart_at = None;
    game.examine_now();
    game.edit_recovery(|recovery| {
        (recovery.restarts, recovery.tries) = (0, 0);
        (recovery.last_try_at, recovery.healthy_since) = (None, None);
        (
            recovery.gave_up,
            recovery.last_output,
            recovery.last_failure,
        ) = (None, None, None);
        recovery.wrong_engine_is_reported = false;
        recovery.counted_containers.clear();
        recovery.reported_deaths.clear();
    });
}
