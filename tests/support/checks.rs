//! Waiting for conditions, and looking into JSON.

use std::time::Duration;

use chrono::{DateTime, Utc};
use galaxy_sandbox::Call;
use serde_json::Value;

/// Only a failing test waits this long, so it can be generous towards a busy machine.
const WAIT_LIMIT: Duration = Duration::from_secs(40);
const POLL: Duration = Duration::from_millis(25);

/// Fails the test, naming `what`, if `future` hangs.
pub(crate) async fn in_time<T>(what: &str, future: impl IntoFuture<Output = T>) -> T {
    let outcome = tokio::time::timeout(WAIT_LIMIT, future).await;
    outcome.unwrap_or_else(|_| panic!("gave up waiting for {what}"))
}

/// Looks again and again until `look` finds something.
pub(crate) async fn eventually<T>(what: &str, mut look: impl AsyncFnMut() -> Option<T>) -> T {
    in_time(what, async {
        loop {
            match look().await {
                Some(found) => return found,
                None => tokio::time::sleep(POLL).await,
            }
        }
    })
    .await
}

pub(crate) async fn until(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    eventually(what, async || holds().await.then_some(())).await;
}

/// Compares the fields that `expected` names, at any depth. Arrays must match item by item.
#[track_caller]
pub(crate) fn assert_fields(actual: impl Into<Value>, expected: Value) {
    let actual = actual.into();
    assert!(
        has_fields(&actual, &expected),
        "expected {expected:#}\nbut found {actual:#}"
    );
}

pub(crate) fn has_fields(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(_), Value::Object(fields)) => fields
            .iter()
            .all(|(name, field)| has_fields(&actual[name], field)),
        (Value::Array(found), Value::Array(wanted)) => {
            found.len() == wanted.len() && found.iter().zip(wanted).all(|(a, b)| has_fields(a, b))
        }
        _ => actual == expected,
    }
}

#[track_caller]
pub(crate) fn text(value: &Value) -> &str {
    let Value::String(text) = value else {
        panic!("not a string: {value}");
    };
    text
}

#[track_caller]
pub(crate) fn items(value: &Value) -> &[Value] {
    let Value::Array(items) = value else {
        panic!("not an array: {value}");
    };
    items
}

#[track_caller]
pub(crate) fn time(value: &Value) -> DateTime<Utc> {
    text(value).parse().unwrap()
}

/// One text field of every row.
pub(crate) fn column<'a>(rows: &'a [Value], name: &str) -> Vec<&'a str> {
    rows.iter().map(|row| text(&row[name])).collect()
}

/// The JSON that a neighbour was sent.
pub(crate) fn bodies(calls: Vec<Call>) -> Vec<Value> {
    let bodies = calls.iter().map(|call| serde_json::from_slice(&call.body));
    bodies.map(Result::unwrap).collect()
}

/// To the nearest hour.
#[track_caller]
pub(crate) fn hours_to_next_turn(runtime: &Value) -> i64 {
    let left = time(&runtime["next_generation_at"]) - Utc::now();
    (left.num_minutes() + 30) / 60
}
