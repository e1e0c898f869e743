//! A game as a test talks about it: what callers can ask of it, and the traces that it leaves.

use galaxy_sandbox::{Fault, Member, Op, Rules, Times};
use serde_json::{Value, json};

use super::checks::has_fields;
use super::{
    HEALTH_EVENTS, INTENTS, LOBBY_EVENTS, Request, TestApp, VERSION, eventually, in_time, items,
    text, until,
};

/// The users and races of every game.
pub(crate) const ROSTER: [(&str, &str); 3] =
    [("alice", "Aelinari"), ("bob", "Borgs"), ("carol", "Cetans")];

/// What an engine would answer at this turn, for a test to alter and have sent.
pub(crate) fn engine_state(turn: u32) -> Value {
    let players = ROSTER.iter().enumerate().map(|(number, (_, race))| {
        let id = format!("00000000-0000-4000-8000-{number:012}");
        json!({"id": id, "raceName": race, "planets": 1, "population": 100})
    });
    json!({"turn": turn, "finished": false, "player": players.collect::<Value>()})
}

pub(crate) struct Game<'a> {
    pub(super) app: &'a TestApp,
    pub(crate) id: String,
}

impl TestApp {
    /// A game that the Lobby knows, and has not registered yet.
    pub(crate) fn game(&self, id: &str) -> Game<'_> {
        let members = ROSTER.map(|(user, race)| Member::active(user, race));
        self.lobby.set_members(id, members);
        self.lobby.set_name(id, &format!("Battle of {id}"));
        Game {
            app: self,
            id: id.into(),
        }
    }

    /// A registered game at turn 0, whose first tick is a day away.
    pub(crate) async fn running_game(&self, id: &str) -> Game<'_> {
        let game = self.game(id);
        game.register().await.expect(200);
        game
    }

    /// A game named after `status`, brought there by real events and kept there until it is healed.
    pub(crate) async fn game_in(&self, status: &str) -> Game<'_> {
        let game = self.game(status);
        if status == "starting" {
            game.fault(Op::Init, Fault::Hold, Times::Always);
            game.register().enqueue().await;
            return game;
        }
        game.register().await.expect(200);
        match status {
            "generation_in_progress" => game.hold_turn(Fault::Hold).await,
            "generation_failed" => game.fail_turn().await,
            "engine_unreachable" => {
                game.fault(Op::Status, Fault::Down, Times::Always);
                game.report_health("probe_failed").await;
            }
            "stopped" => _ = game.stop().await.expect(200),
            "finished" => {
                self.engine.set_rules(status, Rules::TurnLimit(1)).unwrap();
                game.make_due().await;
            }
            _ => assert_eq!(status, "running"),
        }
        game.becomes(status).await;
        game
    }
}

