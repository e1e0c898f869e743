//! The engine's side of the contract as an OpenAPI document, from the types that the client uses.

use gamemaster_service::openapi::Document;
use poem_openapi::registry::Registry;
use poem_openapi::types::Type;
use serde_json::{Value, json};

use super::State;
use super::calls::{self, Banishment, Batch, Call, NewGame, Verdicts};

const DESCRIPTION: &str = "\
What a game's engine serves. The Game Master is its only caller, and does not authenticate. Any 2xx is a \
success, and unknown fields are ignored. `galaxy-sandbox check` tries an engine against this contract.";

#[derive(Default)]
struct Writer {
    registry: Registry,
    paths: Value,
}

impl Writer {
    fn content<T: Type>(&mut self) -> Value {
        T::register(&mut self.registry);
        json!({"application/json": {"schema": T::schema_ref()}})
    }

    fn body<T: Type>(&mut self) -> Value {
        json!({"required": true, "content": self.content::<T>()})
    }

    fn answer<T: Type>(&mut self, description: &str) -> Value {
        json!({"description": description, "content": self.content::<T>()})
    }

    fn add(&mut self, (method, path): Call, operation: Value) {
        self.paths[path][method.as_str().to_lowercase()] = operation;
    }
}

fn says(description: &str) -> Value {
    json!({"description": description})
}

fn parameter(place: &str, name: &str, kind: &str, description: &str) -> Value {
    json!({"in": place, "name": name, "required": place == "query", "schema": {"type": kind}, "description": description})
}

pub fn document() -> Document {
    let mut it = Writer::default();
    let operation = json!({
        "operationId": "health",
        "summary": "Say that the engine is up",
        "description": "Do not answer before the saved game is loaded.",
        "responses": {"200": says("The engine is up, with or without a game.")},
    });
    it.add(calls::HEALTH, operation);
    let operation = json!({
        "operationId": "init",
        "summary": "Set up the game",
        "requestBody": it.body::<NewGame>(),
        "responses": {
            "201": it.answer::<State>("The state at turn 0, with exactly these races."),
            "409": says("The game exists, and nothing has changed."),
            "4XX": says("The game cannot be played by these races."),
        },
    });
    it.add(calls::INIT, operation);
    let operation = json!({
        "operationId": "status",
        "summary": "Give the state",
        "description": "It is read before every turn.",
        "responses": {"200": it.answer::<State>("The state."), "4XX": says("There is no game.")},
    });
    it.add(calls::STATUS, operation);
    let key = "The game's id, a colon, and the turn to generate. If that turn exists, we advise giving the state and generating nothing.";
    let operation = json!({
        "operationId": "turn",
        "summary": "Generate the next turn",
        "description": "Save the turn before answering, and before the status shows it.",
        "parameters": [parameter("header", "Idempotency-Key", "string", key)],
        "responses": {
            "200": it.answer::<State>("The state, one turn on."),
            "4XX": says("408 and 429 mean \"not now\". Any other fails the turn until an operator steps in."),
            "500": says("This call has not generated the turn, and never will. It is tried again."),
        },
    });
    it.add(calls::TURN, operation);
    let operation = json!({
        "operationId": "banish",
        "summary": "Take a race out of the game",
        "requestBody": it.body::<Banishment>(),
        "responses": {"204": says("The race is out, also if it was before."), "4XX": says("There is no such race.")},
    });
    it.add(calls::BANISH, operation);
    let turn = "The turn that the batch is meant for. We advise answering 409 unless that is the one to be generated next.";
    for (call, id, summary) in [
        (calls::COMMAND, "command", "Run a player's commands now"),
        (
            calls::ORDER,
            "order",
            "Check a player's orders, and keep them for the turn",
        ),
    ] {
        let operation = json!({
            "operationId": id,
            "summary": summary,
            "description": "Save the batch before answering with a 2xx.",
            "parameters": [parameter("header", "X-Galaxy-Turn", "integer", turn)],
            "requestBody": it.body::<Batch>(),
            "responses": {
                "200": it.answer::<Verdicts>("The player gets this body."),
                "4XX": says("The batch is refused, and the player gets this body."),
            },
        });
        it.add(call, operation);
    }
    let operation = json!({
        "operationId": "report",
        "summary": "Give a player's view of a turn",
        "parameters": [
            parameter("query", "player", "string", "The player's race."),
            parameter("query", "turn", "integer", "The current turn, or an earlier one."),
        ],
        "responses": {
            "200": it.answer::<Value>("Any JSON, of any size."),
            "4XX": says("There is no such race or turn."),
        },
    });
    it.add(calls::REPORT, operation);

    Document::from_json(json!({
        "openapi": "3.0.0",
        "info": {"title": "Game engine", "version": "1", "description": DESCRIPTION},
        "paths": it.paths,
        "components": {"schemas": it.registry.schemas},
    }))
}
