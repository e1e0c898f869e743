//! The gate fails for each kind of break in each kind of surface, and lets additions through.
//! Each case edits a copy of release 0.1.0's surface, and compares that with the original.

use super::folder_of;
use super::surface::Kind;
use crate::support::*;

enum Edit {
    /// Takes a JSON pointer, as do the others.
    Remove(String),
    Rename(String),
    /// Replaces or adds a field. The last segment `-` appends to an array.
    Set(String, Value),
    /// Replaces a part of a text.
    Reword(String, &'static str, &'static str),
}

use Edit::{Remove, Rename, Reword, Set};

impl Edit {
    fn apply(&self, data: &mut Value) {
        let (Remove(pointer) | Rename(pointer) | Set(pointer, _) | Reword(pointer, ..)) = self;
        let (parent, name) = pointer.rsplit_once('/').unwrap();
        let name = name.replace("~1", "/");
        match (self, data.pointer_mut(parent).expect(pointer)) {
            (Set(_, value), Value::Array(items)) => items.push(value.clone()),
            (Set(_, value), parent) => parent[name] = value.clone(),
            (Remove(_), Value::Array(items)) => _ = items.remove(name.parse().unwrap()),
            (Remove(_), Value::Object(fields)) => _ = fields.remove(&name).expect(pointer),
            (Rename(_), Value::Object(fields)) => {
                let value = fields.remove(&name).expect(pointer);
                fields.insert(format!("{name}2"), value);
            }
            (Reword(_, old, new), parent) => {
                let words = text(&parent[&name]);
                assert!(words.contains(old), "no {old:?} in {words}");
                parent[&name] = words.replace(old, new).into();
            }
            _ => panic!("{pointer} cannot be edited in that way"),
        }
    }
}

struct Gate(Kind, Value);

impl Gate {
    fn on(kind: Kind) -> Self {
        Self(kind, kind.read(&folder_of("0.1.0")))
    }

    fn changes(&self, edits: &[Edit]) -> Vec<String> {
        let mut edited = self.1.clone();
        edits.iter().for_each(|edit| edit.apply(&mut edited));
        self.0.changes(&self.1, &edited)
    }

    #[track_caller]
    fn refuses(&self, edit: Edit, words: &str) {
        self.refuses_all(&[edit], words);
    }

    #[track_caller]
    fn refuses_all(&self, edits: &[Edit], words: &str) {
        let changes = self.changes(edits);
        let is_named = changes.iter().any(|change| change.contains(words));
        assert!(is_named, "no {words:?} in {changes:#?}");
    }

    #[track_caller]
    fn allows(&self, edits: &[Edit]) {
        assert_eq!(self.changes(edits), [""; 0]);
    }
}

fn under(start: &'static str) -> impl Fn(&str) -> String {
    move |rest| format!("{start}/{rest}")
}

/// `schema` describes what callers send, and requires the string `field`.
fn check_input(gate: &Gate, schema: &'static str, field: &str) {
    let at = under(schema);
    let (property, extra) = (at(&format!("properties/{field}")), at("properties/extra"));
    gate.refuses(Remove(property.clone()), &format!("{field}: removed"));
    gate.refuses(Rename(property.clone()), &format!("{field}: removed"));
    gate.refuses(Set(property.clone(), json!({"type": "integer"})), "retyped");
    let short = json!({"type": "string", "maxLength": 2});
    gate.refuses(Set(property.clone(), short), "maxLength narrowed to 2");
    let listed = json!({"type": "string", "enum": ["a"]});
    gate.refuses(Set(property.clone(), listed), "takes only listed values");
    let added = || Set(extra.clone(), json!({"type": "string"}));
    let required = Set(at("required/-"), json!("extra"));
    gate.refuses_all(&[added(), required], "extra: new and required");

    let any_text = Set(property, json!({"type": "string"}));
    gate.allows(&[added(), any_text, Set(at("required"), json!([]))]);
}

/// `schema` describes what we send, which always has the string `field`.
fn check_output(gate: &Gate, schema: &'static str, field: &str) {
    let at = under(schema);
    let property = at(&format!("properties/{field}"));
    gate.refuses(Remove(property.clone()), &format!("{field}: removed"));
    gate.refuses(Rename(property.clone()), &format!("{field}: removed"));
    gate.refuses(Set(property.clone(), json!({"type": "integer"})), "retyped");
    let nullable = json!({"type": "string", "nullable": true});
    gate.refuses(Set(property, nullable), "may now be null");
    gate.refuses(Set(at("required"), json!([])), "no longer always there");

    let added = Set(at("properties/extra"), json!({"type": "string"}));
    gate.allows(&[added, Set(at("required/-"), json!("extra"))]);
}

