//! Commands and orders, all at turn 0.

use gamemaster_clients::engine::{Address, Reply, Verdicts};
use serde_json::value::RawValue;

use super::*;

const UNKNOWN_MOVE: &str = r#"[{"cmd_id": "check-1", "@type": "no_such_move"}]"#;
const JUNK: &str = r#"[7, "text", null, [], {}, {"cmd_id": "check-2", "@type": 7}]"#;

fn rule_of(batch: Batch) -> Rule {
    match batch {
        Batch::Commands => Rule::Commands,
        Batch::Orders => Rule::Orders,
    }
}

fn raw(json: &str) -> Step<&RawValue> {
    Ok(serde_json::from_str(json).map_err(anyhow::Error::from)?)
}

/// Whether the answer has these verdicts and no others.
fn has_verdicts(answer: &Result<Reply, CallError>, count: usize, applied: bool) -> bool {
    let verdicts = answer
        .as_ref()
        .ok()
        .and_then(|reply| Verdicts::read(&reply.body).ok());
    verdicts.is_some_and(|it| {
        it.cmd.len() == count && it.cmd.iter().all(|one| one.cmd_applied == applied)
    })
}

impl Game {
    async fn send(
        &mut self,
        rule: Rule,
        batch: Batch,
        race: &RaceName,
        moves: &RawValue,
        turn: i32,
    ) -> Step<Result<Reply, CallError>> {
        let address = Address::new(self.endpoint.clone()).map_err(anyhow::Error::from)?;
        let answer = self
            .engine
            .forward_for_turn(&address, batch, race, moves, Some(turn))
            .await;
        self.answered(rule, answer).await
    }

    /// None of this may change the game.
    pub(super) async fn refusals(&mut self) -> Step {
        let (race, stranger): (_, RaceName) = (
            self.first_race(),
            "Strangers".parse().map_err(anyhow::Error::from)?,
        );
        for batch in [Batch::Commands, Batch::Orders] {
            let answer = self
                .send(rule_of(batch), batch, &race, raw(UNKNOWN_MOVE)?, 1)
                .await?;
            // These are what a server says of a route that it lacks.
            let is_judged = is_refused(&answer) && !matches!(status_of(&answer), Some(404 | 405));
            let expected = r#"a 4xx other than 404 and 405, or {"cmd": [{"cmd_id": "check-1", "cmd_applied": false}]}"#;
            self.expect(
                rule_of(batch),
                is_judged || has_verdicts(&answer, 1, false),
                expected,
            );

            let answer = self
                .send(Rule::MalformedBatch, batch, &race, raw(JUNK)?, 1)
                .await?;
            let verdicts = answer
                .as_ref()
                .ok()
                .and_then(|reply| Verdicts::read(&reply.body).ok());
            let holds = is_refused(&answer)
                || verdicts.is_some_and(|it| it.cmd.iter().all(|one| !one.cmd_applied));
            self.expect(
                Rule::MalformedBatch,
                holds,
                "a 4xx, or verdicts that apply nothing",
            );

            let valid = self.moves.of(batch);
            let moves = valid.as_ref().map_or(raw("[]")?, |(moves, _)| moves);
            let answer = self
                .send(Rule::UnknownRace, batch, &stranger, moves, 1)
                .await?;
            self.expect(Rule::UnknownRace, is_refused(&answer), "a 4xx");
        }
        let report = self.report(Rule::UnknownRace, &stranger, 0).await?;
        self.expect(Rule::UnknownRace, is_refused(&report), "a 4xx");
        let banished = self.engine.banish(&self.endpoint, &stranger).await;
        let banished = self.answered(Rule::UnknownRace, banished).await?;
        self.expect(Rule::UnknownRace, is_refused(&banished), "a 4xx");

        // It is empty, since an engine that ignores the header carries it out.
        let answer = self
            .send(Rule::Orders, Batch::Orders, &race, raw("[]")?, 7)
            .await?;
        self.expect(
            Rule::TurnHeader,
            status_of(&answer) == Some(409),
            "409, since turn 1 is next",
        );
        Ok(())
    }

    /// Sends the author's moves, and kills the engine right after it has accepted them.
    pub(super) async fn valid_batch(&mut self, batch: Batch) -> Step {
        let Some((moves, count)) = self.moves.of(batch) else {
            return Ok(());
        };
        let (race, rule) = (self.first_race(), rule_of(batch));
        let report_before = self.report(Rule::Reports, &race, 0).await?.ok();
        let save_before = self.process.as_ref().map(EngineProcess::list_save);
        // A file's time moves in steps of some milliseconds.
        tokio::time::sleep(Duration::from_millis(20)).await;

        let answer = self.send(rule, batch, &race, &moves, 1).await?;

        let expected = format!(
            "a 2xx with {count} verdicts that have `cmd_applied` true, since your file calls these moves valid"
        );
        if !self.expect(rule, has_verdicts(&answer, count, true), expected)
            || self.process.is_none()
        {
            return Ok(());
        }
        let (request, save) = (
            self.transcript.latest().request,
            self.process.as_ref().map(EngineProcess::list_save),
        );
        let report = self.report(Rule::Reports, &race, 0).await?.ok();
        self.restart().await?;
        let report_after = self.report(Rule::Reports, &race, 0).await?.ok();
        // A game that is saved elsewhere altogether breaks a rule of its own.
        let loss = if save == save_before && save.is_some_and(|files| !files.is_empty()) {
            "a 2xx, while no file in GAME_STATE_PATH had changed"
        } else if report != report_before && report_after == report_before {
            "a 2xx, and after kill -9 the report is again what it was before the batch"
        } else if report == report_before {
            let reason = "a file has changed, but the report does not show the moves, so their loading cannot be seen";
            self.findings.leave_out(Rule::MovesSurviveKill, reason);
            return Ok(());
        } else {
            self.findings.note(Rule::MovesSurviveKill, None);
            return Ok(());
        };
        self.fail(
            Rule::MovesSurviveKill,
            request,
            loss,
            "the batch to be saved before its answer, and loaded at the next start",
        );
        Ok(())
    }
}
