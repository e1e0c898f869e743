//! The engine contract, call by call.
//!
//! `Idempotency-Key` prevents no turn, on purpose: the real engine ignores it, and a sandbox that
//! forgave a repeated turn call would hide the very bug that it is there to reveal. It only notes
//! the turns that such calls have generated.

use std::collections::HashSet;
use std::io;

use serde::{Deserialize, Serialize};
use serde_json::json;
use serde_json::value::RawValue;

use super::Op;
use super::slot::Slot;
use crate::game::{Command, Galaxy, RaceId, Rejection};
use crate::http::{Outcome, Reply, Request};

pub(super) enum Operation {
    Init(Roster),
    Status,
    /// With the turn that its `Idempotency-Key` ends in.
    Turn(Option<u32>),
    Banish(Banishment),
    Command(Batch),
    Order(Batch),
    Report {
        player: String,
        turn: Option<u32>,
    },
}

#[derive(Deserialize)]
pub(super) struct Roster {
    races: Vec<Entrant>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Entrant {
    race_name: String,
}

#[derive(Deserialize)]
pub(super) struct Banishment {
    race_name: String,
}

#[derive(Deserialize)]
pub(super) struct Batch {
    actor: String,
    /// Left unparsed, so that one malformed command does not fail the others.
    cmd: Vec<Box<RawValue>>,
    /// From `X-Galaxy-Turn`. A batch without that header counts for whichever turn is next.
    #[serde(skip)]
    meant_for: Option<u32>,
}

#[derive(Deserialize)]
struct Label {
    cmd_id: String,
}

#[derive(Serialize)]
struct Verdict {
    cmd_id: Option<String>,
    cmd_applied: bool,
    cmd_error_code: Option<&'static str>,
}

impl From<io::Error> for Reply {
    fn from(error: io::Error) -> Self {
        Self::internal(error)
    }
}

impl Operation {
    pub(super) fn parse(op: Op, request: &Request) -> Result<Self, Reply> {
        Ok(match op {
            Op::Init => Self::Init(request.json()?),
            Op::Status => Self::Status,
            Op::Turn => {
                let key = request.headers.get("idempotency-key");
                Self::Turn(key.and_then(|key| key.rsplit_once(':')?.1.parse().ok()))
            }
            Op::Banish => Self::Banish(request.json()?),
            Op::Command => Self::Command(Batch::read(request)?),
            Op::Order => Self::Order(Batch::read(request)?),
            Op::Report => Self::Report {
                player: request
                    .query
                    .get("player")
                    .cloned()
                    .ok_or_else(|| Reply::invalid("player is required"))?,
                turn: request.number("turn")?,
            },
        })
    }

