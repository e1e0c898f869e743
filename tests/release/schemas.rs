//! Reads JSON Schema. References are followed, so a schema's own name is not part of the surface.

use super::compare::{Flow, Part, elements, fields};
use crate::support::*;

const LIMITS: [&str; 13] = [
    "exclusiveMaximum",
    "exclusiveMinimum",
    "maxItems",
    "maxLength",
    "maxProperties",
    "maximum",
    "minItems",
    "minLength",
    "minProperties",
    "minimum",
    "multipleOf",
    "pattern",
    "uniqueItems",
];

/// What `value` refers to, or else itself.
pub(super) fn resolve<'a>(document: &'a Value, value: &'a Value) -> &'a Value {
    match value["$ref"].as_str() {
        Some(target) => resolve(document, document.pointer(&target[1..]).expect(target)),
        None => value,
    }
}

pub(super) fn schema(document: &Value, given: &Value, flow: Flow) -> Part {
    let mut merged = json!({});
    merge(document, given, &mut merged);
    let inner = |given| schema(document, given, flow);

    let types = elements(&merged["type"]).chain([&merged["type"]]);
    let (null, mut names): (Vec<_>, Vec<_>) =
        (types.filter_map(Value::as_str)).partition(|name| *name == "null");
    names.extend(merged["format"].as_str());
    names.extend(merged["contentMediaType"].as_str());
    let mut part = Part::new(flow, &names.join(" "));
    part.is_nullable = !null.is_empty() || merged["nullable"] == true;
    part.default = merged.get("default").cloned();
    part.values = merged["enum"].as_array().cloned();
    for (keyword, limit) in fields(&merged) {
        let is_closed = keyword == "additionalProperties" && limit == false;
        if is_closed || LIMITS.contains(&keyword.as_str()) {
            part.limits.insert(keyword.clone(), limit.clone());
        }
    }

    for (name, property) in fields(&merged["properties"]) {
        let is_required = elements(&merged["required"]).any(|required| required == name);
        let property = inner(property).required(is_required);
        part.children.insert(name.clone(), property);
    }
    for keyword in ["items", "additionalProperties"] {
        if merged[keyword].is_object() {
            let each = inner(&merged[keyword]);
            part.children.insert(format!("({keyword})"), each);
        }
    }
    let alternatives = elements(&merged["oneOf"]).chain(elements(&merged["anyOf"]));
    for (number, alternative) in alternatives.enumerate() {
        let mut tags = fields(&merged["discriminator"]["mapping"]);
        let tag = tags.find(|(_, target)| **target == alternative["$ref"]);
        let name = tag.map_or(number.to_string(), |(tag, _)| tag.clone());
        part.children
            .insert(format!("({name})"), inner(alternative));
    }
    part
}

/// Joins a schema and all that it names in `allOf`.
fn merge(document: &Value, given: &Value, merged: &mut Value) {
    let given = resolve(document, given);
    for base in elements(&given["allOf"]) {
        merge(document, base, merged);
    }
    for (keyword, value) in fields(given) {
        match (&mut merged[keyword], value.clone()) {
            (Value::Object(known), Value::Object(more)) => known.extend(more),
            (Value::Array(known), Value::Array(more)) if keyword == "required" => {
                known.extend(more);
            }
            (known, value) => *known = value,
        }
    }
}

/// The fields of JSON that only an example describes.
pub(super) fn example(value: &Value) -> Part {
    let type_name = match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    };
    let named = fields(value).map(|(name, field)| (name.clone(), example(field)));
    let first = elements(value).take(1);
    let first = first.map(|item| ("(items)".into(), example(item)));
    Part::new(Flow::Out, type_name).with(named).with(first)
}
