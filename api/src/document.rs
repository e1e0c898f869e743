//! The OpenAPI document: what the routes declare, and the headers that many of them share.

use gamemaster_entities::values::IdempotencyKey;
use gamemaster_service::openapi::Document;
use poem_openapi::types::Type;
use serde_json::{Value, json};

use crate::caller::{CALLER, IDEMPOTENCY_KEY, PREFER, RESPOND_ASYNC};
use crate::shapes::Valid;
use crate::{access, errors, routes};

const DESCRIPTION: &str = "\
Runs turn-based games on their engines, for the Lobby, the Gateway and administrators.

A service with a tokens file needs a bearer token; one without trusts its network. A body is JSON \
of at most 1 MiB. Unknown fields and query parameters are refused. Times are RFC 3339 in UTC.";

/// The statuses that a job can end with, or a wait for one.
const JOB_ERRORS: [&str; 5] = ["404", "409", "500", "502", "503"];

/// Needs no running service.
pub fn document() -> Document {
    let mut document =
        Document::new::<routes::All>("Game Master", DESCRIPTION, &errors::catalogue());
    document.for_each_operation(|operation| {
        describe_paging(operation);
        describe_stream(operation);
        if operation["tags"] != json!(["Probes"]) {
            let about = "`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.";
            add_header(operation, CALLER, about, json!({"type": "string", "example": "admin"}));
        }
        if ["200", "202"].iter().all(|status| operation["responses"].get(status).is_some()) {
            describe_job(operation);
        }
    });
    document.describe_access(access::POLICY);
    document
}

fn add_header(operation: &mut Value, name: &str, description: &str, schema: Value) {
    if let Some(parameters) = operation["parameters"].as_array_mut() {
        parameters.push(
            json!({"name": name, "in": "header", "description": description, "schema": schema}),
        );
    }
}

fn describe_paging(operation: &mut Value) {
    for parameter in operation["parameters"].as_array_mut().into_iter().flatten() {
        parameter["description"] = match parameter["name"].as_str() {
            Some("page_size") => "The most items to give. By default, 100.",
            Some("page_token") => "The previous page's `next_page_token`.",
            _ => continue,
        }
        .into();
    }
}

/// poem-openapi describes an event stream as an array, which a client would wait for the end of.
/// OpenAPI 3.0 has no word for a stream's items, so they are under the name that 3.2 gives them.
fn describe_stream(operation: &mut Value) {
    let Some(media) = operation.pointer_mut("/responses/200/content/text~1event-stream") else {
        return;
    };
    let data = json!({"type": "string", "contentMediaType": "application/json", "contentSchema": media["schema"]["items"]});
    let text = json!({"type": "string"});
    *media = json!({
        "schema": {"type": "string", "format": "event-stream"},
        "x-itemSchema": {
            "type": "object",
            "required": ["event", "data"],
            "properties": {"event": text, "id": text, "data": data},
        },
    });
    operation["responses"]["200"]["description"] = "A stream of server-sent events that does not end. \
        Read it with a client for those, which sends `Accept: text/event-stream`, and not with a generated call that waits for the whole answer. \
        The `data` of each message is a `FeedMessage` in JSON. Pass over types that you do not know."
        .into();
}

fn describe_job(operation: &mut Value) {
    let about = "`respond-async` answers 202 at once, and gives the job the full retry policy.";
    add_header(
        operation,
        PREFER,
        about,
        json!({"type": "string", "example": RESPOND_ASYNC}),
    );
    let about = "A repeated key gives the first job's result, or `conflict` if the body differs.";
    add_header(
        operation,
        IDEMPOTENCY_KEY,
        about,
        json!(Valid::<IdempotencyKey>::schema_ref()),
    );
    for status in ["200", "202"].into_iter().chain(JOB_ERRORS) {
        if let Some(response) = operation["responses"].get_mut(status) {
            response["headers"]
                .as_object_mut()
                .map(|headers| headers.remove("LOCATION"));
            response["headers"]["Location"] = json!({
                "description": "The job's path, if the request came to have one.",
                "required": status == "202",
                "schema": {"type": "string"},
            });
        }
    }
}
