//! Init, status, turns, reports and banishments.

use anyhow::anyhow;
use gamemaster_entities::values::GameId;

use super::*;

impl Game {
    /// Unless the status shows that there is no game, nothing that changes one is ever sent.
    pub(super) async fn before_init(&mut self) -> Step {
        let status = self.engine.try_status(&self.endpoint).await;
        match &status {
            Err(CallError::NotConnected(cause)) => {
                return Err(anyhow!("cannot connect to {}: {cause}", self.endpoint).into());
            }
            Ok(state) if !state.players.is_empty() || state.turn > 0 => {
                let (endpoint, turn) = (&self.endpoint, state.turn);
                return Err(anyhow!(
                    "the engine at {endpoint} already holds a game, at turn {turn}, and nothing was changed. Start one with an empty folder"
                ).into());
            }
            _ => {}
        }
        let status = self.answered(Rule::StatusBeforeInit, status).await?;
        if !self.expect(
            Rule::StatusBeforeInit,
            is_refused(&status),
            "a 4xx other than 408 and 429, such as 404",
        ) {
            return Err(Stop::Broken);
        }
        self.healthz().await
    }

    async fn healthz(&mut self) -> Step {
        let health = self.engine.health(&self.endpoint).await;
        let health = self.answered(Rule::Healthz, health).await?;
        self.expect(Rule::Healthz, health.is_ok(), "200");
        Ok(())
    }

    pub(super) async fn init(&mut self) -> Step<State> {
        let answer = self.engine.init(&self.endpoint, &self.roster).await;
        let expected = "the state. If your game needs another number of races, give --races";
        let state = self.state(Rule::Init, answer, expected).await?;
        match state.check_is_new(&self.roster) {
            Ok(()) => self.findings.note(Rule::Init, None),
            Err(cause) => {
                self.expect(
                    Rule::Init,
                    false,
                    format!("a new game of these races, but {cause}"),
                );
                return Err(Stop::Broken);
            }
        }
        self.status_agrees(&state).await?;
        self.healthz().await?;
        Ok(state)
    }

    pub(super) async fn second_init(&mut self, before: &State) -> Step {
        let answer = self.engine.init(&self.endpoint, &self.roster).await;
        let answer = self.answered(Rule::SecondInit, answer).await?;
        self.expect(Rule::SecondInit, status_of(&answer) == Some(409), "409");
        let expected = format!("turn {}, as before the second init", before.turn);
        let after = self.status(Rule::SecondInit, &expected).await?;
        self.expect(Rule::SecondInit, after.turn == before.turn, expected);
        Ok(())
    }

    pub(super) async fn status(&mut self, rule: Rule, expected: &str) -> Step<State> {
        let answer = self.engine.try_status(&self.endpoint).await;
        self.state(rule, answer, expected).await
    }

    pub(super) async fn status_agrees(&mut self, latest: &State) -> Step {
        let expected = format!(
            "turn {}, with the same `finished` and players as in the answer that gave it",
            latest.turn
        );
        let status = self.status(Rule::StatusAgrees, &expected).await?;
        self.expect(Rule::StatusAgrees, is_same(&status, latest), expected);
        Ok(())
    }

    pub(super) async fn turn(&mut self, turn: i32) -> Step<State> {
        let (answer, expected) = (
            self.call_turn(turn).await?,
            format!("the state at turn {turn}"),
        );
        let state = self.state(Rule::TurnCountsOne, answer, &expected).await?;
        match self.expect(Rule::TurnCountsOne, state.turn == turn, expected) {
            true => Ok(state),
            false => Err(Stop::Broken),
        }
    }

    /// Gives the state afterwards, which is a turn further on an engine that ignores the key.
    pub(super) async fn repeated_key(&mut self, state: State) -> Step<State> {
        if state.finished {
            return Ok(state);
        }
        let answer = self.call_turn(state.turn).await?;
        let answer = self.answered(Rule::TurnCountsOne, answer).await?;
        let holds = answer.as_ref().is_ok_and(|after| after.turn == state.turn);
        self.expect(
            Rule::IdempotencyKey,
            holds,
            format!("the state at turn {}, since that turn exists", state.turn),
        );
        Ok(answer.unwrap_or(state))
    }

    async fn call_turn(&self, turn: i32) -> Step<Result<State, CallError>> {
        let game: GameId = "check".parse().map_err(anyhow::Error::from)?;
        Ok(self.engine.turn(&self.endpoint, &game, turn).await)
    }

    pub(super) async fn reports(&mut self, turn: i32) -> Step {
        let races: Vec<_> = self
            .roster
            .members()
            .iter()
            .map(|it| it.race_name.clone())
            .collect();
        for race in &races {
            for turn in (turn - 1).max(0)..=turn {
                let report = self.report(Rule::Reports, race, turn).await?;
                let is_json = report.is_ok_and(|body| {
                    serde_json::from_slice::<serde::de::IgnoredAny>(&body).is_ok()
                });
                self.expect(Rule::Reports, is_json, "a 2xx with JSON");
            }
        }
        let later = self.report(Rule::Reports, &races[0], turn + 1).await?;
        self.expect(
            Rule::Reports,
            is_refused(&later),
            "a 4xx, since that turn has not been played",
        );
        Ok(())
    }

    pub(super) async fn report(
        &mut self,
        rule: Rule,
        race: &RaceName,
        turn: i32,
    ) -> Step<Result<Vec<u8>, CallError>> {
        const LARGEST: usize = 256 << 20;
        let read = async {
            let (mut report, mut body) = (
                self.engine
                    .report(&self.endpoint, race, turn.unsigned_abs())
                    .await?,
                Vec::new(),
            );
            while let Some(chunk) = report.chunk().await? {
                body.extend_from_slice(&chunk);
                if body.len() > LARGEST {
                    return Err(CallError::TimedOut);
                }
            }
            self.transcript.note_body(&body);
            Ok(body)
        };
        let report = tokio::time::timeout(self.timeout, read).await;
        self.answered(rule, report.unwrap_or(Err(CallError::TimedOut)))
            .await
    }

    pub(super) async fn banishment(&mut self) -> Step {
        let members = self.roster.members();
        let race = members[members.len() - 1].race_name.clone();
        for expected in ["204", "204 again, for a race that is already out"] {
            let answer = self.engine.banish(&self.endpoint, &race).await;
            let answer = self.answered(Rule::Banishment, answer).await?;
            self.expect(Rule::Banishment, answer.is_ok(), expected);
        }
        let state = self
            .status(Rule::Banishment, "the state, also after a banishment")
            .await?;
        self.restart_at(&state).await?;
        if !state.finished {
            self.turn(state.turn + 1).await?;
        }
        Ok(())
    }
}

/// The order of the players means nothing.
pub(super) fn is_same(one: &State, other: &State) -> bool {
    (one.turn, one.finished, one.players.len()) == (other.turn, other.finished, other.players.len())
        && one
            .players
            .iter()
            .all(|player| other.players.contains(player))
}
