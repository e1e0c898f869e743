//! The short game that is played, and how each answer in it is judged.

mod batches;
mod idling;
mod restarts;
mod turns;

use std::time::Duration;

use gamemaster_clients::engine::{Batch, Engine, Settings, State};
use gamemaster_clients::{CallError, Exchange, Transcript};
use gamemaster_entities::values::{EngineEndpoint, Member, RaceName, Roster};

use crate::findings::{Evidence, Findings};
use crate::moves::Moves;
use crate::process::EngineProcess;
use crate::rules::Rule;

/// The default of `ENGINE_PROBE_TIMEOUT`.
const STATUS_TIMEOUT: Duration = Duration::from_secs(5);

/// Why the game ends early.
enum Stop {
    /// A rule is broken, and what follows would only fail because of that.
    Broken,
    CannotCheck(anyhow::Error),
}

impl From<anyhow::Error> for Stop {
    fn from(error: anyhow::Error) -> Self {
        Self::CannotCheck(error)
    }
}

type Step<T = ()> = Result<T, Stop>;

pub(crate) struct Game {
    engine: Engine,
    transcript: Transcript,
    endpoint: EngineEndpoint,
    roster: Roster,
    moves: Moves,
    process: Option<EngineProcess>,
    timeout: Duration,
    findings: Findings,
}

impl Game {
    pub(crate) fn new(
        endpoint: EngineEndpoint,
        races: u16,
        moves: Moves,
        process: Option<EngineProcess>,
        timeout: Duration,
    ) -> anyhow::Result<Self> {
        let engine = Engine::new(Settings {
            call_timeout: timeout,
            probe_timeout: timeout.min(STATUS_TIMEOUT),
        })?;
        let member = |number| {
            // Real names need decoding in a query.
            let race = match number {
                1 => "Vogons".to_owned(),
                _ => format!("Zoë & Sons {number}"),
            };
            anyhow::Ok(Member {
                user_id: format!("user-{number}").parse()?,
                race_name: race.parse()?,
            })
        };
        let members: anyhow::Result<Vec<_>> = (1..=races).map(member).collect();
        Ok(Self {
            transcript: engine.transcript(),
            engine,
            endpoint,
            roster: members?.try_into()?,
            moves,
            process,
            timeout,
            findings: Findings::default(),
        })
    }

    pub(crate) async fn play(mut self) -> anyhow::Result<Findings> {
        self.leave_out_restarts();
        if let Err(Stop::CannotCheck(error)) = self.all_steps().await {
            return Err(error);
        }
        self.findings.engine_output = self.process.as_ref().map(EngineProcess::output);
        Ok(self.findings)
    }

    /// Some games end with their first turn, so all that needs a running game comes before it.
    async fn all_steps(&mut self) -> Step {
        self.await_first_start().await?;
        self.before_init().await?;
        let mut state = self.init().await?;
        self.second_init(&state).await?;
        self.restart_at(&state).await?;
        self.reports(0).await?;
        self.refusals().await?;
        for batch in [Batch::Commands, Batch::Orders] {
            self.valid_batch(batch).await?;
        }
        self.idle().await?;
        self.process
            .as_ref()
            .map(EngineProcess::take_snapshot)
            .transpose()?;
        for round in 0..3 {
            if state.finished {
                break;
            }
            state = self.turn(state.turn + 1).await?;
            match round {
                0 => self.restart_at(&state).await?,
                1 => state = self.repeated_key(state).await?,
                _ => {}
            }
            self.status_agrees(&state).await?;
            self.reports(state.turn).await?;
        }
        self.second_init(&state).await?;
        if !state.finished {
            self.banishment().await?;
        }
        self.roll_back().await
    }

    fn first_race(&self) -> RaceName {
        self.roster.members()[0].race_name.clone()
    }

    /// Notes the rule's outcome. A failure shows the latest call.
    fn expect(&mut self, rule: Rule, holds: bool, expected: impl Into<String>) -> bool {
        let evidence = (!holds).then(|| Evidence {
            exchange: self.transcript.latest(),
            expected: expected.into(),
        });
        self.findings.note(rule, evidence);
        holds
    }

    /// Notes a failure that is not in the answer to one call.
    fn fail(
        &mut self,
        rule: Rule,
        request: impl Into<String>,
        answer: impl Into<String>,
        expected: &str,
    ) -> Stop {
        let mut exchange = Exchange::default();
        (exchange.request, exchange.answer) = (request.into(), answer.into());
        let expected = expected.into();
        self.findings
            .note(rule, Some(Evidence { exchange, expected }));
        Stop::Broken
    }

    /// Ends the game if the engine hangs or is gone, since every further call would take as long.
    async fn answered<T>(
        &mut self,
        rule: Rule,
        result: Result<T, CallError>,
    ) -> Step<Result<T, CallError>> {
        match result {
            Err(error) if error.status().is_none() && !matches!(error, CallError::Protocol(_)) => {
                let call = self.transcript.latest();
                let answer = format!("{} ({error})", call.answer).trim().to_owned();
                let stop = self.fail(rule, call.request, answer, "a whole answer, in time");
                // Many servers hang up when a handler raises an exception, and go on serving.
                let serves_on = matches!(error, CallError::Broken(_))
                    && self.engine.health(&self.endpoint).await.is_ok();
                if serves_on { Ok(Err(error)) } else { Err(stop) }
            }
            result => Ok(result),
        }
    }

    /// The state in an answer. `rule` is the one that is broken if there is none.
    async fn state(
        &mut self,
        rule: Rule,
        result: Result<State, CallError>,
        expected: &str,
    ) -> Step<State> {
        let result = self.answered(rule, result).await?;
        let checked = result.and_then(|state| match rule {
            Rule::Init => Ok(state),
            _ => state.check_races(&self.roster).map(|()| state),
        });
        match checked {
            Ok(state) => {
                self.findings.note(Rule::StateShape, None);
                return Ok(state);
            }
            Err(CallError::Protocol(cause)) => {
                self.expect(Rule::StateShape, false, format!("a state, but: {cause}"))
            }
            Err(_) => self.expect(rule, false, expected),
        };
        Err(Stop::Broken)
    }
}

/// Whether it is a 4xx that the Game Master does not take for "not now".
fn is_refused<T>(result: &Result<T, CallError>) -> bool {
    matches!(status_of(result), Some(400..=407 | 409..=428 | 430..=499))
}

/// The status of an answer that is no success.
fn status_of<T>(result: &Result<T, CallError>) -> Option<u16> {
    Some(result.as_ref().err()?.status()?.as_u16())
}