    pub(super) fn perform(self, slot: &mut Slot) -> Outcome {
        let (reply, changed) = match (self, slot.galaxy()?) {
            (Self::Init(_), Some(_)) => {
                return Err(Reply::conflict("the game is already initialised"));
            }
            (Self::Init(roster), None) => {
                let galaxy = slot.lay_out(roster.race_names()?);
                (Reply::json(201, &galaxy.state()), galaxy)
            }
            (_, None) => {
                return Err(Reply::error(
                    404,
                    "not_initialised",
                    "the game is not initialised",
                ));
            }
            (Self::Status, Some(galaxy)) => return Ok(Reply::json(200, &galaxy.state())),
            (Self::Report { player, turn }, Some(galaxy)) => {
                return report(slot, galaxy, &player, turn);
            }
            (Self::Turn(_), Some(galaxy)) if galaxy.finished => {
                return Err(Reply::conflict("the game is over"));
            }
            (Self::Turn(meant), Some(mut galaxy)) => {
                slot.archive(&galaxy)?;
                galaxy.advance();
                if meant.is_some_and(|turn| turn != galaxy.turn) {
                    galaxy.doubled_turns.push(galaxy.turn);
                }
                (Reply::json(200, &galaxy.state()), galaxy)
            }
            (Self::Banish(banishment), Some(mut galaxy)) => {
                galaxy.banish(find_race(&galaxy, &banishment.race_name)?);
                (Reply::no_content(), galaxy)
            }
            (Self::Command(batch), Some(mut galaxy)) => {
                batch.check_turn(&galaxy)?;
                let race = find_race(&galaxy, &batch.actor)?;
                let results = batch
                    .commands()
                    .map(|command| galaxy.execute(race, &command?));
                (batch.reply(results), galaxy)
            }
            (Self::Order(batch), Some(mut galaxy)) => {
                batch.check_turn(&galaxy)?;
                let race = find_race(&galaxy, &batch.actor)?;
                let results = galaxy.store_orders(race, batch.commands().collect());
                (batch.reply(results.into_iter()), galaxy)
            }
        };
        // Answering first would lose an accepted move when the engine is killed.
        slot.save(changed)?;
        Ok(reply)
    }
}

impl Roster {
    fn race_names(self) -> Result<Vec<String>, Reply> {
        let names: Vec<String> = self.races.into_iter().map(|race| race.race_name).collect();
        if names.is_empty() {
            return Err(Reply::invalid("races must not be empty"));
        }
        let mut seen = HashSet::new();
        if let Some(name) = names
            .iter()
            .find(|name| name.is_empty() || !seen.insert(*name))
        {
            return Err(Reply::invalid(format!(
                "raceName {name:?} is empty or repeated"
            )));
        }
        Ok(names)
    }
}

impl Batch {
    fn read(request: &Request) -> Result<Self, Reply> {
        let header = request.headers.get("x-galaxy-turn");
        let meant_for = header
            .map(|text| text.parse())
            .transpose()
            .map_err(|error| {
                Reply::invalid(format!("X-Galaxy-Turn must be a whole number: {error}"))
            })?;
        Ok(Self {
            meant_for,
            ..request.json()?
        })
    }

    /// The game's lock is held from this check until the batch is saved. Otherwise a turn could
    /// come between the two, and the batch would count for a later turn than its sender was told.
    fn check_turn(&self, galaxy: &Galaxy) -> Result<(), Reply> {
        let next = galaxy.turn + 1;
        match self.meant_for {
            Some(turn) if turn != next => Err(Reply::conflict(format!(
                "this batch is meant for turn {turn}, but turn {next} is next"
            ))),
            _ => Ok(()),
        }
    }

    fn commands(&self) -> impl Iterator<Item = Result<Command, Rejection>> {
        self.cmd.iter().map(|raw| {
            cmd_id(raw)
                .and_then(|_| serde_json::from_str(raw.get()).ok())
                .ok_or(Rejection::InvalidCommand)
        })
    }

    fn reply(&self, results: impl Iterator<Item = Result<(), Rejection>>) -> Reply {
        let verdicts = self.cmd.iter().zip(results).map(|(raw, result)| Verdict {
            cmd_id: cmd_id(raw),
            cmd_applied: result.is_ok(),
            cmd_error_code: result.err().map(Into::into),
        });
        let verdicts: Vec<Verdict> = verdicts.collect();
        let status = if verdicts.iter().all(|verdict| verdict.cmd_applied) {
            200
        } else {
            400
        };
        Reply::json(status, &json!({"cmd": verdicts}))
    }
}

fn cmd_id(command: &RawValue) -> Option<String> {
    serde_json::from_str::<Label>(command.get())
        .ok()
        .map(|label| label.cmd_id)
}

fn find_race(galaxy: &Galaxy, name: &str) -> Result<RaceId, Reply> {
    galaxy
        .race_named(name)
        .ok_or_else(|| Reply::not_found(format!("no race is called {name:?}")))
}

fn report(slot: &Slot, current: Galaxy, player: &str, turn: Option<u32>) -> Outcome {
    let race = find_race(&current, player)?;
    let latest = current.turn;
    let galaxy = match turn {
        Some(turn) if turn != latest => slot.archived(turn)?.ok_or_else(|| {
            Reply::not_found(format!(
                "no report for turn {turn}: the game is at turn {latest}"
            ))
        })?,
        _ => current,
    };
    Ok(Reply::json(200, &galaxy.report(race)))
}
