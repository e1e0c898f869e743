//! Reads JSON bodies: lenient about how the text was saved, strict about what it
//! says. Errors speak of fields and JSON types, since callers do not know ours.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::error::Category;

use super::ApiError;

const MAX_NESTING: usize = 64;

/// The body as text, without its byte-order mark.
pub fn decode(body: &[u8]) -> Result<Cow<'_, str>, ApiError> {
    crate::text::decode(body)
        .map_err(|what| ApiError::invalid(format!("the body is {what}; send UTF-8")))
}

/// Parses a JSON object. `T` should deny unknown fields, and use [`objects`] for its lists.
pub fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, ApiError> {
    if text.trim_ascii().is_empty() {
        return Err(ApiError::invalid("the body is empty; send a JSON object"));
    }
    if nests_too_deep(text) {
        let message = format!("the body's nesting is deeper than {MAX_NESTING} levels");
        return Err(ApiError::invalid(message));
    }
    let error = match serde_json::from_str(text) {
        Ok(Object(value)) => return Ok(value),
        Err(error) => error,
    };

    // Tracking the path allocates for every key, so only a second pass does it.
    let mut again = serde_json::Deserializer::from_str(text);
    let path = serde_path_to_error::deserialize::<_, Object<T>>(&mut again)
        .err()
        .filter(|error| error.path().iter().len() > 0)
        .map_or_else(|| "body".to_owned(), |error| error.path().to_string());
    Err(ApiError::invalid(match error.classify() {
        Category::Data => format!("{path}: {}", in_json_terms(&error)),
        _ => format!("the body is not valid JSON: {error}"),
    }))
}

/// For `#[serde(deserialize_with)]` on a list of structs.
pub fn objects<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    let objects = Vec::<Object<T>>::deserialize(deserializer)?;
    Ok(objects.into_iter().map(|object| object.0).collect())
}

/// For `#[serde(default, deserialize_with)]` on a field that may be left out, but not be null.
pub fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// A derived `Deserialize` alone would also fill a struct from an array.
struct Object<T>(T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OnlyMaps<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for OnlyMaps<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
                T::deserialize(Given(MapAccessDeserializer::new(map)))
            }
        }

        deserializer
            .deserialize_map(OnlyMaps(PhantomData))
            .map(Self)
    }
}

/// An object that is there, so that it also fills an `Option`.
struct Given<D>(D);

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Given<D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        visitor.visit_some(self.0)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

/// serde_json's own limit is 128, and does not apply inside a raw value.
fn nests_too_deep(text: &str) -> bool {
    let (mut depth, mut in_string) = (0usize, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => _ = bytes.next(),
            (b'[' | b'{', false) if depth == MAX_NESTING => return true,
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    false
}

fn in_json_terms(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let position = format!(" at line {} column {}", error.line(), error.column());
    let message = message.strip_suffix(&position).unwrap_or(&message);
    let mismatch = ["invalid type: ", "invalid value: "]
        .iter()
        .find_map(|prefix| message.strip_prefix(prefix)?.rsplit_once(", expected "));
    let Some((found, expected)) = mismatch else {
        return message.to_owned();
    };
    let term = |serde_term| match serde_term {
        "sequence" | "a sequence" => "an array",
        "map" | "a map" => "an object",
        "i32" => "a whole number of 32 bits",
        "i64" => "a whole number of 64 bits",
        "u32" | "u64" | "usize" => "a whole number, 0 or more",
        other => other,
    };
    format!("expected {}, found {}", term(expected), term(found))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Team {
        name: String,
        #[serde(default, deserialize_with = "objects")]
        parts: Vec<Team>,
    }

    fn read(body: &[u8]) -> Result<Team, String> {
        decode(body)
            .and_then(|text| parse(&text))
            .map_err(|error| error.to_string())
    }

    #[test]
    fn marked_encodings_give_the_same_value() {
        let text = "\u{feff}{\r\n\"name\": \"Zoë 🚀\"}\r\n";
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for body in [text.as_bytes().to_vec(), little, big] {
            assert_eq!(read(&body).unwrap().name, "Zoë 🚀");
        }
    }

    #[test]
    fn refusals_name_the_field_and_the_cause() {
        let cases: [(&[u8], &str); 9] = [
            (br#"{"name":12}"#, "name: expected a string, found integer"),
            (br#"["a"]"#, "body: expected an object, found an array"),
            (br#"{"parts":[["a"]]}"#, "parts[0]: expected an object"),
            (br#"{"parts":[{}]}"#, "parts[0]: missing field `name`"),
            (br#"{"parts":[{"x":1}]}"#, "parts[0].x: unknown field"),
            (br#"{"name":"a","name":"b"}"#, "duplicate field `name`"),
            (br#"{"name":"a"} x"#, "not valid JSON: trailing characters"),
            (b"{\"name\":\"Zo\xeb\"}", "byte 11 is not UTF-8"),
            (b"{\0}\0", "UTF-16 without a byte-order mark"),
        ];
        for (body, expected) in cases {
            let message = read(body).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
    }

    #[test]
    fn an_optional_body_is_read_like_any_other() {
        let team: Option<Team> = parse(r#"{"name":"a"}"#).unwrap();
        assert_eq!(team.unwrap().name, "a");
    }

    #[test]
    fn nesting_counts_brackets_outside_strings() {
        assert!(!nests_too_deep(&"[".repeat(64)));
        assert!(nests_too_deep(&"[".repeat(65)));
        assert!(!nests_too_deep(&format!(r#"["\"{}"]"#, "[".repeat(65))));
    }
}
