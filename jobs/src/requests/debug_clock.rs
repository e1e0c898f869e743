//! A debugger's requests to pause a game or to change its pace.

use std::ops::RangeInclusive;

use gamemaster_entities::{
    ErrorCode, Failure, LockedGame, NewOperation, OpKind, Origin, Runtime, values::GameId,
};

use super::Requests;
use crate::rules::{
    debug_clock::{pause, rescale, resume, unscale},
    not_running,
};

const FACTORS: RangeInclusive<f64> = 0.01..=100_000.0;

impl Requests {
    pub(crate) async fn set_game_paused(
        &self,
        id: &GameId,
        paused: bool,
        origin: &Origin,
    ) -> Result<Runtime, Failure> {
        if paused {
            let pause = |game: &mut LockedGame| pause(game, &self.replica);
            self.set_clock(id, OpKind::DebuggerPause, origin, pause)
                .await
        } else {
            self.set_clock(id, OpKind::DebuggerResume, origin, resume)
                .await
        }
    }

    pub(crate) async fn set_time_scale(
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
                rescale(game, factor, self.replica.to_string());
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
        let tx = self.store.begin().await?;
        let mut game = tx.lock_known(id).await?;
        if game.status().has_ended() {
            return Err(not_running(&game));
        }
        change(&mut game);
        game.audit(NewOperation::success(kind, origin, game.now));
        let runtime = game.after();
        self.writer.commit(tx, &[game]).await?;
        Ok(runtime)
    }
}
