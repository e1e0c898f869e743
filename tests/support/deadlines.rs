//! Holding, postponing and being ready.

use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use super::{Game, Request, TestApp};

impl TestApp {
    /// A running game with early turns.
    pub(crate) async fn early_game(&self, id: &str) -> Game<'_> {
        let game = self.game(id);
        game.register_with("early_turns", true).await.expect(200);
        game
    }

    /// `filters` are further fields of the body.
    pub(crate) fn postpone(&self, until: DateTime<Utc>, mut filters: Value) -> Request {
        filters["until"] = json!(until);
        if filters["reason"].is_null() {
            filters["reason"] = json!("Maintenance");
        }
        self.post("/runtimes/postpone").json(filters)
    }
}

impl Game<'_> {
    pub(crate) fn hold(&self) -> Request {
        self.hold_with(json!({"reason": "Holidays"}))
    }

    pub(crate) fn hold_with(&self, body: Value) -> Request {
        self.app
            .post(&format!("/runtimes/{}/hold", self.id))
            .json(body)
    }

    pub(crate) fn release(&self) -> Request {
        self.app.delete(&format!("/runtimes/{}/hold", self.id))
    }

    pub(crate) fn change_schedule(&self, body: Value) -> Request {
        self.app
            .patch(&format!("/runtimes/{}/schedule", self.id))
            .json(body)
    }

    pub(crate) fn ready(&self, user: &str, turn: u64) -> Request {
        let request = self.app.put(&format!("/games/{}/ready", self.id));
        request
            .header("x-user-id", user)
            .json(json!({"turn": turn}))
    }

    pub(crate) fn not_ready(&self, user: &str) -> Request {
        let request = self.app.delete(&format!("/games/{}/ready", self.id));
        request.header("x-user-id", user)
    }
}
