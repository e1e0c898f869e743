//! The rules of compatibility, which are the same for every kind of surface.

use std::collections::BTreeMap;

use crate::support::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    /// A caller gives it to us, so we may accept more and must not ask for more.
    In,
    /// We give it to a caller, so we must go on giving all that was promised.
    Out,
}

/// Anything with a name that a caller relies on: a route, a field, a flag, a setting or a label.
#[derive(Clone)]
pub(super) struct Part {
    pub(super) flow: Flow,
    pub(super) type_name: String,
    pub(super) is_required: bool,
    pub(super) is_nullable: bool,
    pub(super) default: Option<Value>,
    /// `None` allows every value of the type.
    pub(super) values: Option<Vec<Value>>,
    /// JSON Schema's keywords that narrow a type, such as `maxLength` and `pattern`.
    pub(super) limits: BTreeMap<String, Value>,
    pub(super) children: BTreeMap<String, Part>,
}

impl Part {
    pub(super) fn new(flow: Flow, type_name: &str) -> Self {
        Self {
            flow,
            type_name: type_name.into(),
            is_required: false,
            is_nullable: false,
            default: None,
            values: None,
            limits: BTreeMap::new(),
            children: BTreeMap::new(),
        }
    }

    /// It only holds others.
    pub(super) fn group(children: impl IntoIterator<Item = (String, Self)>) -> Self {
        Self::new(Flow::Out, "").with(children)
    }

    /// A group with one child for each field of a JSON object.
    pub(super) fn of_each(object: &Value, part: impl Fn(&Value) -> Self) -> Self {
        Self::group(fields(object).map(|(name, value)| (name.clone(), part(value))))
    }

    pub(super) fn with(mut self, children: impl IntoIterator<Item = (String, Self)>) -> Self {
        self.children.extend(children);
        self
    }

    pub(super) fn required(self, is_required: bool) -> Self {
        Self {
            is_required,
            ..self
        }
    }
}

/// Nothing, if this is not an object.
pub(super) fn fields(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

/// Nothing, if this is not an array.
pub(super) fn elements(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

/// One line for each break. A renamed part shows as a removed one.
pub(super) fn changes(place: &str, old: &Part, new: &Part) -> Vec<String> {
    if old.type_name != new.type_name {
        let (old, new) = (&old.type_name, &new.type_name);
        return vec![format!("{place}: retyped from `{old}` to `{new}`")];
    }
    let own = own_changes(old, new).into_iter();
    let mut found: Vec<_> = own.map(|change| format!("{place}: {change}")).collect();
    for (name, released) in &old.children {
        let place = format!("{place} > {name}");
        match new.children.get(name) {
            Some(current) => found.extend(changes(&place, released, current)),
            None => found.push(format!("{place}: removed")),
        }
    }
    for (name, added) in &new.children {
        if added.flow == Flow::In && added.is_required && !old.children.contains_key(name) {
            found.push(format!("{place} > {name}: new and required"));
        }
    }
    found
}

fn own_changes(old: &Part, new: &Part) -> Vec<String> {
    let is_input = old.flow == Flow::In;
    let mut found = Vec::new();
    match (is_input, old.is_required, new.is_required) {
        (true, false, true) => found.push("made required".into()),
        (false, true, false) => found.push("no longer always there".into()),
        _ => {}
    }
    match (is_input, old.is_nullable, new.is_nullable) {
        (true, true, false) => found.push("no longer takes null".into()),
        (false, false, true) => found.push("may now be null".into()),
        _ => {}
    }
    // Whoever had to give a value never meets a default, so it may gain one.
    if old.default != new.default && !old.is_required && !new.is_required {
        let (old, new) = (json!(old.default), json!(new.default));
        found.push(format!("default changed from {old} to {new}"));
    }
    match (&old.values, &new.values) {
        (Some(old), Some(new)) => {
            let lost = old.iter().filter(|value| !new.contains(value));
            found.extend(lost.map(|value| format!("lost the value {value}")));
        }
        (None, Some(_)) if is_input => found.push("takes only listed values".into()),
        _ => {}
    }
    if is_input {
        let limits = new.limits.iter();
        let tighter = limits.filter(|(name, limit)| is_tighter(name, old.limits.get(*name), limit));
        found.extend(tighter.map(|(name, limit)| format!("{name} narrowed to {limit}")));
    } else if let Some(pattern) = old.limits.get("pattern") {
        // A stream's fields are all strings, so a pattern is what says that one is a number.
        if new.limits.get("pattern") != Some(pattern) {
            found.push(format!("no longer matches {pattern}"));
        }
    }
    found
}

fn is_tighter(name: &str, old: Option<&Value>, new: &Value) -> bool {
    match (old.and_then(Value::as_f64), new.as_f64()) {
        (Some(old), Some(new)) if name.to_lowercase().contains("max") => new < old,
        (Some(old), Some(new)) if name.to_lowercase().contains("min") => new > old,
        _ => old != Some(new),
    }
}
