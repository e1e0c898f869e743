//! What leaves the engine: the public standings, and each race's own picture of the galaxy.
//!
//! These are apart from the saved form so that a report cannot leak a rival's ships or plans.

use serde::Serialize;
use serde_json::{Value, json};
use uuid::Uuid;

use super::{Galaxy, RaceId};

#[derive(Serialize)]
pub(crate) struct State<'a> {
    turn: u32,
    finished: bool,
    player: Vec<Standing<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Standing<'a> {
    id: Uuid,
    race_name: &'a str,
    planets: u32,
    population: f64,
}

impl Galaxy {
    pub(crate) fn state(&self) -> State<'_> {
        let standings =
            self.races
                .iter()
                .zip(self.holdings())
                .map(|(race, (planets, population))| Standing {
                    id: race.id,
                    race_name: &race.name,
                    planets,
                    population,
                });
        State {
            turn: self.turn,
            finished: self.finished,
            player: standings.collect(),
        }
    }

    pub(crate) fn report(&self, viewer: RaceId) -> Value {
        let name = |race: Option<RaceId>| race.map(|race| &self.races[race].name);
        let (mut own, mut others) = (Vec::new(), Vec::new());
        for (id, planet) in self
            .planets
            .iter()
            .enumerate()
            .filter(|(_, planet)| !planet.burnt)
        {
            let mut view = json!({
                "id": id,
                "x": planet.x,
                "y": planet.y,
                "capacity": planet.capacity,
                "flares_on": planet.flares_on,
            });
            if planet.owner == Some(viewer) {
                view["population"] = planet.population.into();
                view["ships"] = planet.ships.into();
                own.push(view);
            } else {
                view["owner"] = json!(name(planet.owner));
                others.push(view);
            }
        }
        let flights = self.flights.iter().filter(|flight| flight.owner == viewer);
        let flights = flights.map(|flight| json!({"to": flight.to, "arrives_on": flight.arrives_on, "cargo": flight.cargo}));
        let race = &self.races[viewer];
        json!({
            "turn": self.turn,
            "player": race.name,
            "motto": race.motto,
            "finished": self.finished,
            "winner": name(self.winner),
            "planets": own,
            "other_planets": others,
            "flights": flights.collect::<Vec<_>>(),
            "orders": race.orders,
            "played_orders": race.played_orders,
            "news": race.news,
        })
    }
}
