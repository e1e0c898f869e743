//! Simulated players. Like real ones they know only their own report, and reach the engine only
//! through the Game Master. They know how to play the sandbox's game. In any other, they pick one of
//! the report's `possible_orders` at random, and without such a list they only read.

use std::time::Duration;

use rand::seq::IndexedRandom;
use serde::Deserialize;
use serde_json::{Value, json};

use super::api::{Api, Error};
use super::roster::Game;
use super::terminal::report;

const SMALLEST_COLONY: u32 = 30;
const SMALLEST_FLEET: u32 = 25;

#[derive(Deserialize)]
struct Report {
    planets: Vec<Planet>,
    other_planets: Vec<Planet>,
    flights: Vec<Flight>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Planet {
    id: u32,
    x: i32,
    y: i32,
    owner: Option<String>,
    population: f64,
    ships: u32,
}

#[derive(Deserialize)]
struct Flight {
    to: u32,
}

struct Move {
    route: &'static str,
    command: Value,
    story: String,
}

pub(super) async fn take_turn(api: &Api, game: &Game, turn: u32) {
    let mut stories = Vec::new();
    for member in &game.members {
        let user_id = &member.user_id;
        match play(api, &game.id, user_id, turn).await {
            Ok(story) => stories.extend(story.map(|story| format!("{user_id} {story}"))),
            // The next turn has begun.
            Err(error) if error.is("runtime_not_running") => break,
            Err(error) => stories.push(format!("{user_id} is refused ({error})")),
        }
    }
    if !stories.is_empty() {
        report(&game.id, format!("  moves   {}", stories.join("; ")));
    }
}

/// The players say "ready" one after another, and take `in_all` over it.
pub(super) async fn get_ready(api: &Api, game: &Game, turn: u32, in_all: Duration) {
    for member in &game.members {
        tokio::time::sleep(in_all / game.members.len() as u32).await;
        match api.say_ready(&game.id, &member.user_id, turn).await {
            // A player who is out of the game is not waited for.
            Err(error) if !error.is("forbidden") => return,
            _ => {}
        }
    }
    report(
        &game.id,
        format!("  ready   all players are, so turn {turn} need not wait for its tick"),
    );
}

async fn play(api: &Api, game_id: &str, user_id: &str, turn: u32) -> Result<Option<String>, Error> {
    let report: Value = api.report(game_id, user_id, turn).await?;
    let in_sandbox = || {
        let report = Report::deserialize(&report).ok()?;
        report
            .attack()
            .or_else(|| report.settle())
            .or_else(|| report.build())
    };
    let Some(mut chosen) = any_possible_order(&report).or_else(in_sandbox) else {
        return Ok(None);
    };
    chosen.command["cmd_id"] = format!("{user_id}-{turn}").into();
    api.submit(game_id, user_id, chosen.route, &chosen.command)
        .await?;
    Ok(Some(chosen.story))
}

fn any_possible_order(report: &Value) -> Option<Move> {
    let order = report["possible_orders"]
        .as_array()?
        .choose(&mut rand::rng())?;
    let name = order["name"]
        .as_str()
        .map_or_else(|| order.to_string(), String::from);
    order.is_object().then(|| Move {
        route: "orders",
        command: order.clone(),
        story: format!("orders {name:.60}"),
    })
}

impl Report {
    fn attack(&self) -> Option<Move> {
        let base = self
            .planets
            .iter()
            .find(|planet| planet.ships >= SMALLEST_FLEET)?;
        let target = self.nearest(base, |planet| planet.owner.is_some())?;
        Some(Move {
            route: "orders",
            command: json!({"@type": "send_fleet", "from": base.id, "to": target.id, "ships": base.ships}),
            story: format!("orders {} ships to planet {}", base.ships, target.id),
        })
    }

    fn settle(&self) -> Option<Move> {
        let capital = self.capital()?;
        let settlers = (capital.population / 3.0) as u32;
        let target = self.nearest(capital, |planet| planet.owner.is_none())?;
        (settlers >= SMALLEST_COLONY).then(|| Move {
            route: "commands",
            command: json!({"@type": "send_settlers", "from": capital.id, "to": target.id, "settlers": settlers}),
            story: format!("settles planet {}", target.id),
        })
    }

    /// Spends about a sixth of the capital's people, which is what a turn's growth replaces.
    fn build(&self) -> Option<Move> {
        let capital = self
            .capital()
            .filter(|capital| capital.population >= 100.0)?;
        let ships = (capital.population / 30.0) as u32;
        Some(Move {
            route: "commands",
            command: json!({"@type": "build_ships", "planet": capital.id, "ships": ships}),
            story: format!("builds {ships} ships"),
        })
    }

    fn capital(&self) -> Option<&Planet> {
        self.planets
            .iter()
            .max_by(|a, b| a.population.total_cmp(&b.population))
    }

    /// Leaves out the planets that a flight of ours is already heading for.
    fn nearest(&self, from: &Planet, wanted: impl Fn(&Planet) -> bool) -> Option<&Planet> {
        self.other_planets
            .iter()
            .filter(|planet| {
                wanted(planet) && self.flights.iter().all(|flight| flight.to != planet.id)
            })
            .min_by_key(|planet| (planet.x - from.x).pow(2) + (planet.y - from.y).pow(2))
    }
}