#[test]
fn both_rest_apis() {
    for (kind, request) in [
        (Kind::GameMasterApi, "/components/schemas/NewVersion"),
        (Kind::ManagerApi, "/components/schemas/ImageRequest"),
    ] {
        let gate = Gate::on(kind);
        check_input(&gate, request, "image_ref");
        check_output(&gate, "/components/schemas/Runtime", "engine_endpoint");

        let route = "/paths/~1api~1v1~1internal~1runtimes";
        let list = under("/paths/~1api~1v1~1internal~1runtimes/get");
        gate.refuses(Remove(route.into()), "/runtimes: removed");
        gate.refuses(Rename(route.into()), "/runtimes: removed");
        gate.refuses(Set(list("operationId"), json!("other")), "retyped");
        gate.refuses(Remove(list("responses/200")), "200: removed");
        gate.refuses(Remove(list("responses/200/headers")), "id: removed");
        gate.refuses(Set(list("parameters"), json!([])), "page_size: removed");
        let header = under("/components/parameters/RequestId");
        gate.refuses(Set(header("required"), json!(true)), "made required");
        gate.refuses(Set(header("schema/default"), json!("a")), "default changed");
        let reasons = under("/components/schemas/StopReason/enum");
        gate.refuses(Remove(reasons("0")), "lost the value");

        let query = json!({"in": "query", "name": "extra", "schema": {"type": "string"}});
        gate.allows(&[
            Set(
                "/paths/~1extra".into(),
                json!({"get": {"operationId": "x"}}),
            ),
            Set(list("parameters/-"), query),
            Set(list("responses/418"), json!({})),
            Set(list("summary"), json!("Other words")),
            Set(reasons("-"), json!("extra")),
        ]);
    }
}

#[test]
fn the_feeds_messages() {
    let gate = Gate::on(Kind::GameMasterApi);
    let at = under("/components/schemas");
    gate.refuses(Remove(at("FeedMessage/oneOf/0")), "(game_state): removed");
    let field = Remove(at("GameState/properties/current_turn"));
    gate.refuses(field, "(game_state) > current_turn: removed");
    gate.allows(&[Set(at("FeedMessage/oneOf/-"), json!({"type": "object"}))]);
}

