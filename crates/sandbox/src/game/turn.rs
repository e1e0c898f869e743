//! One turn: orders, arrivals, growth, flares, and then the question of who has won.
//!
//! Nothing in a turn can wipe out the last race, so every game has a winner unless all were banished.

use std::mem::take;

use super::{Cargo, FLARE_TURNS, Flight, Galaxy, RaceId, Rules, hundredths};

const GROWTH_RATE: f64 = 0.25;
/// This many inhabitants defend their planet as well as one ship does.
const PEOPLE_PER_DEFENDER: f64 = 25.0;

impl Galaxy {
    pub(crate) fn advance(&mut self) {
        self.run_orders();
        self.turn += 1;
        let (arrived, under_way): (Vec<_>, _) = take(&mut self.flights)
            .into_iter()
            .partition(|flight| flight.arrives_on <= self.turn);
        self.flights = under_way;
        for flight in arrived {
            let news = self.land(&flight);
            self.races[flight.owner]
                .news
                .push(format!("planet {}: {news}", flight.to));
        }
        self.grow();
        if self.rules != Rules::Endless {
            self.flare();
        }
        let holdings = self.holdings();
        self.flights.retain(|flight| holdings[flight.owner].0 > 0);
        self.judge(&holdings);
    }

    fn run_orders(&mut self) {
        for race in 0..self.races.len() {
            self.races[race].news.clear();
            let orders = take(&mut self.races[race].orders);
            for order in &orders {
                if let Err(rejection) = self.execute(race, order) {
                    self.races[race]
                        .news
                        .push(format!("an order failed: {}", <&str>::from(rejection)));
                }
            }
            self.races[race].played_orders = orders;
        }
    }

    /// Returns the news for the flight's owner.
    fn land(&mut self, flight: &Flight) -> &'static str {
        let planet = &mut self.planets[flight.to];
        if planet.burnt {
            return "our flight found only ashes";
        }
        let rival = planet.owner.filter(|owner| *owner != flight.owner);
        match (flight.cargo, rival) {
            (Cargo::Settlers(_), Some(_)) => "our settlers were taken captive",
            (Cargo::Settlers(people), None) => {
                planet.owner = Some(flight.owner);
                planet.population =
                    hundredths(planet.population + f64::from(people)).min(planet.capacity.into());
                "our settlers landed"
            }
            (Cargo::Ships(ships), None) => {
                planet.owner = Some(flight.owner);
                planet.population = planet.population.max(1.0);
                planet.ships += ships;
                "our fleet took up station"
            }
            (Cargo::Ships(ships), Some(rival)) => {
                let defence = planet.ships + (planet.population / PEOPLE_PER_DEFENDER) as u32;
                let (ours, theirs) = if ships > defence {
                    planet.owner = Some(flight.owner);
                    planet.population = hundredths(planet.population / 2.0).max(1.0);
                    planet.ships = ships - defence;
                    ("our fleet conquered it", "lost to an invasion")
                } else {
                    planet.ships = planet.ships.saturating_sub(ships);
                    ("our fleet was destroyed", "we beat off an invasion")
                };
                self.races[rival]
                    .news
                    .push(format!("planet {}: {theirs}", flight.to));
                ours
            }
        }
    }

    fn grow(&mut self) {
        for planet in &mut self.planets {
            let room = 1.0 - planet.population / f64::from(planet.capacity);
            planet.population = hundredths(planet.population * (1.0 + GROWTH_RATE * room));
        }
    }

    fn flare(&mut self) {
        for id in 0..self.planets.len() {
            let planet = &self.planets[id];
            if planet.burnt || planet.flares_on > self.turn {
                continue;
            }
            if let Some(owner) = planet.owner {
                if !self.has_rival(owner) {
                    continue;
                }
                self.races[owner]
                    .news
                    .push(format!("planet {id}: burnt by its sun"));
            }
            self.planets[id].vacate();
            self.planets[id].burnt = true;
        }
    }

    fn has_rival(&self, race: RaceId) -> bool {
        self.planets
            .iter()
            .any(|planet| planet.owner.is_some_and(|owner| owner != race))
    }

    fn judge(&mut self, holdings: &[(u32, f64)]) {
        let living = || (0..holdings.len()).filter(|race| holdings[*race].0 > 0);
        // A race that plays alone has beaten nobody, and plays until the last flare.
        let rivals_gone = living().count() < holdings.len().min(2);
        let decided = rivals_gone || self.turn >= *FLARE_TURNS.end();
        self.finished = match self.rules {
            Rules::Standard => decided,
            Rules::TurnLimit(limit) => decided || self.turn >= limit,
            Rules::Endless => false,
        };
        if self.finished {
            self.winner = living().max_by(|a, b| holdings[*a].1.total_cmp(&holdings[*b].1));
        }
    }
}
