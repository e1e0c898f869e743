//! The state that an engine answers with, and the rules that it must keep.

use std::collections::HashSet;

use gamemaster_entities::values::Roster;
use poem_openapi::Object;
use serde::{Deserialize, Deserializer, de::Error};
use serde_json::value::RawValue;
use uuid::Uuid;

use crate::CallError;

/// The first number that a published figure cannot hold.
const POPULATION_LIMIT: f64 = i64::MAX as f64;

/// The game as an engine reports it.
#[derive(Clone, Debug, Deserialize, Object, PartialEq)]
pub struct State {
    /// It is 0 after init, and each turn adds one.
    #[oai(validator(minimum(value = "0")))]
    pub turn: i32,
    /// A turn whose state has this ends the game.
    pub finished: bool,
    /// Each race at most once. One that is left out has died out.
    #[oai(rename = "player")]
    #[serde(rename = "player", deserialize_with = "list_or_null")]
    pub players: Vec<Player>,
}

/// One race, with the two figures that are published of it.
#[derive(Clone, Debug, Deserialize, Object, PartialEq)]
pub struct Player {
    pub id: Uuid,
    #[serde(rename = "raceName")]
    #[oai(rename = "raceName")]
    pub race_name: String,
    /// From 4,294,967,295 on it counts as too large.
    #[oai(validator(minimum(value = "0")))]
    #[serde(deserialize_with = "count")]
    pub planets: u32,
    #[oai(validator(minimum(value = "0")))]
    #[serde(deserialize_with = "number")]
    pub population: f64,
}

/// Go writes an empty list as `null`.
fn list_or_null<'de, D: Deserializer<'de>>(json: D) -> Result<Vec<Player>, D::Error> {
    Option::deserialize(json).map(Option::unwrap_or_default)
}

/// Reads the text, since serde_json refuses a number beyond `f64`, and with it the whole turn.
fn number<'de, D: Deserializer<'de>>(json: D) -> Result<f64, D::Error> {
    let text = Box::<RawValue>::deserialize(json)?;
    let number = text.get().parse();
    number.map_err(|_| Error::custom(format!("expected a number, not {:.40}", text.get())))
}

fn count<'de, D: Deserializer<'de>>(json: D) -> Result<u32, D::Error> {
    match number(json)? {
        count if count >= 0.0 && count.floor() == count => Ok(count as u32),
        other => Err(Error::custom(format!("expected a count, not {other:?}"))),
    }
}

impl Player {
    /// Its planets, and its population as a whole number. One that is out of range is 0.
    pub fn figures(&self) -> (i64, i64) {
        self.figures_or((0, 0))
    }

    /// Like [`Self::figures`], and one that is out of range is taken from `last`.
    pub fn figures_or(&self, last: (i64, i64)) -> (i64, i64) {
        let (planets, population) = self.figures_in_range();
        (planets.unwrap_or(last.0), population.unwrap_or(last.1))
    }

    fn figures_in_range(&self) -> (Option<i64>, Option<i64>) {
        (
            (self.planets < u32::MAX).then(|| self.planets.into()),
            (self.population < POPULATION_LIMIT).then(|| self.population.round() as i64),
        )
    }
}

impl State {
    /// Refuses a state that is not that of a new game of exactly these races.
    pub fn check_is_new(&self, roster: &Roster) -> Result<(), CallError> {
        let is_listed = |race: &&str| self.players.iter().any(|it| it.race_name == *race);
        let mut races = roster.members().iter().map(|it| it.race_name.as_str());
        let cause = match races.find(|race| !is_listed(race)) {
            _ if self.turn != 0 => format!("a new game is at turn {}", self.turn),
            _ if self.finished => "`finished` is true for a new game".to_owned(),
            Some(race) => format!("race {race:?} is missing"),
            None => return self.check_races(roster),
        };
        Err(CallError::protocol(cause))
    }

    /// Refuses a state that lists a race of another game.
    pub fn check_races(&self, roster: &Roster) -> Result<(), CallError> {
        let races: HashSet<_> = roster
            .members()
            .iter()
            .map(|it| it.race_name.as_str())
            .collect();
        let mut listed = self.players.iter().map(|it| it.race_name.as_str());
        match listed.find(|race| !races.contains(race)) {
            Some(race) => Err(CallError::protocol(format!(
                "race {race:?} is not in the roster"
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn checked(self) -> Result<Self, CallError> {
        if self.turn == i32::MAX {
            let cause = format!("no turn can follow turn {}", self.turn);
            return Err(CallError::Protocol(cause));
        }
        let mut races = HashSet::new();
        for player in &self.players {
            let fault = match races.insert(&player.race_name) {
                false => "is listed twice",
                true if player.population < 0.0 => "has a negative population",
                true => continue,
            };
            let race = &player.race_name;
            return Err(CallError::protocol(format!("race {race:?} {fault}")));
        }
        Ok(self)
    }

    /// Logs the first figure that is out of range, if there is one.
    pub(super) fn log_odd_figure(&self, engine_endpoint: &str) {
        let odd = self.players.iter().find_map(|player| {
            let figure = match player.figures_in_range() {
                (None, _) => "planets",
                (_, None) => "population",
                _ => return None,
            };
            Some((player.race_name.as_str(), figure))
        });
        if let Some((race_name, figure)) = odd {
            let (turn, msg) = (
                self.turn,
                "a figure is out of range, so the last one stands",
            );
            tracing::warn!(engine_endpoint, turn, race_name, figure, "{msg}");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_is_taken_left_out_or_refused() {
        for (planets, population, figures) in [
            ("3", "2150.5", Some((3, 2151))),
            ("3.0", "9e18", Some((3, 9_000_000_000_000_000_000))),
            ("3", "1e300", Some((3, 8))),
            ("3", "9223372036854775808", Some((3, 8))),
            ("5e9", "1e999", Some((7, 8))),
            ("-1", "1", None),
            ("1.5", "1", None),
            ("1", "\"12\"", None),
            ("null", "1", None),
        ] {
            let id = Uuid::nil();
            let json = format!(
                r#"{{"id": "{id}", "raceName": "r", "planets": {planets}, "population": {population}}}"#
            );
            let player = serde_json::from_str::<Player>(&json).ok();
            assert_eq!(player.map(|one| one.figures_or((7, 8))), figures, "{json}");
        }
    }
}