#[test]
fn the_streams() {
    let gate = Gate::on(Kind::Streams);
    let health = "/components/messages/HealthEvent/payload";
    check_input(&gate, health, "game_id");
    let required = Set(format!("{health}/required/-"), json!("container_id"));
    gate.refuses(required, "container_id: made required");
    check_output(
        &gate,
        "/components/messages/GameFinished/payload",
        "game_id",
    );

    let lobby = under("/channels/lobbyEvents");
    gate.refuses(Set(lobby("address"), json!("other")), "events: removed");
    gate.refuses(Remove(lobby("messages/finished")), "finished: removed");
    let turn = Remove("/components/schemas/Turn/pattern".into());
    gate.refuses(turn, "current_turn: no longer matches");
    let intent = "/components/messages/TurnReadyIntent/examples/0/payload/payload_json";
    let renamed = Reword(intent.into(), "turn_number", "turn");
    gate.refuses(renamed, "turn_number: removed");
    gate.allows(&[
        Set(lobby("messages/extra"), json!({})),
        Reword(intent.into(), "{", r#"{"extra":1,"#),
    ]);
}

#[test]
fn the_commands_of_all_three_programs() {
    let gate = Gate::on(Kind::Commands);
    for command in [
        "gamemaster jobs list",
        "rtmanager migrate",
        "galaxy-sandbox lobby",
    ] {
        gate.refuses(
            Remove(format!("/{command}")),
            &format!("{command}: removed"),
        );
        gate.refuses(
            Rename(format!("/{command}")),
            &format!("{command}: removed"),
        );
    }
    let stop = |old, new| Reword("/gamemaster games stop".into(), old, new);
    gate.refuses(stop("--reason", "--why"), "--reason: removed");
    gate.refuses(stop("-y, --yes", "    --yes"), "-y: removed");
    gate.refuses(stop("--json", "--json <STYLE>"), "--json: retyped");
    gate.refuses(stop("<GAME>", "<JOB>"), "argument 1: retyped");
    let required = stop("[OPTIONS]", "[OPTIONS] --reason <REASON>");
    gate.refuses(required, "--reason: made required");
    let second = stop("Arguments:\n  <GAME>", "Arguments:\n  <GAME>\n  <WHY>");
    gate.refuses(second, "argument 2: new and required");
    let choice = stop("[OPTIONS]", "[OPTIONS] <--yes|--reason <REASON>>");
    gate.refuses(choice, "choice 1: new and required");
    let default = stop("default: admin_request", "default: timeout");
    gate.refuses(default, "--reason: default changed");
    gate.refuses(stop(" finished,", ""), r#"lost the value "finished""#);
    gate.refuses(stop("GAMEMASTER_URL", "URL"), "GAMEMASTER_URL: removed");
    let bare = Reword("/rtmanager".into(), "[COMMAND]", "<COMMAND>");
    gate.refuses(bare, "subcommand: made required");

    gate.allows(&[
        stop("Options:\n", "Options:\n      --extra <N>  More\n"),
        stop(" finished,", " finished, extra,"),
        stop("<GAME>", "[GAME]"),
        stop("Stop a game for good", "Other words"),
        Set("/rtmanager extra".into(), json!("Usage: rtmanager extra")),
    ]);
}

#[test]
fn the_settings_of_both_services() {
    let gate = Gate::on(Kind::Settings);
    for service in ["GAMEMASTER", "RTMANAGER"] {
        let at = |rest: &str| format!("/{service}_{rest}");
        let timeout = |rest: &str| at(&format!("POSTGRES_OPERATION_TIMEOUT{rest}"));
        gate.refuses(Remove(timeout("")), "TIMEOUT: removed");
        gate.refuses(Rename(timeout("")), "TIMEOUT: removed");
        let whole_numbers = Set(timeout("/accepts"), json!(["0", "7"]));
        gate.refuses(whole_numbers, r#"lost the value "1m30s""#);
        gate.refuses(Set(timeout("/default"), json!("required")), "made required");
        gate.refuses(Set(timeout("/default"), json!("3s")), "default changed");
        let added = |default| Set(at("EXTRA"), json!({"default": default, "accepts": []}));
        gate.refuses(added("required"), "EXTRA: new and required");

        let optional = Set(at("REDIS_PASSWORD/default"), json!("none"));
        let wider = Set(timeout("/accepts/-"), json!("never"));
        gate.allows(&[added("1s"), optional, wider]);
    }
}

#[test]
fn the_metrics_of_both_services() {
    let gate = Gate::on(Kind::Metrics);
    for name in [
        "/gamemaster_job_attempts_total",
        "/rtmanager_operations_total",
    ] {
        let at = under(name);
        gate.refuses(Remove(name.into()), "_total: removed");
        gate.refuses(Rename(name.into()), "_total: removed");
        gate.refuses(Set(at("type"), json!("gauge")), "retyped");
        gate.refuses(Set(at("labels"), json!(["sort"])), "kind: removed");
        let added = Set("/extra".into(), json!({"type": "gauge", "labels": []}));
        gate.allows(&[added, Set(at("labels/-"), json!("extra"))]);
    }
}

#[test]
fn the_debuggers_tools() {
    let gate = Gate::on(Kind::Tools);
    check_input(&gate, "/inject_input", "user_id");
    let step = under("/step");
    gate.refuses(Remove("/step".into()), "step: removed");
    gate.refuses(Rename("/step".into()), "step: removed");
    gate.refuses(Set(step("required"), json!(["frames"])), "made required");
    let frames = under("/step/properties/frames");
    gate.refuses(Set(frames("default"), json!(2)), "default changed");
    gate.refuses(Set(frames("minimum"), json!(2)), "minimum narrowed");
    let entity = "/set_selected_entity/properties/entity_id/type";
    gate.refuses(Set(entity.into(), json!("integer")), "no longer takes null");
    let added = Set("/extra".into(), json!({"type": "object"}));
    gate.allows(&[added, Set(frames("maximum"), json!(2000))]);
}