/// Requests.
impl Game<'_> {
    pub(crate) fn registration(&self) -> Value {
        json!({
            "engine_endpoint": self.app.engine.endpoint(&self.id),
            "members": ROSTER.map(|(user, race)| json!({"user_id": user, "race_name": race})),
            "target_engine_version": VERSION,
            "turn_schedule": "@every 24h",
        })
    }

    pub(crate) fn register(&self) -> Request {
        self.post("register-runtime").json(self.registration())
    }

    /// The usual registration with one field replaced.
    pub(crate) fn register_with(&self, field: &str, value: impl Into<Value>) -> Request {
        let mut body = self.registration();
        body[field] = value.into();
        self.post("register-runtime").json(body)
    }

    pub(crate) fn force(&self) -> Request {
        self.operate("force-next-turn")
    }

    pub(crate) fn stop(&self) -> Request {
        let reason = json!({"reason": "admin_request"});
        self.operate("stop").json(reason)
    }

    pub(crate) fn patch(&self, version: &str) -> Request {
        self.operate("patch").json(json!({"version": version}))
    }

    pub(crate) fn restart(&self) -> Request {
        self.operate("restart")
    }

    pub(crate) fn banish(&self, race: &str) -> Request {
        self.post(&format!("race/{race}/banish"))
    }

    pub(crate) fn invalidate_members(&self) -> Request {
        self.post("memberships/invalidate")
    }

    /// A command that the sandbox engine always applies.
    pub(crate) fn command(&self, user: &str) -> Request {
        self.moves("commands", user)
    }

    /// Alice's command, in a body of nearly the 1 MiB that a request may have.
    pub(crate) fn largest_command(&self) -> Request {
        let padding = " ".repeat((1 << 20) - 1000);
        let motto = r#""cmd_id": "c1", "@type": "set_motto", "text": "Onward""#;
        let request = self.post("commands").header("x-user-id", "alice");
        request.body(format!(r#"{{"commands": [{{{motto}{padding}}}]}}"#))
    }

    pub(crate) fn order(&self, user: &str) -> Request {
        self.moves("orders", user)
    }

    pub(crate) fn report(&self, user: &str, turn: u32) -> Request {
        let path = format!("/games/{}/reports/{turn}", self.id);
        self.app.get(&path).header("x-user-id", user)
    }

    fn moves(&self, route: &str, user: &str) -> Request {
        let motto = json!({"cmd_id": "c1", "@type": "set_motto", "text": "Onward"});
        let request = self.post(route).header("x-user-id", user);
        request.json(json!({"commands": [motto]}))
    }

    fn post(&self, route: &str) -> Request {
        self.app.post(&format!("/games/{}/{route}", self.id))
    }

    fn operate(&self, route: &str) -> Request {
        self.app.post(&format!("/runtimes/{}/{route}", self.id))
    }
}

/// Things that happen to a game.
impl Game<'_> {
    pub(crate) async fn make_due(&self) {
        self.update("next_generation_at = now()").await;
    }

    /// Changes columns of the game's row behind the service's back.
    pub(crate) async fn update(&self, assignments: &str) {
        let id = &self.id;
        let update = format!("UPDATE runtime_records SET {assignments} WHERE game_id = '{id}'");
        self.app.sql(&update).await;
    }

    pub(crate) async fn move_engine_to(&self, endpoint: &str) {
        let assignment = format!("engine_endpoint = '{endpoint}'");
        self.update(&assignment).await;
    }

    /// Has the scheduler generate one turn, and gives the runtime after it.
    pub(crate) async fn play_turn(&self) -> Value {
        let next = self.runtime().await["current_turn"].as_u64().unwrap() + 1;
        self.make_due().await;
        self.reaches(json!({"current_turn": next})).await
    }

    /// Starts a scheduled turn that the engine does not get on with until it is released.
    pub(crate) async fn hold_turn(&self, fault: Fault) {
        let earlier = self.calls(Op::Turn);
        self.fault(Op::Turn, fault, Times::Next(1));
        self.make_due().await;
        self.called(Op::Turn, earlier + 1).await;
    }

    /// Leaves the game `generation_failed`, with an engine that works again.
    pub(crate) async fn fail_turn(&self) {
        self.hold_turn(Fault::fail(400)).await;
        self.becomes("generation_failed").await;
    }

    pub(crate) fn fault(&self, op: Op, fault: Fault, times: Times) {
        self.app.engine.set_fault(&self.id, op, fault, times);
    }

    /// Ends the engine's faults, and lets its held calls go on.
    pub(crate) fn heal(&self) {
        self.app.engine.clear_faults(&self.id);
    }

    /// Reports on the game's current container, and gives the id of the entry.
    pub(crate) async fn report_health(&self, event_type: &str) -> String {
        let container = self.app.runtime_manager.runtime(&self.id).container_id;
        self.report_health_of(&container, event_type).await
    }

    pub(crate) async fn report_health_of(&self, container: &str, event_type: &str) -> String {
        let now = chrono::Utc::now().timestamp_millis().to_string();
        let command = [
            ["XADD", HEALTH_EVENTS, "*"].as_slice(),
            &["game_id", &self.id, "container_id", container],
            &["event_type", event_type, "occurred_at_ms", &now],
            &["details", "{}"],
        ];
        self.app.redis(&command.concat()).await
    }
}

