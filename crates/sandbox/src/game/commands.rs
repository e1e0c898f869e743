//! What players can do. A command and an order are the same moves, made now or at the turn.

use std::num::NonZeroU32;

use serde::{Deserialize, Serialize};

use super::{Cargo, Flight, Galaxy, Planet, PlanetId, RaceId, hundredths};

const PEOPLE_PER_SHIP: f64 = 5.0;
const DISTANCE_PER_TURN: f64 = 40.0;
const MAX_MOTTO_CHARS: usize = 200;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "@type", rename_all = "snake_case")]
pub(crate) enum Command {
    SetMotto {
        text: String,
    },
    BuildShips {
        planet: PlanetId,
        ships: NonZeroU32,
    },
    SendSettlers {
        from: PlanetId,
        to: PlanetId,
        settlers: NonZeroU32,
    },
    SendFleet {
        from: PlanetId,
        to: PlanetId,
        ships: NonZeroU32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Rejection {
    InvalidCommand,
    GameFinished,
    RaceExtinct,
    UnknownPlanet,
    NotYourPlanet,
    InvalidDestination,
    NotEnoughPeople,
    NotEnoughShips,
}

impl Galaxy {
    /// A rejected command changes nothing.
    pub(crate) fn execute(&mut self, race: RaceId, command: &Command) -> Result<(), Rejection> {
        if self.finished {
            return Err(Rejection::GameFinished);
        }
        if !self.is_alive(race) {
            return Err(Rejection::RaceExtinct);
        }
        match *command {
            Command::SetMotto { ref text } => {
                if text.chars().count() > MAX_MOTTO_CHARS {
                    return Err(Rejection::InvalidCommand);
                }
                self.races[race].motto.clone_from(text);
                Ok(())
            }
            Command::BuildShips { planet, ships } => {
                let planet = self.own_planet(race, planet)?;
                planet.draft(f64::from(ships.get()) * PEOPLE_PER_SHIP)?;
                planet.ships += ships.get();
                Ok(())
            }
            Command::SendSettlers { from, to, settlers } => {
                self.launch(race, from, to, Cargo::Settlers(settlers.get()))
            }
            Command::SendFleet { from, to, ships } => {
                self.launch(race, from, to, Cargo::Ships(ships.get()))
            }
        }
    }

    /// Replaces the race's stored orders with those of `orders` that would succeed now, in sequence.
    pub(crate) fn store_orders(
        &mut self,
        race: RaceId,
        orders: Vec<Result<Command, Rejection>>,
    ) -> Vec<Result<(), Rejection>> {
        let mut rehearsal = self.clone();
        let stored = &mut self.races[race].orders;
        stored.clear();
        let verdicts = orders.into_iter().map(|order| {
            let order = order?;
            rehearsal.execute(race, &order)?;
            stored.push(order);
            Ok(())
        });
        verdicts.collect()
    }

    fn launch(
        &mut self,
        race: RaceId,
        from: PlanetId,
        to: PlanetId,
        cargo: Cargo,
    ) -> Result<(), Rejection> {
        let &Planet { x, y, burnt, .. } = self.planets.get(to).ok_or(Rejection::UnknownPlanet)?;
        let origin = self.own_planet(race, from)?;
        if burnt || from == to {
            return Err(Rejection::InvalidDestination);
        }
        match cargo {
            Cargo::Settlers(people) => origin.draft(people.into())?,
            Cargo::Ships(ships) => {
                origin.ships = origin
                    .ships
                    .checked_sub(ships)
                    .ok_or(Rejection::NotEnoughShips)?
            }
        }
        let distance = f64::from(origin.x - x).hypot(f64::from(origin.y - y));
        let arrives_on = self.turn + 1 + (distance / DISTANCE_PER_TURN) as u32;
        self.flights.push(Flight {
            owner: race,
            to,
            arrives_on,
            cargo,
        });
        Ok(())
    }

    fn own_planet(&mut self, race: RaceId, id: PlanetId) -> Result<&mut Planet, Rejection> {
        match self.planets.get_mut(id) {
            Some(planet) if planet.owner == Some(race) => Ok(planet),
            Some(_) => Err(Rejection::NotYourPlanet),
            None => Err(Rejection::UnknownPlanet),
        }
    }
}

impl Planet {
    /// One person always stays behind.
    fn draft(&mut self, people: f64) -> Result<(), Rejection> {
        if self.population - people < 1.0 {
            return Err(Rejection::NotEnoughPeople);
        }
        self.population = hundredths(self.population - people);
        Ok(())
    }
}
