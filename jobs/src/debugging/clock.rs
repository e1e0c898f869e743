//! Pauses a game, or changes its pace. Both are written on the game's row, where every replica's
//! producer and workers meet them.

use std::{ops::RangeInclusive, time::Duration};

use chrono::{SubsecRound, TimeDelta};
use gamemaster_entities::{
    DebugClock, ErrorCode, Failure, LockedGame, MovedTick, NewOperation, OpKind, Origin, Runtime,
    Time, TimeScale,
    values::{GameId, Schedule},
};

use crate::{GameMaster, workflows::not_running};

const FACTORS: RangeInclusive<f64> = 0.01..=100_000.0;
/// Players' commands are refused during a turn, so some time is always left between two.
const SHORTEST_WAIT: Duration = Duration::from_millis(100);

impl GameMaster {
    /// Holds back the game's scheduled turns, or lets them go. A turn that has begun goes on.
    pub async fn set_game_paused(
        &self,
        id: &GameId,
        paused: bool,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        let (kind, by) = match paused {
            true => (OpKind::DebuggerPause, Some(self.0.name.clone())),
            false => (OpKind::DebuggerResume, None),
        };
        self.set_clock(id, kind, origin, |game| match by {
            Some(by) => edit(game, |clock| clock.paused_by = Some(by)),
            None => resume(game),
        })
        .await
    }

    /// Divides the wait for each tick by `factor`, beginning with the wait that is under way.
    pub async fn set_time_scale(
        &self,
        id: &GameId,
        factor: f64,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        if !FACTORS.contains(&factor) {
            let (least, most) = FACTORS.into_inner();
            let message = format!("time_scale: must be from {least} to {most}, not {factor}");
            return Err(Failure::new(ErrorCode::InvalidRequest, message));
        }
        self.set_clock(id, OpKind::DebuggerTimeScale, origin, |game| {
            if factor == 1.0 {
                unscale(game);
            } else {
                rescale(game, factor, self.0.name.clone());
            }
        })
        .await
    }

    async fn set_clock(
        &self,
        id: &GameId,
        kind: OpKind,
        origin: &Origin,
        change: impl FnOnce(&mut LockedGame),
    ) -> Result<Runtime, Failure> {
        let tx = self.0.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        if game.status().has_ended() {
            return Err(not_running(&game));
        }
        change(&mut game);
        game.audit(NewOperation::success(kind, origin, game.now));
        let runtime = game.after();
        self.0.commit(tx, &[game]).await?;
        Ok(runtime)
    }
}

/// Gives `tick`, the schedule's next after `skipped` others, as the game's time scale has it.
///
/// The wait is a share of the schedule's whole interval. A share of the time that is left until
/// `tick` would shrink with every turn, and play an endless number of them before it.
pub(crate) fn scale_tick(
    game: &mut LockedGame,
    schedule: &Schedule,
    tick: Time,
    skipped: usize,
) -> Time {
    let now = game.now;
    let clock = game.runtime.debug_clock.as_mut();
    let Some(scale) = clock.and_then(|clock| clock.scale.as_mut()) else {
        return tick;
    };
    let later = schedule.ticks_after(tick).nth(skipped);
    let wait = later.map_or(tick - now, |later| later - tick);
    let to = after(now, wait, scale.factor);
    scale.moved = Some(MovedTick { from: tick, to });
    to
}

/// A tick that passed meanwhile gives one turn now, which does not count as late.
pub(super) fn resume(game: &mut LockedGame) {
    if game.runtime.is_paused() {
        edit(game, |clock| clock.paused_by = None);
        let tick = game.runtime.next_generation_at;
        game.runtime.next_generation_at = tick.map(|tick| tick.max(game.now));
    }
}

/// Puts the next tick back where the schedule had it.
pub(super) fn unscale(game: &mut LockedGame) {
    if let Some(moved) = moved_tick(&game.runtime) {
        game.runtime.next_generation_at = Some(moved.from.max(game.now));
    }
    edit(game, |clock| clock.scale = None);
}

fn rescale(game: &mut LockedGame, factor: f64, set_by: String) {
    let (runtime, now) = (&mut game.runtime, game.now);
    let mut moved = moved_tick(runtime);
    // A wait this short may have been rounded up, and a lower factor would multiply the rounding.
    let imminent = now + SHORTEST_WAIT;
    if let Some(tick) = runtime.next_generation_at.filter(|&tick| tick > imminent) {
        let to = after(now, tick - now, factor / runtime.time_scale());
        let from = moved.map_or(tick, |moved| moved.from);
        moved = Some(MovedTick { from, to });
        runtime.next_generation_at = Some(to);
    }
    let scale = TimeScale {
        factor,
        set_by,
        moved,
    };
    edit(game, |clock| clock.scale = Some(scale));
}

/// `None` also when an operator has since chosen the time of the next turn.
fn moved_tick(runtime: &Runtime) -> Option<MovedTick> {
    let moved = runtime.debug_clock.as_ref()?.scale.as_ref()?.moved?;
    (Some(moved.to) == runtime.next_generation_at).then_some(moved)
}

/// When `wait` ends, if it begins at `now` and time runs `factor` times as fast.
fn after(now: Time, wait: TimeDelta, factor: f64) -> Time {
    const CENTURY: Duration = Duration::from_secs(36_525 * 24 * 3600);
    let wait = wait.to_std().unwrap_or_default().min(CENTURY);
    (now + wait.div_f64(factor).clamp(SHORTEST_WAIT, CENTURY)).trunc_subsecs(6)
}

/// Leaves no clock on a game that runs as usual.
fn edit(game: &mut LockedGame, change: impl FnOnce(&mut DebugClock)) {
    let mut clock = game.runtime.debug_clock.take().unwrap_or_default();
    change(&mut clock);
    game.runtime.debug_clock = (clock != DebugClock::default()).then_some(clock);
}
