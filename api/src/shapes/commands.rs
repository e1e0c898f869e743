//! A player's batch and its answer. The commands belong to the engine, so they are
//! never parsed into values, only found in the body and passed on.

use std::collections::BTreeMap;

use gamemaster_clients::engine::TURN_HEADER;
use gamemaster_entities::{ErrorCode, Failure};
use gamemaster_service::openapi::RawJson;
use poem::http::header::CONTENT_TYPE;
use poem::http::{HeaderValue, StatusCode};
use poem::{Body, IntoResponse, Response};
use poem_openapi::registry::{MetaHeader, MetaResponses, Registry};
use poem_openapi::types::{Example, Type};
use poem_openapi::{ApiResponse, Object};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

/// A player's commands or orders.
#[derive(Object)]
#[oai(example)]
pub(crate) struct CommandBatch {
    /// Passed to the engine byte for byte. Each has a `cmd_id`, an `@type` and that type's fields.
    commands: Vec<BTreeMap<String, Value>>,
}

impl Example for CommandBatch {
    fn example() -> Self {
        let command = [("cmd_id", "c1"), ("@type", "set_motto"), ("text", "Onward")];
        let command = command.map(|(field, value)| (field.to_owned(), json!(value)));
        Self {
            commands: vec![command.into()],
        }
    }
}

/// What a [`CommandBatch`] is really read as.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RawBatch<'a> {
    #[serde(borrow)]
    commands: &'a RawValue,
}

impl<'a> RawBatch<'a> {
    pub(crate) fn commands(self) -> Result<&'a RawValue, Failure> {
        if self.commands.get().starts_with('[') {
            return Ok(self.commands);
        }
        Err(Failure::new(
            ErrorCode::InvalidRequest,
            "commands: expected an array",
        ))
    }
}

/// An engine's 2xx answer, passed on as it is.
pub(crate) struct EngineAnswer(pub(crate) Response);

impl EngineAnswer {
    pub(crate) fn new(status: StatusCode, content_type: Option<HeaderValue>, body: Body) -> Self {
        let mut response = Response::from((status, body));
        let content_type = content_type.unwrap_or(HeaderValue::from_static("application/json"));
        response.headers_mut().insert(CONTENT_TYPE, content_type);
        Self(response)
    }
}

impl IntoResponse for EngineAnswer {
    fn into_response(self) -> Response {
        self.0
    }
}

impl ApiResponse for EngineAnswer {
    fn meta() -> MetaResponses {
        let mut meta = RawJson::<Value>::meta();
        for response in &mut meta.responses {
            response.description = "The engine's status and body, byte for byte.";
            (response.status, response.status_range) = (None, Some("2XX".to_owned()));
        }
        meta
    }

    fn register(_: &mut Registry) {}
}

/// An engine's answer to a batch, and the turn for which the batch counts.
pub(crate) struct BatchAnswer {
    pub(crate) answer: EngineAnswer,
    pub(crate) turn: i32,
}

impl IntoResponse for BatchAnswer {
    fn into_response(self) -> Response {
        let mut response = self.answer.0;
        response
            .headers_mut()
            .insert(&TURN_HEADER, self.turn.into());
        response
    }
}

impl ApiResponse for BatchAnswer {
    fn meta() -> MetaResponses {
        let mut meta = EngineAnswer::meta();
        for response in &mut meta.responses {
            response.headers.push(MetaHeader {
                name: "X-Galaxy-Turn".into(),
                description: Some("The turn for which the batch counts.".into()),
                required: true,
                deprecated: false,
                schema: i32::schema_ref(),
            });
        }
        meta
    }

    fn register(_: &mut Registry) {}
}
