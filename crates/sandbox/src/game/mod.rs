//! The game: races settle and raid the planets of a cluster whose suns flare one after another.
//!
//! The flares are what ends a game in which nobody moves. All chance is spent when the galaxy is
//! laid out, so a saved game needs no generator state and replays the same way after a restart.

mod commands;
#[cfg(test)]
mod tests;
mod turn;
mod views;

use std::ops::RangeInclusive;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub(crate) use commands::{Command, Rejection};

const PLANETS_PER_RACE: usize = 3;
const FLARE_TURNS: RangeInclusive<u32> = 12..=30;

/// When a game ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rules {
    /// When one race is left: by turn 30, and not before turn 12 unless somebody attacks or is banished.
    #[default]
    Standard,
    /// As above, but on this turn at the latest.
    TurnLimit(u32),
    /// Never; the suns stay calm.
    Endless,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Galaxy {
    pub(crate) turn: u32,
    pub(crate) finished: bool,
    pub(crate) rules: Rules,
    winner: Option<RaceId>,
    races: Vec<Race>,
    /// The home of race `n` is planet `n`.
    planets: Vec<Planet>,
    flights: Vec<Flight>,
}

/// An index into `Galaxy::races`.
pub(crate) type RaceId = usize;
/// An index into `Galaxy::planets`.
type PlanetId = usize;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Race {
    id: Uuid,
    name: String,
    motto: String,
    orders: Vec<Command>,
    /// The orders that ran when the current turn was generated. Saves of release 0.1.0 lack them.
    #[serde(default)]
    played_orders: Vec<Command>,
    /// What happened to this race when the current turn was generated.
    news: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Planet {
    x: i32,
    y: i32,
    capacity: u32,
    flares_on: u32,
    burnt: bool,
    owner: Option<RaceId>,
    population: f64,
    ships: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Flight {
    owner: RaceId,
    to: PlanetId,
    arrives_on: u32,
    cargo: Cargo,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Cargo {
    Settlers(u32),
    Ships(u32),
}

impl Galaxy {
    /// The same seed, game id and roster always give the same galaxy.
    pub(crate) fn new(seed: u64, game_id: &str, race_names: Vec<String>, rules: Rules) -> Self {
        let text = race_names
            .iter()
            .flat_map(|name| name.bytes())
            .chain(game_id.bytes());
        let seed = text.fold(seed, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        let mut rng = StdRng::seed_from_u64(seed);
        let planets = (0..race_names.len() * PLANETS_PER_RACE)
            .map(|id| Planet::new(&mut rng, (id < race_names.len()).then_some(id)))
            .collect();
        let races = race_names.into_iter().map(|name| Race {
            id: uuid::Builder::from_random_bytes(rng.random()).into_uuid(),
            name,
            motto: String::new(),
            orders: Vec::new(),
            played_orders: Vec::new(),
            news: Vec::new(),
        });
        Self {
            turn: 0,
            finished: false,
            rules,
            winner: None,
            races: races.collect(),
            planets,
            flights: Vec::new(),
        }
    }

    pub(crate) fn race_named(&self, name: &str) -> Option<RaceId> {
        self.races.iter().position(|race| race.name == name)
    }

    /// The race stays on the roster with nothing left, like one that has died out.
    pub(crate) fn banish(&mut self, race: RaceId) {
        self.planets
            .iter_mut()
            .filter(|planet| planet.owner == Some(race))
            .for_each(Planet::vacate);
        self.flights.retain(|flight| flight.owner != race);
        self.races[race].orders.clear();
    }

    fn is_alive(&self, race: RaceId) -> bool {
        self.planets.iter().any(|planet| planet.owner == Some(race))
    }

    /// Each race's planets and population.
    fn holdings(&self) -> Vec<(u32, f64)> {
        let mut holdings = vec![(0, 0.0); self.races.len()];
        for planet in &self.planets {
            if let Some(owner) = planet.owner {
                let (planets, population) = holdings[owner];
                holdings[owner] = (planets + 1, hundredths(population + planet.population));
            }
        }
        holdings
    }
}

impl Planet {
    fn new(rng: &mut StdRng, owner: Option<RaceId>) -> Self {
        let home = owner.is_some();
        Self {
            x: rng.random_range(0..100),
            y: rng.random_range(0..100),
            capacity: if home {
                1000
            } else {
                rng.random_range(200..=800)
            },
            flares_on: rng.random_range(FLARE_TURNS),
            burnt: false,
            owner,
            population: if home { 100.0 } else { 0.0 },
            ships: if home { 5 } else { 0 },
        }
    }

    fn vacate(&mut self) {
        self.owner = None;
        self.population = 0.0;
        self.ships = 0;
    }
}

/// Short decimals survive the trip through JSON exactly.
fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}
