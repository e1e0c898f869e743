//! Completes poem-openapi's document with what its derives cannot say: closed
//! request objects, and each route's errors. A route names those in the last line
//! of its doc comment, as in ``Errors: `conflict`, `forbidden`.``, which keeps the
//! list beside the code without a response enum for every route.

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;

use poem::endpoint::BoxEndpoint;
use poem::http::Method;
use poem_openapi::registry::{MetaApi, MetaPath, Registry};
use poem_openapi::{OpenApi, OpenApiService};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

const SECTIONS: [&str; 6] = ["openapi", "info", "servers", "tags", "paths", "components"];

/// One error code of a service.
pub struct ErrorDoc {
    pub code: &'static str,
    pub status: u16,
    pub meaning: &'static str,
}

pub struct Document(pub(super) Value);

impl Document {
    /// # Panics
    /// When a route names a code that is not in `errors`.
    pub fn new<T: OpenApi>(title: &str, description: &str, errors: &[ErrorDoc]) -> Self {
        let service =
            OpenApiService::new(Described::<T>(PhantomData), title, "1").description(description);
        let mut root: Value =
            serde_json::from_str(&service.spec()).expect("poem-openapi writes JSON");

        let mut bodies = Vec::new();
        for (method, operation) in operations(&mut root) {
            bodies.extend(operation.get("requestBody").cloned());
            add_errors(method, operation, errors);
            describe_parameters(operation);
            add_request_id(operation);
        }
        while let Some(schema) = bodies.pop() {
            close_objects(&schema, &mut root, &mut bodies);
        }
        root["components"]["schemas"]["Error"] = envelope(errors);
        root["components"]["parameters"]["RequestId"] = json!({
            "name": "X-Request-ID",
            "in": "header",
            "description": "Names the request in logs and audit rows. One is made up if it is absent or over 256 bytes.",
            "schema": {"type": "string"},
        });
        root["components"]["headers"]["RequestId"] = json!({
            "description": "The request's id.",
            "required": true,
            "schema": {"type": "string"},
        });
        tidy(&mut root);
        Self(root)
    }

    /// A document of routes that are not ours to serve.
    pub fn from_json(mut root: Value) -> Self {
        tidy(&mut root);
        Self(root)
    }

    /// Lets a service add what is common to many of its operations.
    pub fn for_each_operation(&mut self, mut change: impl FnMut(&mut Value)) {
        operations(&mut self.0).for_each(|(_, operation)| change(operation));
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a JSON value serialises")
    }

    pub fn to_yaml(&self) -> String {
        serde_yaml::to_string(self).expect("a JSON value serialises")
    }

    /// The methods of the route that `path` belongs to, for `Allow`.
    pub(super) fn methods(&self, path: &str) -> Option<String> {
        let fits = |template: &str| {
            let (wanted, given) = (template.split('/'), path.split('/'));
            wanted.clone().count() == given.clone().count()
                && wanted.zip(given).all(|(w, g)| w == g || w.starts_with('{'))
        };
        let paths = self.0["paths"].as_object()?;
        let fitting = paths.iter().filter(|(template, _)| fits(template));
        let (_, item) = fitting.min_by_key(|(template, _)| template.matches('{').count())?;
        let methods = item.as_object()?.keys().map(|name| name.to_uppercase());
        Some(methods.collect::<Vec<_>>().join(", "))
    }
}

impl Serialize for Document {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let present = |name: &&'static str| Some((*name, self.0.get(name)?));
        serializer.collect_map(SECTIONS.iter().filter_map(present))
    }
}

/// `T`'s description without a `T`, whose routes would need live stores.
struct Described<T>(PhantomData<T>);

impl<T: OpenApi> OpenApi for Described<T> {
    /// poem-openapi writes a path once for each group of routes that has it, and only the last would count.
    fn meta() -> Vec<MetaApi> {
        let mut paths: Vec<MetaPath> = Vec::new();
        for path in T::meta().into_iter().flat_map(|group| group.paths) {
            match paths.iter_mut().find(|known| known.path == path.path) {
                Some(known) => known.operations.extend(path.operations),
                None => paths.push(path),
            }
        }
        vec![MetaApi { paths }]
    }

    fn register(registry: &mut Registry) {
        T::register(registry);
    }

