//! Reads OpenAPI, AsyncAPI and the MCP list of tools, and says which way each schema's data flows.

use super::compare::{Flow, Part, elements, fields};
use super::schemas::{example, resolve, schema};
use crate::support::*;

pub(super) fn openapi(document: &Value) -> Part {
    Part::group(fields(&document["paths"]).flat_map(|(path, methods)| {
        fields(methods).map(move |(method, described)| {
            let name = format!("{} {path}", method.to_uppercase());
            (name, operation(document, described))
        })
    }))
}

fn operation(document: &Value, operation: &Value) -> Part {
    let parameters = elements(&operation["parameters"]).map(|parameter| {
        let parameter = resolve(document, parameter);
        let name = format!("{} {}", text(&parameter["in"]), text(&parameter["name"]));
        (name, single_value(document, parameter, Flow::In))
    });
    let body = operation.get("requestBody").map(|body| {
        let body = resolve(document, body);
        let part = Part::new(Flow::In, "body").with(content(document, body, Flow::In));
        ("request".into(), part.required(body["required"] == true))
    });
    let responses = fields(&operation["responses"]).map(|(status, response)| {
        let response = resolve(document, response);
        let headers = fields(&response["headers"]).map(|(name, header)| {
            let header = single_value(document, resolve(document, header), Flow::Out);
            (format!("header {}", name.to_lowercase()), header)
        });
        let part = Part::group(content(document, response, Flow::Out));
        (status.clone(), part.with(headers))
    });
    // Generated clients name their methods after the operation's id.
    let operation = Part::new(Flow::In, text(&operation["operationId"]));
    operation.with(parameters).with(body).with(responses)
}

fn single_value(document: &Value, described: &Value, flow: Flow) -> Part {
    schema(document, &described["schema"], flow).required(described["required"] == true)
}

fn content(document: &Value, message: &Value, flow: Flow) -> Vec<(String, Part)> {
    fields(&message["content"])
        .map(|(name, media)| {
            // Release 0.1.0 described a stream's messages as the items of an array.
            let items = media.pointer("/x-itemSchema/properties/data/contentSchema");
            let stream =
                items.map(|it| json!({"type": "array", "format": "event-stream", "items": it}));
            (
                name.clone(),
                schema(document, stream.as_ref().unwrap_or(&media["schema"]), flow),
            )
        })
        .collect()
}

pub(super) fn asyncapi(document: &Value) -> Part {
    Part::group(fields(&document["operations"]).map(|(_, operation)| {
        let (action, channel) = (&operation["action"], &operation["channel"]);
        let channel = resolve(document, channel);
        let flow = if action == "send" {
            Flow::Out
        } else {
            Flow::In
        };
        let messages = Part::of_each(&channel["messages"], |message| {
            entry(document, resolve(document, message), flow)
        });
        let name = format!("{} {}", text(action), text(&channel["address"]));
        (name, messages)
    }))
}

/// The document shows what is inside a field of JSON text only by an example. A test of the API
/// crate keeps the examples equal to what the code writes.
fn entry(document: &Value, message: &Value, flow: Flow) -> Part {
    let mut entry = schema(document, &message["payload"], flow);
    for (name, field) in &mut entry.children {
        let shown = message["examples"][0]["payload"][name].as_str();
        let holds_json = flow == Flow::Out && field.type_name.ends_with("application/json");
        if let Some(shown) = shown.filter(|_| holds_json) {
            let inside = example(&serde_json::from_str(shown).unwrap());
            field.children.insert("(json)".into(), inside);
        }
    }
    entry
}

pub(super) fn tools(tools: &Value) -> Part {
    Part::of_each(tools, |arguments| schema(arguments, arguments, Flow::In))
}
