//! What can only be checked on an engine that we run ourselves.

use anyhow::anyhow;
use tokio::time::{Instant, sleep};

use super::turns::is_same;
use super::*;

const POLL: Duration = Duration::from_millis(10);

impl Game {
    pub(super) fn leave_out_restarts(&mut self) {
        use Rule::*;
        let has_moves = [Batch::Commands, Batch::Orders]
            .iter()
            .any(|batch| self.moves.of(*batch).is_some());
        if self.process.is_none() || !has_moves {
            self.findings
                .leave_out(MovesSurviveKill, "it needs both --command and --commands");
        }
        if self.process.is_none() {
            for rule in [
                GameSurvivesKill,
                HealthzWaitsForSave,
                SaveIsInFolder,
                FolderRests,
            ] {
                self.findings.leave_out(rule, "it needs --command");
            }
        }
    }

    pub(super) async fn await_first_start(&mut self) -> Step {
        match (self.await_start().await, &self.process) {
            (Err(cause), Some(process)) => {
                Err(anyhow!("{cause}. Its output ends with:\n{}", process.output()).into())
            }
            _ => Ok(()),
        }
    }

    /// Waits until `/healthz` succeeds. One that only ever refuses is left for its own rule to name.
    async fn await_start(&mut self) -> Result<(), String> {
        let Some(process) = &mut self.process else {
            return Ok(());
        };
        let deadline = Instant::now() + self.timeout;
        loop {
            let health = self.engine.health(&self.endpoint).await;
            let is_late = Instant::now() >= deadline;
            match (&health, process.exit()) {
                (Ok(()), _) => return Ok(()),
                _ if is_refused(&health) || (is_late && status_of(&health).is_some()) => {
                    return Ok(());
                }
                (_, Some(exit)) => return Err(exit),
                _ if is_late => {
                    return Err(format!(
                        "nothing has answered at {} within {:?}. Does the engine listen on GAME_HTTP_ADDR?",
                        self.endpoint, self.timeout
                    ));
                }
                _ => sleep(POLL).await,
            }
        }
    }

    /// Kills the engine, starts it again, and gives its state once that is loaded.
    pub(super) async fn restart(&mut self) -> Step<State> {
        if let Some(process) = &mut self.process {
            process.kill()?;
        }
        self.relaunch(Rule::GameSurvivesKill).await
    }

    async fn relaunch(&mut self, rule: Rule) -> Step<State> {
        /// How long a status that refuses is asked again, to tell a slow load from a lost save.
        const LOADING_TIME: Duration = Duration::from_secs(3);
        self.process
            .as_mut()
            .map(EngineProcess::launch)
            .transpose()?;
        if let Err(cause) = self.await_start().await {
            return Err(self.fail(
                rule,
                "kill -9, and then the command again",
                cause,
                "a start from the save",
            ));
        }
        let mut status = self.engine.try_status(&self.endpoint).await;
        let (first, deadline) = (self.transcript.latest(), Instant::now() + LOADING_TIME);
        let is_early = status_of(&status).is_some();
        while status_of(&status).is_some() && Instant::now() < deadline {
            sleep(POLL * 5).await;
            status = self.engine.try_status(&self.endpoint).await;
        }
        let state = self
            .state(
                rule,
                status,
                "the game, loaded from GAME_STATE_PATH after kill -9 and a new start",
            )
            .await?;
        match is_early {
            true => {
                _ = self.fail(
                    Rule::HealthzWaitsForSave,
                    first.request,
                    first.answer,
                    "the state, since /healthz had just answered 200",
                )
            }
            false => self.findings.note(Rule::HealthzWaitsForSave, None),
        }
        Ok(state)
    }

    pub(super) async fn restart_at(&mut self, state: &State) -> Step {
        if self.process.is_none() {
            return Ok(());
        }
        let after = self.restart().await?;
        let expected = format!(
            "the state at turn {}, as it was answered before kill -9",
            state.turn
        );
        // A status that differed before the kill is no fault of the save.
        let differs_anyway =
            self.findings.has_failed(Rule::StatusAgrees) && after.turn == state.turn;
        match self.expect(
            Rule::GameSurvivesKill,
            is_same(&after, state) || differs_anyway,
            expected,
        ) {
            true => Ok(()),
            false => Err(Stop::Broken),
        }
    }

    /// Puts back the copy of the folder from before the first turn.
    pub(super) async fn roll_back(&mut self) -> Step {
        let Some(process) = &mut self.process else {
            return Ok(());
        };
        process.kill()?;
        process.restore_snapshot()?;
        let state = self.relaunch(Rule::SaveIsInFolder).await?;
        self.expect(
            Rule::SaveIsInFolder,
            state.turn == 0,
            "turn 0, since the folder was put back as it was then",
        );
        Ok(())
    }
}