    fn add_routes(self, _: &mut HashMap<String, HashMap<Method, BoxEndpoint<'static>>>) {}
}

pub(super) fn entries(object: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    object.as_object_mut().into_iter().flatten()
}

fn operations(root: &mut Value) -> impl Iterator<Item = (&String, &mut Value)> {
    entries(&mut root["paths"]).flat_map(|(_, item)| entries(item))
}

fn add_errors(method: &str, operation: &mut Value, known: &[ErrorDoc]) {
    let text = operation["description"].as_str().unwrap_or("").to_owned();
    let (description, listed) = text.split_once("Errors:").unwrap_or((&text, ""));
    operation["description"] = description.trim().into();

    let mut codes: Vec<_> = listed.split('`').skip(1).step_by(2).collect();
    let has_input = operation.get("parameters").or(operation.get("requestBody"));
    codes.extend(has_input.map(|_| "invalid_request"));
    codes.extend((method != "get").then_some("forbidden"));
    codes.push("internal_error");

    let mut by_status = BTreeMap::<u16, BTreeMap<&str, &str>>::new();
    for code in codes {
        let error = known.iter().find(|error| error.code == code);
        let error = error.unwrap_or_else(|| panic!("a route lists the unknown error {code}"));
        let same_status = by_status.entry(error.status).or_default();
        same_status.insert(code, error.meaning);
    }
    if operation.get("requestBody").is_some() {
        let invalid = |meaning| BTreeMap::from([("invalid_request", meaning)]);
        by_status.insert(408, invalid("The body did not arrive in time."));
        by_status.insert(413, invalid("The body is larger than 1 MiB."));
    }
    for (status, errors) in by_status {
        let lines = errors
            .iter()
            .map(|(code, text)| format!("`{code}`: {text}"));
        let description = lines.collect::<Vec<_>>().join("\n\n");
        operation["responses"][status.to_string()] = error_response(&description);
    }
}

pub(super) fn error_response(description: &str) -> Value {
    json!({
        "description": description,
        "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
        "headers": {"X-Request-ID": {"$ref": "#/components/headers/RequestId"}},
    })
}

/// A parameter without a description takes its type's, which viewers do not show.
fn describe_parameters(operation: &mut Value) {
    let parameters = operation
        .get_mut("parameters")
        .and_then(Value::as_array_mut);
    for parameter in parameters.into_iter().flatten() {
        let schema = parameter["schema"].as_object_mut();
        if let Some(description) = schema.and_then(|schema| schema.remove("description"))
            && parameter.get("description").is_none()
        {
            parameter["description"] = description;
        }
    }
}

fn add_request_id(operation: &mut Value) {
    let parameter = json!({"$ref": "#/components/parameters/RequestId"});
    match &mut operation["parameters"] {
        Value::Array(parameters) => parameters.push(parameter),
        absent => *absent = json!([parameter]),
    }
    for (_, response) in entries(&mut operation["responses"]) {
        response["headers"]["X-Request-ID"] = json!({"$ref": "#/components/headers/RequestId"});
        if response["description"] == "" {
            response["description"] = "Success.".into();
        }
    }
}

/// Closes the named object that `schema` refers to, and queues what lies below.
fn close_objects(schema: &Value, root: &mut Value, pending: &mut Vec<Value>) {
    match schema {
        Value::Object(members) => pending.extend(members.values().cloned()),
        Value::Array(items) => pending.extend(items.iter().cloned()),
        Value::String(text) => {
            if let Some(target) = text.strip_prefix('#').and_then(|at| root.pointer_mut(at))
                && target["type"] == "object"
                && target.get("additionalProperties").is_none()
            {
                pending.push(target.clone());
                target["additionalProperties"] = false.into();
            }
        }
        _ => {}
    }
}

/// Drops members that only repeat OpenAPI's defaults, and writes `1.0` as `1`, since
/// generators copy an integer's bounds into typed code.
fn tidy(value: &mut Value) {
    match value {
        Value::Object(members) => {
            members.retain(|name, value| match name.as_str() {
                "deprecated" => *value != false,
                "explode" => !value.is_boolean(),
                "description" => *value != "",
                _ => true,
            });
            members.values_mut().for_each(tidy);
        }
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Number(number) if number.is_f64() => {
            if let Some(whole) = number.as_f64().filter(|number| number.fract() == 0.0) {
                *number = (whole as i64).into();
            }
        }
        _ => {}
    }
}

/// Describes a string whose values may grow. As an `enum` it would make a generated client fail on
/// the first value that is new to it.
pub fn open_set<'a>(meaning: &str, values: impl IntoIterator<Item = &'a str>) -> String {
    let values: Vec<_> = values.into_iter().map(|it| format!("`{it}`")).collect();
    format!(
        "{meaning} Later releases may add to these values: {}.",
        values.join(", ")
    )
}

fn envelope(errors: &[ErrorDoc]) -> Value {
    let codes = open_set(
        "Stable; for programs.",
        errors.iter().map(|error| error.code),
    );
    json!({
        "type": "object",
        "description": "The body of every failed request.",
        "required": ["error"],
        "properties": {"error": {
            "type": "object",
            "required": ["code", "message"],
            "properties": {
                "code": {"type": "string", "description": codes},
                "message": {"type": "string", "description": "For people; its wording may change."},
                "engine_response": {"description": "With `engine_validation_error`: what the engine answered."},
            },
        }},
        "example": {"error": {"code": "invalid_request", "message": "page_size: expected a whole number from 1 to 1000"}},
    })
}