/// What can be seen of a game.
impl Game<'_> {
    pub(crate) fn read(&self) -> Request {
        self.app.get(&format!("/runtimes/{}", self.id))
    }

    pub(crate) async fn runtime(&self) -> Value {
        self.read().await.expect(200)
    }

    /// Waits until the runtime has these fields.
    pub(crate) async fn reaches(&self, fields: Value) -> Value {
        eventually(&format!("game {} to reach {fields}", self.id), async || {
            Some(self.runtime().await).filter(|runtime| has_fields(runtime, &fields))
        })
        .await
    }

    pub(crate) async fn becomes(&self, status: &str) -> Value {
        self.reaches(json!({"status": status})).await
    }

    /// The engine's own count.
    pub(crate) fn calls(&self, op: Op) -> usize {
        self.app.engine.count(&self.id, op)
    }

    pub(crate) async fn called(&self, op: Op, count: usize) {
        let what = format!("{op:?} call {count} of game {}", self.id);
        in_time(&what, self.app.engine.wait_for_calls(&self.id, op, count)).await;
    }

    /// How many turn calls the engine got, and the turn that it is at.
    pub(crate) fn engine_tally(&self) -> (usize, u32) {
        let turn = self.app.engine.turn(&self.id);
        (self.calls(Op::Turn), turn.expect("no game at the engine"))
    }

    pub(crate) async fn audit(&self) -> Vec<Value> {
        self.app.audit(&self.id).await
    }

    /// The game's jobs of one kind, oldest first, as the API shows them.
    pub(crate) async fn jobs(&self, kind: &str) -> Vec<Value> {
        let id = &self.id;
        let query = format!(
            "SELECT id::text AS job FROM jobs WHERE game_id = '{id}' AND kind = '{kind}' ORDER BY id"
        );
        let mut jobs = Vec::new();
        for row in self.app.rows(&query).await {
            jobs.push(self.app.job(text(&row["job"])).await);
        }
        jobs
    }

    /// The Lobby's events, once all that are committed have been published.
    pub(crate) async fn events(&self) -> Vec<Value> {
        let entries = self.published("game_events", LOBBY_EVENTS, "event_id");
        let mut events = entries.await;
        events.retain(|event| event["game_id"] == self.id);
        events
    }

    /// The notification intents, once all that are committed have been published.
    pub(crate) async fn intents(&self) -> Vec<Value> {
        let entries = self.published("notifications", INTENTS, "idempotency_key");
        let mut intents = entries.await;
        intents.retain(|intent| intent["payload_json"]["game_id"] == self.id);
        intents
    }

    /// Reads as a consumer would: repeats are dropped by `key`, and fields that hold JSON are parsed.
    async fn published(&self, outbox: &str, stream: &str, key: &str) -> Vec<Value> {
        let id = &self.id;
        let waiting = format!("{outbox} WHERE game_id = '{id}' AND published_at IS NULL");
        let what = format!("the {outbox} of game {id} to be published");
        until(&what, async || self.app.count(&waiting).await == 0).await;

        let mut entries = self.app.stream(stream).await;
        let mut seen = std::collections::HashSet::new();
        entries.retain(|entry| seen.insert(text(&entry[key]).to_owned()));
        for entry in &mut entries {
            for (name, value) in entry.as_object_mut().unwrap() {
                if name.ends_with("_json") || name == "player_turn_stats" {
                    *value = serde_json::from_str(text(value)).unwrap();
                }
            }
        }
        entries
    }
}

/// Repairs.
impl Game<'_> {
    pub(crate) fn list_snapshots(&self) -> Request {
        self.app.get(&format!("/runtimes/{}/snapshots", self.id))
    }

    pub(crate) async fn snapshots(&self) -> Vec<Value> {
        items(&self.list_snapshots().await.expect(200)["snapshots"]).to_vec()
    }

    pub(crate) fn roll_back(&self, mut target: Value) -> Request {
        target["reason"] = "An engine bug".into();
        let route = format!("/runtimes/{}/rollback", self.id);
        self.app.post(&route).json(target)
    }

    pub(crate) fn roll_back_to(&self, turn: u32) -> Request {
        self.roll_back(json!({"turn": turn}))
    }

    /// A rollback that restores nothing.
    pub(crate) fn accept_turn(&self, turn: u32) -> Request {
        self.roll_back(json!({"turn": turn, "restore": false}))
    }

    pub(crate) fn move_to(&self, endpoint: &str) -> Request {
        let body = json!({"engine_endpoint": endpoint, "reason": "A new host"});
        self.app
            .post(&format!("/runtimes/{}/move", self.id))
            .json(body)
    }

    pub(crate) fn hand_over(&self, race: &str, user: &str) -> Request {
        let route = format!("/games/{}/race/{race}/hand-over", self.id);
        self.app.post(&route).json(json!({"user_id": user}))
    }

    pub(crate) fn purge(&self) -> Request {
        self.app.delete(&format!("/runtimes/{}", self.id))
    }
}
